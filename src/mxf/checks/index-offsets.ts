import { divide, floor, isInteger } from '../../base/rational.js';
import { formatNumber, pluralize } from '../../base/words.js';
import type { EssenceStream } from '../essence-stream.js';
import type { MxfFault } from '../facts.js';
import { FaultLog } from '../fault-log.js';
import type { IndexRun, IndexSegment } from '../index-table.js';
import type { Layout } from '../layout.js';
import type { NumberList } from '../number-list.js';
import type { Track } from '../track.js';

/** What the index is compared with. */
interface IndexedEssence {
  track: Track | undefined;
  essence: EssenceStream;
  layout: Layout;
  /** Whether every element was seen. */
  walked: boolean;
  /** Where each frame starts in the value of a clip, if that was found. */
  clipFrames?: NumberList;
}

/** The edit units that the index accounts for; null where it does not say, or counts something else. */
export function measureIndexDuration(
  runs: IndexRun[],
  track: Track | undefined,
  essence: EssenceStream,
  layout: Layout,
): number | null {
  const last = runs.at(-1);
  if (!last || track?.essence === 'timed-text') return null;
  const { editRate, editUnitByteCount, start } = last.segment;
  // A clip of samples may be indexed in blocks of any size. All else has an entry for each edit unit, whatever rate it gives.
  if (track?.wrapping === 'clip' && track.sound?.pcm && editRate && editRate !== track.editRate) return null;
  const end = runs.reduce((max, run) => Math.max(max, run.end), 0);
  if (Number.isFinite(end)) return end;
  // A constant-rate segment without a duration covers the whole stream, so the stream's length gives the count.
  const bytes = track?.wrapping === 'clip' ? essence.clipBytes : layout.streamLength;
  const units = bytes === undefined ? Number.NaN : start + (bytes - last.offsetOf(start)) / editUnitByteCount;
  return Number.isInteger(units) && units >= 0 ? units : null;
}

function* checkCoverage(runs: IndexRun[]): Generator<MxfFault> {
  let covered = 0;
  for (const { segment, end } of runs) {
    const { offset, start, duration } = segment;
    if (start > covered) {
      const message = `The index table has no entries for ${pluralize(start - covered, 'edit unit')} from ${formatNumber(covered)}.`;
      yield { kind: 'index', message, offset, editUnit: covered };
    } else if (end < start + duration) {
      const message = `An index table segment says that it covers ${pluralize(duration, 'edit unit')}, but has ${pluralize(end - start, 'entry', 'entries')}.`;
      yield { kind: 'index', message, offset, editUnit: end };
    }
    covered = Math.max(covered, end, start + duration);
  }
}

/** Compares each entry with where its edit unit was found. */
function* checkEntries(runs: IndexRun[], { essence, layout, clipFrames }: IndexedEssence): Generator<MxfFault> {
  // Writers differ on whether offsets into a clip count its key and length.
  const base = clipFrames && runs[0]?.offsetOf(0) !== 0 ? essence.firstHeaderSize : 0;
  const starts = clipFrames ?? essence.streamOffsets;
  const foundAt = (editUnit: number): number => base + starts.at(editUnit);
  let checked = 0;
  let first = true;
  for (const { segment, end, offsetOf } of runs) {
    // A constant-rate segment is small whatever it covers, so its repeats must not be walked again.
    const from = segment.editUnitByteCount > 0 ? Math.max(segment.start, checked) : segment.start;
    const to = Math.min(end, starts.length);
    for (let editUnit = from; editUnit < to; editUnit++) {
      const [indexed, found] = [offsetOf(editUnit), foundAt(editUnit)];
      if (indexed === found) continue;
      const message = `The index table puts edit unit ${formatNumber(editUnit)} at byte ${formatNumber(indexed)} of the essence, but it is at ${formatNumber(found)}.`;
      // If it is at what was taken for a right eye, the edit unit before it has only one.
      const begin = editUnit > 0 && indexed === essence.secondOffsets.at(editUnit - 1) ? editUnit - 1 : editUnit;
      while (editUnit + 1 < to && offsetOf(editUnit + 1) !== foundAt(editUnit + 1)) editUnit++;
      const run = editUnit > begin ? { lastEditUnit: editUnit, frames: editUnit - begin + 1 } : {};
      yield {
        kind: 'index',
        message,
        editUnit: begin,
        offset: first
          ? layout.fileOffset(clipFrames ? essence.firstHeaderSize + starts.at(begin) : foundAt(begin))
          : segment.offset,
        ...run,
      };
      first = false;
    }
    checked = Math.max(checked, to);
  }
}

