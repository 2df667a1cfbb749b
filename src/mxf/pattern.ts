// Operational pattern labels (ST 377-1 8, ST 390).
import { type Label, labelByte, matchesLabel, sameLabel } from '../../klv/label.js';

const PATTERN = '060e2b34.04010101.0d010201';

export function isOpAtom(label: Label): boolean {
  return matchesLabel(label, `${PATTERN}.10`);
}

/** OP-Atom with one source clip and one essence track: the only label that a cinema server takes. */
export function isCinemaPattern(label: Label): boolean {
  return matchesLabel(label, `${PATTERN}.10000000`);
}

/** The registry version of that label is all that tells an Interop track file from a SMPTE one. */
export function labelSetOf(label: Label | undefined): 'interop' | 'smpte' | undefined {
  if (label === undefined || !isCinemaPattern(label)) return undefined;
  return ([undefined, 'interop', 'smpte'] as const)[labelByte(label, 8)];
}

/** Such as `OP1a` or `OP-Atom (SMPTE)`; a label that names no pattern is returned as it is. */
export function describePattern(label: Label): string {
  const labelSet = labelSetOf(label);
  if (labelSet) return `OP-Atom (${labelSet === 'smpte' ? 'SMPTE' : 'Interop'})`;
  if (isOpAtom(label)) return 'OP-Atom';
  const [item, letter] = [labelByte(label, 13), 'abc'[labelByte(label, 14) - 1]];
  return matchesLabel(label, PATTERN) && item >= 1 && item <= 3 && letter ? `OP${item}${letter}` : label;
}

/** Names two different labels so that they can be told apart. Only a cinema server minds the registry version. */
export function comparePatterns(a: Label, b: Label): { names: string[]; outsideDcp: 'allowed' | 'form' } {
  const names = describePattern(a) === describePattern(b) ? [a, b] : [a, b].map(describePattern);
  return { names, outsideDcp: sameLabel(a, b) ? 'allowed' : 'form' };
}
