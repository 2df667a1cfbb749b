// Writes the line that explains a difference: what was seen, and what usually causes it.
import { formatList, formatNumber, pluralize } from '../../base/words.js';
import type { DiffFile } from '../diff-file.js';
import type { CauseSummary } from './cause-summary.js';

export interface ExplanationContext {
  a: DiffFile;
  b: DiffFile;
  /** The number of edit units in A, if it is frame-wrapped. */
  frameCount: number;
  isOnlyDifference: boolean;
  /** If zeroes in one place fill whole sectors: the size of those sectors. */
  sectorBytes?: number;
}

const formatBytes = (count: number): string => pluralize(Math.abs(count), 'byte');

function formatEditUnits(count: number, { a }: ExplanationContext): string {
  return pluralize(count, a.mxf?.clipRate ? 'edit unit' : 'frame');
}

function formatLocation({ editUnits, structures }: CauseSummary, context: ExplanationContext): string {
  const parts = [...structures].map((name) => `the ${name}`);
  if (editUnits.total > 0) parts.unshift(formatEditUnits(editUnits.total, context));
  return parts.length > 0 ? ` in ${formatList(parts, 3)}` : '';
}

function explainZeroed(summary: CauseSummary, context: ExplanationContext): string {
  const { side, bytes } = summary;
  const zeroes = `${side?.toUpperCase()} has ${pluralize(context.sectorBytes ?? bytes.total, 'zero byte')}`;
  const places = bytes.all().length > 1 && !bytes.joined ? ` at ${formatNumber(bytes.all().length)} places` : '';
  return context.sectorBytes
    ? `${zeroes} on a sector boundary${formatLocation(summary, context)}. Likely cause: a failing drive or an unfinished copy.`
    : `${zeroes}${places}${formatLocation(summary, context)}: data that was lost or never written.`;
}

function explainReplaced(summary: CauseSummary, context: ExplanationContext): string {
  const { a, b, frameCount } = context;
  const place = formatLocation(summary, context);
  if (summary.unaccounted && summary.growth !== 0) {
    const change = `B has ${formatBytes(summary.growth)} ${summary.growth > 0 ? 'more' : 'fewer'}${place}`;
    return a.mxf || b.mxf
      ? `${change}, which the packets do not explain: a transfer that skipped or repeated data.`
      : `${change}, and what is there differs: another version, or a transfer that skipped or repeated data.`;
  }
  if (frameCount > 1 && summary.editUnits.total >= frameCount && a.whole && b.whole) {
    return a.mxf?.encrypted || b.mxf?.encrypted
      ? 'Every frame differs: this is other essence, or the same essence encrypted again. Only the keys could show which.'
      : 'Every frame differs: this is other essence, or another encoding of it.';
  }
  if (summary.cause === 'changed') return `The bytes differ${place}; a fingerprint cannot show how.`;
  return summary.growth === 0
    ? `${formatBytes(summary.bytes.total)} ${summary.bytes.total === 1 ? 'is' : 'are'} other data${place}: one copy was partly overwritten.`
    : `The essence is of another size${place}: it was replaced or encoded again.`;
}

function explainEarlyEnd(start: string, lostEditUnits: number, context: ExplanationContext): string {
  const lost = lostEditUnits > 0 ? `, and lacks all or part of ${formatEditUnits(lostEditUnits, context)}` : '';
  return `${start}${lost}: an unfinished copy or a full drive.`;
}

/** Frames were added, removed or reordered. If the index still fits them, a writer did it. */
function explainEdit({ a, b }: ExplanationContext): string {
  return a.mxf?.consistent && b.mxf?.consistent
    ? 'an edit, or a fault in wrapping'
    : 'the index no longer fits, so this was done after wrapping';
}

/** A fingerprint locates a cut in a clip of sound only to within a block, but the sizes show how much was cut. */
function formatEssenceAmount(units: number, { growth }: CauseSummary, context: ExplanationContext): string {
  const [clipBytes = 0, perBytes = 0] = context.a.mxf?.clipRate ?? [];
  const bySize = Math.round((Math.abs(growth) * perBytes) / clipBytes);
  if (units === 0) return 'essence';
  const exact = (context.a.reader && context.b.reader) || !(bySize < units);
  return exact
    ? formatEditUnits(units, context)
    : `${formatEditUnits(bySize, context)}, somewhere among ${formatNumber(units)},`;
}

export function explain(summary: CauseSummary, context: ExplanationContext): string {
  const { cause, count, growth, editUnits, editUnitsInB } = summary;
  const { a, b } = context;
  const size = formatBytes(growth);
  switch (cause) {
    case 'bit-flip':
      return `${pluralize(count, 'bit')} flipped${formatLocation(summary, context)}: failing memory, a cable or a drive.`;
    case 'zeroed':
      return explainZeroed(summary, context);
    case 'truncated':
      return b.whole && !a.whole
        ? `A has ${size} after the end of the MXF file: padding from a transfer or an archive.`
        : explainEarlyEnd(b.size === 0 ? 'B is empty' : `B ends ${size} early`, editUnits.total, context);
    case 'extended':
      return b.whole && !a.whole
        ? explainEarlyEnd(`A ends ${size} early`, editUnitsInB.total, context)
        : `B has ${size} after the end of A: padding, or a transfer that was resumed wrongly.`;
    case 'line-endings':
      return `${growth > 0 ? 'B' : 'A'} has a carriage return before ${pluralize(count, 'line feed')}: a transfer in text mode, such as FTP's ASCII.`;
    case 'frames-removed':
      return `B lacks ${formatEssenceAmount(editUnits.total, summary, context)} that A has: ${explainEdit(context)}.`;
    case 'frames-added':
      return `B has ${formatEssenceAmount(editUnitsInB.total, summary, context)} that A lacks: ${explainEdit(context)}.`;
    case 'frames-reordered':
      return `B has ${formatEditUnits(editUnits.total, context)} of A in another order: ${explainEdit(context)}.`;
    case 'wrapping':
      return `${context.isOnlyDifference ? 'The' : 'Apart from those differences, the'} essence is the same, in another header or layout: it was wrapped again.`;
    default:
      return explainReplaced(summary, context);
  }
}
