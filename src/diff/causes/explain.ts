// The one line that says what was seen, and what usually does that.
import { formatList, formatNumber, pluralize } from '../../base/words.js';
import type { Copy } from '../frames/copy.js';
import type { Tally } from './tally.js';

export interface Context {
  a: Copy;
  b: Copy;
  /** The edit units of a frame-wrapped a. */
  frames: number;
  /** Whether the file has no other difference. */
  alone: boolean;
  /** For zeroes in one place that fill whole sectors: the bytes of those sectors. */
  sectorBytes?: number;
}

const bytes = (count: number): string => pluralize(Math.abs(count), 'byte');

function unitsOf(count: number, { a }: Context): string {
  return pluralize(count, a.mxf?.clipRate ? 'edit unit' : 'frame');
}

function where({ editUnits, structures }: Tally, context: Context): string {
  const parts = [...structures].map((name) => `the ${name}`);
  if (editUnits.total > 0) parts.unshift(unitsOf(editUnits.total, context));
  return parts.length > 0 ? ` in ${formatList(parts, 3)}` : '';
}

function zeroed(tally: Tally, context: Context): string {
  const { sectorBytes } = context;
  const zeroes = `${tally.side?.toUpperCase()} has ${pluralize(sectorBytes ?? tally.bytes.total, 'zero byte')}`;
  const places =
    tally.bytes.all().length > 1 && !tally.bytes.joined ? ` at ${formatNumber(tally.bytes.all().length)} places` : '';
  return sectorBytes
    ? `${zeroes} on a sector boundary${where(tally, context)}: a drive or an unfinished copy.`
    : `${zeroes}${places}${where(tally, context)}: data that was lost or never written.`;
}

function replaced(tally: Tally, context: Context): string {
  const { a, b, frames } = context;
  const place = where(tally, context);
  if (tally.slipped && tally.growth !== 0) {
    const change = `B has ${bytes(tally.growth)} ${tally.growth > 0 ? 'more' : 'fewer'}${place}`;
    return a.mxf || b.mxf
      ? `${change}, which the packets do not account for: a transfer that lost its place.`
      : `${change}, and what is there differs: another version, or a transfer that lost its place.`;
  }
  if (frames > 1 && tally.editUnits.total >= frames && a.whole && b.whole) {
    return a.mxf?.encrypted || b.mxf?.encrypted
      ? 'Every frame differs: other essence, or the same encrypted anew, which cannot be told apart without keys.'
      : 'Every frame differs: this is other essence, or another encoding of it.';
  }
  if (tally.cause === 'changed') return `The bytes differ${place}; a fingerprint cannot show how.`;
  return tally.growth === 0
    ? `${bytes(tally.bytes.total)} ${tally.bytes.total === 1 ? 'is' : 'are'} other data${place}: something wrote over one copy.`
    : `The essence is of another size${place}: it was replaced or encoded again.`;
}

function truncated({ growth, editUnits }: Tally, context: Context): string {
  const { a, b } = context;
  if (b.whole && !a.whole)
    return `A has ${bytes(growth)} after the end of the MXF file: padding from a transfer or an archive.`;
  const lost = editUnits.total > 0 ? `, and lacks all or part of ${unitsOf(editUnits.total, context)}` : '';
  return `B ${b.size === 0 ? 'is empty' : `ends ${bytes(growth)} early`}${lost}: an unfinished copy or a full drive.`;
}

function extended({ growth, editUnitsInB }: Tally, context: Context): string {
  const { a, b } = context;
  if (!b.whole || a.whole)
    return `B has ${bytes(growth)} after the end of A: padding, or a transfer that was resumed wrongly.`;
  const lost = editUnitsInB.total > 0 ? `, and lacks all or part of ${unitsOf(editUnitsInB.total, context)}` : '';
  return `A ends ${bytes(growth)} early${lost}: an unfinished copy or a full drive.`;
}

/** Frames were moved about: by a writer, if the index still fits them. */
function edited({ a, b }: Context): string {
  return a.mxf?.consistent && b.mxf?.consistent
    ? 'an edit, or a fault in wrapping'
    : 'the index no longer fits, so this was done after wrapping';
}

/** A fingerprint places a cut in a clip of sound only to a block, but the sizes say how much it is. */
function essenceOf(units: number, { growth }: Tally, context: Context): string {
  const [clipBytes = 0, perBytes = 0] = context.a.mxf?.clipRate ?? [];
  const bySize = Math.round((Math.abs(growth) * perBytes) / clipBytes);
  if (units === 0) return 'essence';
  const exact = (context.a.reader && context.b.reader) || !(bySize < units);
  return exact ? unitsOf(units, context) : `${unitsOf(bySize, context)}, somewhere among ${formatNumber(units)},`;
}

export function explain(tally: Tally, context: Context): string {
  const { cause, count, growth, editUnits, editUnitsInB } = tally;
  switch (cause) {
    case 'bit-flip':
      return `${pluralize(count, 'bit')} flipped${where(tally, context)}: failing memory, a cable or a drive.`;
    case 'zeroed':
      return zeroed(tally, context);
    case 'truncated':
      return truncated(tally, context);
    case 'extended':
      return extended(tally, context);
    case 'line-endings':
      return `${growth > 0 ? 'B' : 'A'} has a carriage return before ${pluralize(count, 'line feed')}: a transfer in text mode, such as FTP's ASCII.`;
    case 'frames-removed':
      return `B lacks ${essenceOf(editUnits.total, tally, context)} that A has: ${edited(context)}.`;
    case 'frames-added':
      return `B has ${essenceOf(editUnitsInB.total, tally, context)} that A lacks: ${edited(context)}.`;
    case 'frames-reordered':
      return `B has ${unitsOf(editUnits.total, context)} of A in another order: ${edited(context)}.`;
    case 'wrapping':
      return `${context.alone ? 'The' : 'Its other differences aside, the'} essence is the same, in another header or layout: it was wrapped again.`;
    default:
      return replaced(tally, context);
  }
}
