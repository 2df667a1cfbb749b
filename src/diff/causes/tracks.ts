// Compares two files that are known to differ, as essence in a wrapping.

import type { Difference, ValueDifference } from '../../api/diff.js';
import { DIGEST_LENGTH, ESSENCE_DIGEST_LENGTH, isElement } from '../../scan/spans/spans.js';
import type { Range } from '../bytes/ranges.js';
import type { Reader } from '../bytes/reader.js';
import type { Copy } from '../frames/copy.js';
import { type FramePairs, pairFrames } from '../frames/frames.js';
import { HEADER_METADATA, Places } from '../frames/places.js';
import { ValueList } from '../values.js';
import { compareClipWithFrames } from './clip-or-frames.js';
import { ByteEvidence, DigestEvidence } from './evidence.js';
import { Examination } from './examine.js';
import { type Context, explain } from './explain.js';
import { findLineEndings } from './line-endings.js';
import { Tally } from './tally.js';
import { sideWithOwnZeroes } from './zeroes.js';

/** A difference, as far as the two files alone can tell it. */
export type Change = Omit<Difference, 'assetId' | 'a' | 'b' | 'matchesPackingList' | 'playback'>;

const SECTOR = 512;

/** Digests of frames cost a second read, so they are taken only where they are needed. */
class LazyDigests {
  readonly #copy: Copy;
  readonly #reader: Reader;
  readonly #taken: Uint8Array;

  /** Until its digest is taken, a frame is known by its place: outside the unequal ranges, that is enough. */
  constructor(copy: Copy, reader: Reader) {
    const { spans } = copy;
    this.#copy = copy;
    this.#reader = reader;
    this.#taken = new Uint8Array(spans.count);
    for (let i = 0; i < spans.count; i++) {
      spans.digests.writeDoubleBE(spans.start(i), i * DIGEST_LENGTH);
      spans.digests.writeUInt32BE(spans.length(i) % 2 ** 32, i * DIGEST_LENGTH + ESSENCE_DIGEST_LENGTH);
    }
  }

