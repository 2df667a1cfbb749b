import { divide, floor, isInteger } from '../rational.js';
import { counted, grouped } from '../words.js';
import type { EssenceStream } from './essence-stream.js';
import type { MxfFault } from './facts.js';
import { FaultLog } from './fault-log.js';
import type { IndexRun, IndexSegment } from './index-table.js';
import type { Layout } from './layout.js';
import type { Track } from './track.js';

/** The edit units that the index accounts for; null where it does not say, or counts something else. */
export function indexDurationOf(
  runs: IndexRun[],
  track: Track | undefined,
  essence: EssenceStream,
  layout: Layout,
): number | null {
  const last = runs.at(-1);
  if (!last || track?.essence === 'timed-text') return null;
  const { editRate, editUnitByteCount, start } = last.segment;
  if (track?.wrapping === 'clip' && editRate && editRate !== track.editRate) return null;
  const end = runs.reduce((most, run) => Math.max(most, run.end), 0);
  if (Number.isFinite(end)) return end;
  // An open-ended constant rate says as much as a count does, once the length of the stream is known.
  const bytes = track?.wrapping === 'clip' ? essence.clipBytes : layout.streamLength;
  const units = bytes === undefined ? Number.NaN : start + (bytes - last.offsetOf(start)) / editUnitByteCount;
  return Number.isInteger(units) && units >= 0 ? units : null;
}

function* coverageFaults(runs: IndexRun[]): Generator<MxfFault> {
  let covered = 0;
  for (const { segment, end } of runs) {
    const { offset, start, duration } = segment;
    if (start > covered) {
      const message = `The index table has no entries for ${counted(start - covered, 'edit unit')} from ${grouped(covered)}.`;
      yield { kind: 'index', message, offset, editUnit: covered };
    } else if (end < start + duration) {
      const message = `An index table segment says that it covers ${counted(duration, 'edit unit')}, but has ${counted(end - start, 'entry', 'entries')}.`;
      yield { kind: 'index', message, offset, editUnit: end };
    }
    covered = Math.max(covered, end, start + duration);
  }
}

/** Each entry against where its edit unit was found. */
function* entryFaults(runs: IndexRun[], essence: EssenceStream, layout: Layout): Generator<MxfFault> {
  let checked = 0;
  let first = true;
  for (const { segment, end, offsetOf } of runs) {
    // A constant-rate segment is small whatever it covers, so its repeats must not be walked again.
    const from = segment.editUnitByteCount > 0 ? Math.max(segment.start, checked) : segment.start;
    const to = Math.min(end, essence.editUnits);
    for (let editUnit = from; editUnit < to; editUnit++) {
      const [indexed, found] = [offsetOf(editUnit), essence.streamOffsets.at(editUnit)];
      if (indexed === found) continue;
      const message = `The index table puts edit unit ${grouped(editUnit)} at byte ${grouped(indexed)} of the essence, but it is at ${grouped(found)}.`;
      const begin = editUnit;
      while (editUnit + 1 < to && offsetOf(editUnit + 1) !== essence.streamOffsets.at(editUnit + 1)) editUnit++;
      const run = editUnit > begin ? { lastEditUnit: editUnit, frames: editUnit - begin + 1 } : {};
      yield {
        kind: 'index',
        message,
        editUnit: begin,
        offset: first ? layout.fileOffset(found) : segment.offset,
        ...run,
      };
      first = false;
    }
    checked = Math.max(checked, to);
  }
}

/** Where the edit units were not walked, entries can still be seen to go backwards or out of the essence. */
function* boundsFaults(runs: IndexRun[], streamLength: number): Generator<MxfFault> {
  for (const { segment, end, offsetOf } of runs) {
    for (let editUnit = segment.start; segment.editUnitByteCount === 0 && editUnit < end; editUnit++) {
      const offset = offsetOf(editUnit);
      const backwards = editUnit > segment.start && offset < offsetOf(editUnit - 1);
      if (!backwards && offset < streamLength) continue;
      const where = backwards ? 'before the edit unit that precedes it' : 'past the end of the essence';
      yield {
        kind: 'index',
        message: `The index table puts edit unit ${grouped(editUnit)} ${where}.`,
        offset: segment.offset,
        editUnit,
      };
      return;
    }
  }
}

/** The bytes of an edit unit, where they can be known without a walk and are not what a constant-rate segment says. */
function otherByteCount(
  { editUnitByteCount: said, editRate }: IndexSegment,
  { wrapping, sound, keyId, duration }: Track,
  { firstSize, isPacketEach }: EssenceStream,
  streamLength: number,
): number | undefined {
  if (wrapping === 'frame') {
    const allAlike = isPacketEach && firstSize !== undefined && firstSize * (duration ?? 0) === streamLength;
    return allAlike && firstSize !== said ? firstSize : undefined;
  }
  if (keyId || !sound?.pcm || !sound.blockAlign || !sound.sampleRate || said === sound.blockAlign) return undefined;
  const samples = editRate && divide(sound.sampleRate, editRate);
  if (!samples || !isInteger(samples)) return said % sound.blockAlign === 0 ? undefined : sound.blockAlign;
  const bytes = floor(samples) * sound.blockAlign;
  return bytes === said ? undefined : bytes;
}

/** Holds the index against the essence. The chain must be whole. */
export function checkIndex(
  runs: IndexRun[],
  track: Track | undefined,
  essence: EssenceStream,
  layout: Layout,
  walked: boolean,
): MxfFault[] {
  if (!essence.started || track?.essence === 'timed-text') return [];
  if (runs.length === 0)
    return [{ kind: 'index', message: 'The file has no index table, so a player cannot find its frames.' }];
  const log = new FaultLog();
  for (const fault of coverageFaults(runs)) log.add(fault);
  if (log.all().length > 0) return log.all();
  const exact = walked && track?.wrapping === 'frame';
  const streamLength = layout.streamLength ?? Number.POSITIVE_INFINITY;
  for (const fault of exact ? entryFaults(runs, essence, layout) : boundsFaults(runs, streamLength)) log.add(fault);
  const constant = exact ? undefined : runs.find(({ segment }) => segment.editUnitByteCount > 0)?.segment;
  const bytes = constant && track && otherByteCount(constant, track, essence, streamLength);
  if (constant && bytes) {
    const message = `The index table gives each edit unit ${counted(constant.editUnitByteCount, 'byte')}, but one has ${grouped(bytes)}.`;
    log.add({ kind: 'index', message, offset: constant.offset });
  }
  return log.all();
}
