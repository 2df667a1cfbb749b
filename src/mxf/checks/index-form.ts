// What an index says beside its offsets: whose it is, at what rate it counts, and in what order frames are decoded.
import { divide, toNumber } from '../../base/rational.js';
import { formatNumber } from '../../base/words.js';
import type { CodedPicture, CodedPictures } from '../analyser.js';
import { IRREGULAR, type MxfFault } from '../facts.js';
import type { IndexRun, IndexSegment } from '../index-table.js';
import type { Layout } from '../layout.js';
import type { HeaderFacts, Track } from '../track.js';

/** In an entry's Flags (ST 381-1). */
const SEQUENCE_HEADER = 0x40;
const PREDICTED = 0x33;
/** A temporal reference has ten bits, and an offset in an entry has eight. */
const TEMPORAL_REFERENCES = 1024;
const MAX_KEY_FRAME_OFFSET = 127;

function checkStreamIds(
  { offset, bodySid, indexSid }: IndexSegment,
  track: Track,
  packSid?: number,
): MxfFault | undefined {
  const claims: [string, number, string, number | undefined][] = [
    ['BodySID', bodySid, 'the header metadata', track.bodySid],
    ['IndexSID', indexSid, 'the header metadata', track.bodySid === undefined ? undefined : (track.indexSid ?? 0)],
    ['IndexSID', indexSid, 'its partition pack', packSid],
  ];
  const [name, own = 0, where, other = 0] = claims.find(([, a, , b]) => b !== undefined && a !== b) ?? [];
  const message = `An index table segment gives ${name} ${formatNumber(own)}, but ${where} gives ${formatNumber(other)}.`;
  return name === undefined ? undefined : { ...IRREGULAR, message, offset };
}

function checkEditRate(segment: IndexSegment, track: Track, { sampleRate }: HeaderFacts): MxfFault | undefined {
  const { editRate, editUnitByteCount, offset } = segment;
  const { sound, wrapping } = track;
  if (!editRate || !track.editRate || editRate === track.editRate) return undefined;
  if (track.picture && editRate === sampleRate) return undefined;
  // A clip of samples may be indexed in blocks of any size.
  if (wrapping === 'clip' && sound?.pcm && sound.sampleRate && sound.blockAlign) {
    const samples = toNumber(divide(sound.sampleRate, editRate));
    if (editUnitByteCount === 0 || Math.abs(editUnitByteCount / sound.blockAlign - samples) < 1) return undefined;
  }
  const message = `The index table gives IndexEditRate ${editRate}, but the track's EditRate is ${track.editRate}.`;
  return { kind: 'edit-rate', message, offset };
}

interface IndexEntry {
  editUnit: number;
  temporalOffset: number;
  keyFrameOffset: number;
  flags: number;
}

/** Whether this range, ends included, holds two key frames or the start of the file. */
function hasKeyFrames(pictures: CodedPictures, from: number, to: number): boolean {
  let found = 0;
  for (let editUnit = to; editUnit >= from && found < 2; editUnit--)
    found += editUnit === 0 ? 2 : Number(pictures.at(editUnit)?.intra === true);
  return found >= 2;
}

/** The item of an entry that does not fit the MPEG-2 picture which it indexes. */
function findWrongItem(entry: IndexEntry, picture: CodedPicture, pictures: CodedPictures): string | undefined {
  const { editUnit, temporalOffset, keyFrameOffset, flags } = entry;
  const startsGop = (flags & SEQUENCE_HEADER) !== 0;
  if (picture.intra !== ((flags & PREDICTED) === 0) || (startsGop ? !picture.intra : picture.startsGop)) return 'Flags';
  const back = Math.abs(keyFrameOffset);
  const misses = back > editUnit || pictures.at(editUnit - back)?.intra === false;
  // A picture may depend on the last key frame but one. If that is out of the offset's reach, writers let it wrap.
  if (misses && hasKeyFrames(pictures, editUnit - MAX_KEY_FRAME_OFFSET, editUnit)) return 'KeyFrameOffset';
  // asdcplib writes the picture's temporal reference here, and not the offset that the standard means.
  if (Math.abs(temporalOffset) === picture.temporalReference) return undefined;
  const stored = editUnit + temporalOffset;
  const shown =
    pictures.at(stored)?.displayPosition ?? (stored >= 0 && stored < pictures.length ? editUnit : Number.NaN);
  return (shown - editUnit) % TEMPORAL_REFERENCES === 0 ? undefined : 'TemporalOffset';
}

function checkOrder({ segment, end }: IndexRun, track: Track, pictures?: CodedPictures): MxfFault | undefined {
  const { start, ordering, offset, streamOffsets } = segment;
  // Only MPEG-2 stores frames out of their order. Of essence that is not known, nothing can be said.
  if (!track.mapping || (track.mapping === 'mpeg2' ? !pictures : !ordering)) return undefined;
  for (let editUnit = start; editUnit < Math.min(end, start + streamOffsets.length); editUnit++) {
    const at = 3 * (editUnit - start);
    const [temporalOffset, keyFrameOffset] = [ordering?.[at] ?? 0, ordering?.[at + 1] ?? 0];
    const flags = ordering?.[at + 2] ?? 0;
    const picture = pictures?.at(editUnit);
    let wrong: string | undefined;
    if (!pictures)
      wrong = temporalOffset !== 0 ? 'TemporalOffset' : keyFrameOffset !== 0 ? 'KeyFrameOffset' : undefined;
    else if (picture) wrong = findWrongItem({ editUnit, temporalOffset, keyFrameOffset, flags }, picture, pictures);
    if (!wrong) continue;
    const message = `The index entry of edit unit ${formatNumber(editUnit)} does not fit its frame in its ${wrong}.`;
    return { ...IRREGULAR, message, offset, editUnit };
  }
  return undefined;
}

/** The first fault of each kind. `pictures` are those of an MPEG-2 file whose frames were read. */
export function checkIndexForm(
  runs: IndexRun[],
  header: HeaderFacts,
  layout: Layout,
  pictures?: CodedPictures,
): MxfFault[] {
  const { track } = header;
  if (!track) return [];
  const indexSids = new Map(layout.partitions.map(({ pack }) => [pack.offset, pack.indexSid]));
  const checks: ((run: IndexRun) => MxfFault | undefined)[] = [
    ({ segment }) => segment.fault,
    ({ segment }) => checkStreamIds(segment, track, indexSids.get(segment.partition)),
    ({ segment }) => checkEditRate(segment, track, header),
    (run) => checkOrder(run, track, pictures),
  ];
  return checks.flatMap((check) => {
    const run = runs.find(check);
    return (run && check(run)) ?? [];
  });
}