/** Why an entry cannot be right, whatever lies between the elements that were seen. */
function describeImpossibleEntry(
  { segment, offsetOf }: IndexRun,
  editUnit: number,
  { track, essence, layout }: IndexedEssence,
): string | undefined {
  const offset = offsetOf(editUnit);
  const isClip = track?.wrapping === 'clip' && track.essence !== 'timed-text';
  if (editUnit > segment.start && offset < offsetOf(editUnit - 1) + (isClip ? 0 : 1))
    return 'before the end of the edit unit that precedes it';
  if (offset >= (layout.streamLength ?? Number.POSITIVE_INFINITY)) return 'past the end of the essence';
  if (editUnit === 0 && offset !== 0 && !(isClip && offset === essence.firstHeaderSize))
    return 'after the start of the essence';
  return editUnit === 1 && !isClip && offset < (essence.firstSize ?? 0) ? 'inside the first frame' : undefined;
}

/** Where the edit units were not walked, entries can still be seen to go backwards or out of the essence. */
function* checkBounds(runs: IndexRun[], indexed: IndexedEssence): Generator<MxfFault> {
  for (const run of runs) {
    const { start, editUnitByteCount, offset } = run.segment;
    // Timed text is one packet, whatever else its index lists.
    const end = indexed.track?.essence === 'timed-text' ? Math.min(run.end, 1) : run.end;
    for (let editUnit = start; editUnitByteCount === 0 && editUnit < end; editUnit++) {
      const where = describeImpossibleEntry(run, editUnit, indexed);
      if (!where) continue;
      const message = `The index table puts edit unit ${formatNumber(editUnit)} ${where}.`;
      yield { kind: 'index', message, offset, editUnit };
      return;
    }
  }
}

/** The true size of an edit unit, if a constant-rate segment gives another and that can be known without a walk. */
function findOtherByteCount(
  { editUnitByteCount: said, editRate }: IndexSegment,
  { wrapping, sound, keyId, duration }: Track,
  { firstSize, isPacketEach }: EssenceStream,
  streamLength: number,
): number | undefined {
  if (wrapping === 'frame') {
    if (firstSize === undefined || firstSize === said) return undefined;
    const allAlike = isPacketEach && firstSize * (duration ?? 0) === streamLength;
    return allAlike || said < firstSize || said * ((duration ?? 0) - 1) >= streamLength ? firstSize : undefined;
  }
  if (keyId || !sound?.pcm || !sound.blockAlign || !sound.sampleRate || said === sound.blockAlign) return undefined;
  const samples = editRate && divide(sound.sampleRate, editRate);
  if (!samples || !isInteger(samples)) return said % sound.blockAlign === 0 ? undefined : sound.blockAlign;
  const bytes = floor(samples) * sound.blockAlign;
  return bytes === said ? undefined : bytes;
}

/** Compares the index with the essence. The chain must be whole. */
export function checkIndexOffsets(runs: IndexRun[], indexed: IndexedEssence): MxfFault[] {
  const { track, essence, layout, walked, clipFrames } = indexed;
  if (!essence.started) return [];
  const isText = track?.essence === 'timed-text';
  if (runs.every(({ end }) => end === 0) && (runs.length === 0 || isText)) {
    const message = `The file has no index table, so a player cannot find its ${isText ? 'document' : 'frames'}.`;
    return [{ kind: 'index', outsideDcp: isText ? 'form' : undefined, message }];
  }
  const log = new FaultLog();
  for (const fault of checkCoverage(runs)) log.add(isText ? { ...fault, outsideDcp: 'form' } : fault);
  if (log.all().length > 0) return log.all();
  const exact = walked && (track?.wrapping === 'frame' || clipFrames !== undefined);
  const streamLength = layout.streamLength ?? Number.POSITIVE_INFINITY;
  for (const fault of exact ? checkEntries(runs, indexed) : checkBounds(runs, indexed)) log.add(fault);
  const constant = exact ? undefined : runs.find(({ segment }) => segment.editUnitByteCount > 0)?.segment;
  const bytes = constant && track && findOtherByteCount(constant, track, essence, streamLength);
  if (constant && bytes) {
    const message = `The index table gives each edit unit ${pluralize(constant.editUnitByteCount, 'byte')}, but one has ${formatNumber(bytes)}.`;
    log.add({ kind: 'index', message, offset: constant.offset });
  }
  return log.all();
}
