// Compares two files that are known to differ, as essence in a wrapping.

import type { Difference, ValueDifference } from '../../api/diff.js';
import { DIGEST_LENGTH, ESSENCE_DIGEST_LENGTH, isElement } from '../../scan/spans/spans.js';
import type { Range } from '../bytes/ranges.js';
import type { DiffFile } from '../diff-file.js';
import { HEADER_METADATA, OffsetMap } from '../frames/offset-map.js';
import { type FramePairs, pairFrames } from '../frames/pair-frames.js';
import { ValueList } from '../value-list.js';
import { CauseSummary } from './cause-summary.js';
import { compareClipWithFrames } from './clip-or-frames.js';
import { createComparer } from './comparers.js';
import { type ExplanationContext, explain } from './explain.js';
import { HunkClassifier } from './hunk-classifier.js';
import { findLineEndings } from './line-endings.js';

/** The part of a `Difference` that can be found from the two files alone, without their packages. */
export type FileChange = Omit<Difference, 'assetId' | 'a' | 'b' | 'matchesPackingList' | 'playback'>;

const SECTOR_BYTES = 512;

/** Digests of frames cost a second read. This returns a function that takes them only in the given ranges. */
function createLazyDigester(file: DiffFile): (ranges: Range[]) => Promise<void> {
  const { spans, reader } = file;
  const isDigested = new Uint8Array(spans.count);
  // A frame's offset and length stand in for its digest. Outside the unequal ranges, that is enough to pair it.
  for (let i = 0; i < spans.count; i++) {
    spans.digests.writeDoubleBE(spans.start(i), i * DIGEST_LENGTH);
    spans.digests.writeUInt32BE(spans.length(i) % 2 ** 32, i * DIGEST_LENGTH + ESSENCE_DIGEST_LENGTH);
  }
  return async (ranges) => {
    for (const range of ranges) {
      const [first, end] = file.findSpans(range);
      for (let i = first; reader && i < end; i++) {
        if (isDigested[i] || !isElement(spans.kind(i))) continue;
        spans.digests.set(await reader.digest(spans.kind(i), [spans.start(i), spans.end(i)]), i * DIGEST_LENGTH);
        isDigested[i] = 1;
      }
    }
  };
}

/** Pairs the frames of two files that can both be read, and whose spans have no digests yet. */
async function pairFramesByReading(a: DiffFile, b: DiffFile, unequal: Range[]): Promise<FramePairs> {
  const digesters = [a, b].map(createLazyDigester);
  const pair = async (ranges: Range[]): Promise<FramePairs> => {
    await Promise.all(digesters.map((digest) => digest(ranges)));
    return pairFrames(a.spans, b.spans);
  };
  const [start = 0, end = 0] = [unequal[0]?.[0], unequal.at(-1)?.[1]];
  const everything: Range[] = [[start, a.size === b.size ? end : Math.max(a.size, b.size)]];
  if (a.size !== b.size && end === Math.min(a.size, b.size)) return pair(everything);
  const pairs = await pair(unequal);
  // Once frames have moved, two frames at the same offset may be equal only by chance, as silent frames are.
  return pairs.displaced ? pair(everything) : pairs;
}

function compareHeaders(a: DiffFile, b: DiffFile): Pick<FileChange, 'values' | 'moreValues'> {
  const values = new ValueList();
  const [first, second] = [new Map(a.mxf?.properties), new Map(b.mxf?.properties)];
  // An unreadable header lacks every property, so a missing property is reported only if both headers are sound.
  const haveValidHeaders = a.mxf?.headerSound && b.mxf?.headerSound;
  for (const path of new Set([...first.keys(), ...second.keys()])) {
    const value: ValueDifference = { path, a: first.get(path) ?? null, b: second.get(path) ?? null };
    if (value.a !== value.b && (haveValidHeaders || (value.a !== null && value.b !== null))) values.add(value);
  }
  return values.toFields();
}

