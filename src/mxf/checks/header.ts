// Compares the header metadata with the partition packs.
import { type Label, labelByte } from '../../../klv/label.js';
import { formatNumber } from '../../base/words.js';
import { IRREGULAR, type MxfFault } from '../facts.js';
import type { Layout } from '../layout.js';
import { comparePatterns } from '../pattern.js';
import type { HeaderFacts, Track } from '../track.js';

/** Bytes 9 to 14 say which mapping it is. Writers are less careful with the wrapping that follows. */
function isSameMapping(a: Label, b: Label): boolean {
  return [9, 10, 11, 12, 13, 14].every((position) => labelByte(a, position) === labelByte(b, position));
}

function* checkPattern({ operationalPattern: own }: HeaderFacts, { header }: Layout): Generator<MxfFault> {
  if (!own || !header || own === header.operationalPattern) return;
  const { names, outsideDcp } = comparePatterns(own, header.operationalPattern);
  const message = `The Preface gives the operational pattern ${names[0]}, but the header partition pack gives ${names[1]}.`;
  yield { kind: 'pattern', outsideDcp, sameAs: 'partition', message, offset: header.end };
}

function* checkContainers({ containers }: HeaderFacts, track: Track, { header }: Layout): Generator<MxfFault> {
  const { container, keyId, mapping } = track;
  // An encrypted file may list only the encrypted container, and Aux Data has a rule of its own.
  if (!container || !header || keyId || mapping === 'aux-data') return;
  const places = { 'header partition pack': header.containers, ...(containers.length > 0 && { Preface: containers }) };
  const [place] =
    Object.entries(places).find(([, labels]) => !labels.some((each) => isSameMapping(each, container))) ?? [];
  if (!place) return;
  const message = `The ${place} does not list the descriptor's container label, ${container}.`;
  yield { ...IRREGULAR, message, offset: header.offset };
}

function* checkBodySid({ bodySid }: Track, { partitions }: Layout): Generator<MxfFault> {
  const packs = partitions.flatMap(({ pack, essence }) => (essence ? pack : []));
  const wrong = packs.some((pack) => pack.bodySid === bodySid) ? packs.find((pack) => pack.bodySid === 0) : packs[0];
  if (!wrong || !bodySid) return;
  const message = `The header metadata gives the essence BodySID ${formatNumber(bodySid)}, but its partition gives ${formatNumber(wrong.bodySid)}.`;
  yield { ...IRREGULAR, message, offset: wrong.offset };
}

/** The chain must be whole. */
export function checkHeader(header: HeaderFacts | undefined, layout: Layout): MxfFault[] {
  if (!header?.track || header.faults.length > 0) return [];
  return [
    ...checkPattern(header, layout),
    ...checkContainers(header, header.track, layout),
    ...checkBodySid(header.track, layout),
  ];
}
