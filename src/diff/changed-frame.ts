// The first frame that two copies of a picture file both have, but with other bytes, and its stills.
import { berWidth, decodeBer } from '../../klv/ber.js';
import { LABEL_LENGTH } from '../../klv/label.js';
import type { Still } from '../api/analysis.js';
import type { Cause, ComparedFile } from '../api/diff.js';
import { toFailure } from '../base/errors.js';
import { type ColorCoding, MAX_STILL_FRAME_BYTES, type StillTaker } from '../base/still.js';
import { findStillColor } from '../essence/picture/analyser.js';
import type { FileFingerprint } from '../fingerprint/file-fingerprint.js';
import type { DiffEntry } from '../fingerprint/input.js';
import { runScan } from '../scan/scan.js';
import { SPAN, Spans } from '../scan/spans/spans.js';
import { withSource } from '../storage/source.js';
import type { Storage } from '../storage/types.js';
import type { Range } from './bytes/ranges.js';
import type { FileChange } from './causes/tracks.js';

/** The ranges are those of its packet. */
export interface ChangedFrame {
  editUnit: number;
  a?: Range;
  b?: Range;
}

const IN_PLACE: Cause[] = ['bit-flip', 'zeroed', 'overwritten', 'changed'];
const STILL_WIDTH = 480;

/** The index of the first span of an edit unit; -1 if there is none. */
function findFrame(spans: Spans, editUnit: number): number {
  for (let i = 0, seen = 0; i < spans.count; i++) if (spans.kind(i) === SPAN.frame && seen++ === editUnit) return i;
  return -1;
}

export function findChangedFrame(
  a: FileFingerprint,
  b: FileFingerprint,
  changes: FileChange[],
): ChangedFrame | undefined {
  const change = changes.find(({ cause, editUnits }) => IN_PLACE.includes(cause) && editUnits);
  const editUnit = change?.editUnits?.[0]?.[0];
  // Where frames have come or gone, the same number is another frame.
  if (editUnit === undefined || changes.some(({ cause }) => cause.startsWith('frames-'))) return undefined;
  const [ofA, ofB] = [Spans.unpack(a.size, a.spans), Spans.unpack(b.size, b.spans)];
  const first = findFrame(ofA, editUnit);
  // In 3D, it may be only the second eye that has changed.
  const touches = (i: number): boolean =>
    !!change?.bytes?.some(([start, end]) => start < ofA.end(i) && end > ofA.start(i));
  const eye = Number(first >= 0 && ofA.kind(first + 1) === SPAN.element && touches(first + 1) && !touches(first));
  const toRange = (spans: Spans, i: number): Range | undefined =>
    i >= 0 && i + eye < spans.count ? [spans.start(i + eye), spans.end(i + eye)] : undefined;
  const [inA, inB] = [toRange(ofA, first), toRange(ofB, findFrame(ofB, editUnit))];
  // Damage may have hidden a packet's start, but it moves nothing.
  if (a.size === b.size && a.mxf?.whole !== b.mxf?.whole)
    return a.mxf?.whole ? { editUnit, a: inA, b: inA } : { editUnit, a: inB, b: inB };
  return { editUnit, a: inA, b: inB };
}

async function findColor(storage: Storage, entries: DiffEntry[]): Promise<ColorCoding | undefined> {
  const files = entries.flatMap(({ file }) => file ?? []);
  const results = await Promise.all(
    files.map((file) => runScan({ file, depth: 'quick', algorithms: [], mxf: true }, storage)),
  );
  const colors = results.flatMap(({ facts }) => facts?.mxf?.header?.track ?? []).map(findStillColor);
  return colors.includes(undefined) ? undefined : colors[0];
}

export async function takeChangedStills(
  storage: Storage,
  takeStill: StillTaker,
  entries: Record<'a' | 'b', DiffEntry>,
  changed: ChangedFrame,
): Promise<ComparedFile['frame']> {
  const color = await findColor(storage, [entries.a, entries.b]);
  if (!color) return undefined;
  const take = async (side: 'a' | 'b'): Promise<Still> => {
    const [{ file }, [start, end] = [0, 0]] = [entries[side], changed[side]];
    if (!file) return { fault: 'is not in a fingerprint' };
    if (end - start <= LABEL_LENGTH) return { fault: 'was not found' };
    if (end - start > MAX_STILL_FRAME_BYTES) return { fault: 'is too large to decode' };
    try {
      const packet = await withSource(storage, file, async (source) =>
        Uint8Array.from(await source.read(start, end - start)),
      );
      const ber = Buffer.from(packet.buffer, LABEL_LENGTH);
      const at = LABEL_LENGTH + berWidth(ber[0] ?? 0);
      return await takeStill({ frame: packet.slice(at, at + (decodeBer(ber) ?? 0)), color, width: STILL_WIDTH });
    } catch (error) {
      return { fault: `could not be read again: ${toFailure(error).message}` };
    }
  };
  return { editUnit: changed.editUnit, a: await take('a'), b: await take('b') };
}
