// The keys of a file's frames, fonts and images. A reader stops at one that it does not expect.
import { type Label, labelByte, matchesLabel } from '../../../klv/label.js';
import { pluralize } from '../../base/words.js';
import { type EssenceKeyUse, type GenericStream, IRREGULAR, type MxfFacts, type MxfFault } from '../../mxf/facts.js';
import { elementTypeOf, familyOf } from '../../mxf/keys.js';
import { MAPPINGS, RESOURCE_KEY, wrappingOfKey } from '../../mxf/mappings.js';
import type { Track } from '../../mxf/track.js';

/** Byte 13 of an element's key: the item of a content package, of the generic container, or a compound one (ST 379). */
const PICTURE_ITEMS = [0x05, 0x15, 0x18];

function suitsTrack(key: Label, { mapping, picture }: Track): boolean {
  if (mapping) return wrappingOfKey(key, mapping) !== undefined;
  return !picture || familyOf(key) !== '0d010301' || PICTURE_ITEMS.includes(labelByte(key, 13));
}

/** The most common of the keys that suit the track. */
function findUsualKey(keys: EssenceKeyUse[], track: Track): Label | undefined {
  return keys.filter(({ key }) => suitsTrack(key, track)).sort((a, b) => b.count - a.count)[0]?.key;
}

function findStrayKeys(keys: EssenceKeyUse[], track: Track, isDcp: boolean): EssenceKeyUse[] {
  // Aux Data has a rule of its own for keys that are not of its kind at all.
  const own = track.mapping === 'aux-data' ? keys.filter(({ key }) => suitsTrack(key, track)) : keys;
  const cinemaKey = isDcp && track.mapping && MAPPINGS[track.mapping].cinemaKey;
  if (cinemaKey) return own.filter(({ key }) => !matchesLabel(key, cinemaKey));
  const usual = findUsualKey(own, track);
  if (!usual) return own;
  // A file that is not encrypted may have private elements beside its frames.
  return own.filter(
    ({ key }) => (track.keyId || familyOf(key) === familyOf(usual)) && elementTypeOf(key) !== elementTypeOf(usual),
  );
}

function* findElementFaults({ essenceKeys }: MxfFacts, track: Track, isDcp: boolean): Generator<MxfFault> {
  const [stray] = track.essenceTracks === 1 ? findStrayKeys(essenceKeys, track, isDcp) : [];
  if (stray) {
    const { key, count, editUnit, offset } = stray;
    const essence = track.mapping ? `${MAPPINGS[track.mapping].title} as this file has it` : "the file's essence";
    const message = `${pluralize(count, 'element has', 'elements have')} the key ${key}, which is not that of ${essence}.`;
    yield { kind: 'malformed', message, editUnit, offset };
    return;
  }
  // General readers know a track's elements by the last four bytes of their key.
  const number = track.trackNumber?.toString(16).padStart(8, '0');
  const usual = track.essenceTracks === 1 ? findUsualKey(essenceKeys, track) : undefined;
  const other = essenceKeys.find(
    ({ key }) => usual && familyOf(key) === familyOf(usual) && !key.endsWith(number ?? ''),
  );
  if (!other || !track.trackNumber) return;
  const { key, count, editUnit, offset } = other;
  const message = `${pluralize(count, 'element has', 'elements have')} the key ${key}, but the track's number is ${number}.`;
  yield { ...IRREGULAR, message, editUnit, offset };
}

const UNREADABLE = { kind: 'malformed', outsideDcp: 'form' } as const;

/** Each fault that the stream of a font or image may have: its kind, its words, and its test. */
const RESOURCE_FAULTS: [Omit<MxfFault, 'message'>, string, (stream: GenericStream, hasKeyId: boolean) => boolean][] = [
  [UNREADABLE, 'does not have the key of a generic stream', ({ key }) => !!key && !matchesLabel(key, RESOURCE_KEY)],
  [UNREADABLE, 'is in several packets, of which a reader takes only the first', ({ packets }) => packets > 1],
  [
    IRREGULAR,
    'is not encrypted, but the header says that the file is',
    ({ encrypted }, hasKeyId) => !encrypted && hasKeyId,
  ],
];

function* findResourceFaults({ streams }: MxfFacts, { timedText, keyId }: Track): Generator<MxfFault> {
  const ids = new Map(timedText?.resources.map(({ id, streamId }) => [streamId, id]));
  const resources = streams.filter(({ streamId }) => ids.has(streamId));
  for (const [base, says, isFaulty] of RESOURCE_FAULTS) {
    const stream = resources.find((each) => isFaulty(each, !!keyId));
    if (stream)
      yield { ...base, message: `The font or image ${ids.get(stream.streamId)} ${says}.`, offset: stream.offset };
  }
}

export function findKeyFaults(mxf: MxfFacts, isDcp: boolean): MxfFault[] {
  const track = mxf.header?.track;
  return track ? [...findElementFaults(mxf, track, isDcp), ...findResourceFaults(mxf, track)] : [];
}