  async take(ranges: Range[]): Promise<void> {
    const { spans } = this.#copy;
    for (const range of ranges) {
      const [first, end] = this.#copy.spansIn(range);
      for (let i = first; i < end; i++) {
        if (this.#taken[i] || !isElement(spans.kind(i))) continue;
        spans.digests.set(await this.#reader.digest(spans.kind(i), [spans.start(i), spans.end(i)]), i * DIGEST_LENGTH);
        this.#taken[i] = 1;
      }
    }
  }
}

async function pairByReading(a: Copy, b: Copy, x: Reader, y: Reader, unequal: Range[]): Promise<FramePairs> {
  const digests = [new LazyDigests(a, x), new LazyDigests(b, y)];
  const pair = async (ranges: Range[]): Promise<FramePairs> => {
    await Promise.all(digests.map((each) => each.take(ranges)));
    return pairFrames(a.spans, b.spans);
  };
  const [start = 0, end = 0] = [unequal[0]?.[0], unequal.at(-1)?.[1]];
  const everything: Range[] = [[start, a.size === b.size ? end : Math.max(a.size, b.size)]];
  if (a.size !== b.size && end === Math.min(a.size, b.size)) return pair(everything);
  const pairs = await pair(unequal);
  // Among frames that have moved, one that is equal in its place may only be so by chance, as silence is.
  return pairs.displaced ? pair(everything) : pairs;
}

function headerValues(a: Copy, b: Copy): Pick<Change, 'values' | 'moreValues'> {
  const values = new ValueList();
  const [first, second] = [new Map(a.mxf?.properties), new Map(b.mxf?.properties)];
  // A header that cannot be read lacks everything, which is no news.
  const sound = a.mxf?.headerSound && b.mxf?.headerSound;
  for (const path of new Set([...first.keys(), ...second.keys()])) {
    const value: ValueDifference = { path, a: first.get(path) ?? null, b: second.get(path) ?? null };
    if (value.a !== value.b && (sound || (value.a !== null && value.b !== null))) values.add(value);
  }
  return values.result();
}

/** Zeroes that were zeroes before do not differ, so the sectors around the range are looked at. */
async function sectorBytes(tally: Tally, { a, b }: Pick<Context, 'a' | 'b'>): Promise<number | undefined> {
  const [range, another] = tally.bytes.all();
  const reader = tally.side === 'a' ? a.reader : a.size === b.size ? b.reader : undefined;
  if (tally.cause !== 'zeroed' || !reader || !range || another) return undefined;
  const start = range[0] - (range[0] % SECTOR);
  const end = Math.min(reader.size, Math.ceil(range[1] / SECTOR) * SECTOR);
  const edges = [await reader.read(start, range[0] - start), await reader.read(range[1] - 1, end - range[1] + 1)];
  return edges.every((edge) => edge.every((byte) => byte === 0)) ? end - start : undefined;
}

function changeOf(tally: Tally, context: Context): Change {
  const change: Change = { cause: tally.cause, explanation: explain(tally, context) };
  for (const name of ['editUnits', 'editUnitsInB'] as const) {
    if (tally[name].total > 0) change[name] = tally[name].all().map(([start, end]) => [start, end - 1]);
  }
  change.bytes = tally.bytes.all();
  if (tally.bytes.joined || tally.editUnits.joined || tally.editUnitsInB.joined) change.joined = true;
  if (tally.structures.size > 0) change.structures = [...tally.structures];
  return change;
}

async function describe(tallies: Tally[], a: Copy, b: Copy, frames: number): Promise<Change[]> {
  const values = headerValues(a, b);
  const inHeader =
    tallies.find(({ cause }) => cause === 'wrapping') ??
    tallies.find(({ structures }) => structures.has(HEADER_METADATA));
  const changes: Change[] = [];
  for (const tally of tallies) {
    const hasValues = tally === (inHeader ?? tallies[0]);
    const [only, another] = values.values ?? [];
    if (hasValues && only && !another && tally.structures.delete(HEADER_METADATA)) {
      tally.structures.add(`${HEADER_METADATA} (${only.path})`);
    }
    const context = { a, b, frames, alone: tallies.length === 1, sectorBytes: await sectorBytes(tally, { a, b }) };
    changes.push({ ...changeOf(tally, context), ...(hasValues && values) });
  }
  return changes;
}

/** The differences of two files of which one was sent in text mode. */
export async function compareTextMode(a: Copy, b: Copy, unequal: Range[]): Promise<Change[] | undefined> {
  const from = unequal[0]?.[0];
  if (!a.reader || !b.reader || a.size === b.size || from === undefined) return undefined;
  const side = b.sounderThan(a) ? 'b' : 'a';
  const sound = side === 'a' ? a : b;
  const places = new Places(sound.spans, sound);
  // In a document, a changed bit or a lost end is better told as its values.
  const tallies = await findLineEndings(a.reader, b.reader, from, places, side, sound.whole);
  return tallies?.map((tally) => changeOf(tally, { a, b, frames: places.frames, alone: tallies.length === 1 }));
}

/** Bytes at the same offset of both files, and outside `unequal`, are known to be the same. */
export async function compareTracks(a: Copy, b: Copy, unequal: Range[]): Promise<Change[]> {
  const across = await compareClipWithFrames(a, b);
  if (across) return [{ ...across, ...headerValues(a, b) }];
  const [x, y] = [a.reader, b.reader];
  const evidence =
    x && y ? new ByteEvidence(x, y, unequal, await sideWithOwnZeroes(a, b, unequal)) : new DigestEvidence(a, b);
  const pairs = x && y && !a.digested ? await pairByReading(a, b, x, y, unequal) : pairFrames(a.spans, b.spans);
  const examination = new Examination(a, b, evidence, pairs);
  const tallies = await examination.run();
  if (tallies.length === 0) {
    // Only short digests that agree by chance lead here, but the files do differ.
    const tally = new Tally(evidence.exact ? 'overwritten' : 'changed');
    for (const range of unequal) tally.add(range, examination.places);
    tallies.push(tally);
  }
  return describe(tallies, a, b, examination.places.frames);
}