/** Bytes that were zero already do not differ, so this reads outwards from the range to the sector boundaries. */
async function measureZeroedSectors(summary: CauseSummary, a: DiffFile, b: DiffFile): Promise<number | undefined> {
  const [range, another] = summary.bytes.all();
  const reader = summary.side === 'a' ? a.reader : a.size === b.size ? b.reader : undefined;
  if (summary.cause !== 'zeroed' || !reader || !range || another) return undefined;
  const start = range[0] - (range[0] % SECTOR_BYTES);
  const end = Math.min(reader.size, Math.ceil(range[1] / SECTOR_BYTES) * SECTOR_BYTES);
  const edges = [await reader.read(start, range[0] - start), await reader.read(range[1] - 1, end - range[1] + 1)];
  return edges.every((edge) => edge.every((byte) => byte === 0)) ? end - start : undefined;
}

function toChange(summary: CauseSummary, context: ExplanationContext): FileChange {
  const change: FileChange = { cause: summary.cause, explanation: explain(summary, context) };
  for (const name of ['editUnits', 'editUnitsInB'] as const) {
    if (summary[name].total > 0) change[name] = summary[name].all().map(([start, end]) => [start, end - 1]);
  }
  change.bytes = summary.bytes.all();
  if (summary.bytes.joined || summary.editUnits.joined || summary.editUnitsInB.joined) change.joined = true;
  if (summary.structures.size > 0) change.structures = [...summary.structures];
  return change;
}

/** The header values that differ are listed under the one cause that best explains them. */
async function toChanges(summaries: CauseSummary[], context: ExplanationContext): Promise<FileChange[]> {
  const values = compareHeaders(context.a, context.b);
  const owner =
    summaries.find(({ cause }) => cause === 'wrapping') ??
    summaries.find(({ structures }) => structures.has(HEADER_METADATA)) ??
    summaries[0];
  const [only, another] = values.values ?? [];
  if (only && !another && owner?.structures.delete(HEADER_METADATA)) {
    owner.structures.add(`${HEADER_METADATA} (${only.path})`);
  }
  const changes: FileChange[] = [];
  for (const summary of summaries) {
    const sectorBytes = await measureZeroedSectors(summary, context.a, context.b);
    changes.push({ ...toChange(summary, { ...context, sectorBytes }), ...(summary === owner && values) });
  }
  return changes;
}

/** Returns the changes if one file is the other after a transfer in text mode, and otherwise undefined. */
export async function compareTextMode(a: DiffFile, b: DiffFile, unequal: Range[]): Promise<FileChange[] | undefined> {
  const from = unequal[0]?.[0];
  if (!a.reader || !b.reader || a.size === b.size || from === undefined) return undefined;
  const side = b.isSounderThan(a) ? 'b' : 'a';
  const sounder = side === 'a' ? a : b;
  const offsetMap = new OffsetMap(sounder.spans, sounder);
  // Other damage is allowed only in MXF. In a document, it is better reported as the values that it changed.
  const summaries = await findLineEndings(a.reader, b.reader, from, offsetMap, side, sounder.whole);
  const context = { a, b, frameCount: offsetMap.frameCount, isOnlyDifference: summaries?.length === 1 };
  return summaries?.map((summary) => toChange(summary, context));
}

/** Outside `unequal`, bytes at the same offset of both files must be the same. */
export async function compareTracks(a: DiffFile, b: DiffFile, unequal: Range[]): Promise<FileChange[]> {
  const wrappingChange = await compareClipWithFrames(a, b);
  if (wrappingChange) return [{ ...wrappingChange, ...compareHeaders(a, b) }];
  const comparer = await createComparer(a, b, unequal);
  const needsDigests = comparer.seesBytes && !a.hasDigests;
  const pairs = needsDigests ? await pairFramesByReading(a, b, unequal) : pairFrames(a.spans, b.spans);
  const classifier = new HunkClassifier(a, b, comparer, pairs);
  const { offsetMap } = classifier;
  const summaries = await classifier.classify();
  if (summaries.length === 0) {
    // The files do differ. No cause is found only if two short digests agree by chance.
    const summary = new CauseSummary(comparer.seesBytes ? 'overwritten' : 'changed');
    for (const range of unequal) summary.add(range, offsetMap);
    summaries.push(summary);
  }
  return toChanges(summaries, { a, b, frameCount: offsetMap.frameCount, isOnlyDifference: summaries.length === 1 });
}
