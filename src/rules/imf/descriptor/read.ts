// The values of a descriptor, whether it is a playlist's or a file's. One that cannot be decoded is there, but undefined.
import { positiveRational, type Rational } from '../../../base/rational.js';
import type { MxfFacts } from '../../../mxf/facts.js';
import type { SetName } from '../../../mxf/metadata/set-keys.js';
import { canonicalize } from './canonical.js';
import { type NormalizedSet, normalizeSet, type PropertyValue } from './normalize.js';

/** The start of a canonical label of the labels register, which has no version byte. */
const LABELS = '060e2b34040101';

/** An empty value, and a label of zeroes, count as absent. */
export function findValue(set: NormalizedSet | undefined, name: string): PropertyValue | undefined {
  const value = set?.values.get(name);
  if (!value || (value.written.text === '' && value.written.children.length === 0)) return undefined;
  return value.canonical === '' && value.type !== 'RGBALayout' ? undefined : value;
}

/** A fingerprint keeps only the name of a value that is too long. */
export function has(set: NormalizedSet | undefined, name: string): boolean {
  return !!findValue(set, name) || !!set?.unknown.includes(name);
}

export function textIn(set: NormalizedSet | undefined, name: string): string | undefined {
  return findValue(set, name)?.canonical;
}

export function integerIn(set: NormalizedSet | undefined, name: string): number | undefined {
  const text = textIn(set, name) ?? '';
  return /^-?\d+$/.test(text) ? Number(text) : undefined;
}

export function rateIn(set: NormalizedSet | undefined, name: string): Rational | undefined {
  const [, numerator, denominator] = /^(\d+)\/(\d+)$/.exec(textIn(set, name) ?? '') ?? [];
  return numerator && denominator ? positiveRational(BigInt(numerator), BigInt(denominator)) : undefined;
}

/** The last eight bytes of each label in a value, as in `0d010301.020c0600`. */
export function labelsIn(set: NormalizedSet | undefined, name: string): string[] {
  const labels = textIn(set, name)?.split(' ') ?? [];
  return labels.filter((each) => each.startsWith(LABELS)).map((each) => `${each.slice(-16, -8)}.${each.slice(-8)}`);
}

export function labelIn(set: NormalizedSet | undefined, name: string): string | undefined {
  return labelsIn(set, name)[0];
}

/** The numbers in a value that has several, in order. */
export function numbersIn(set: NormalizedSet | undefined, name: string): number[] {
  return textIn(set, name)?.match(/\d+/g)?.map(Number) ?? [];
}

export function partsIn(set: NormalizedSet | undefined, ...names: SetName[]): NormalizedSet[] {
  return set?.parts.filter(({ name }) => names.some((each) => each === name)) ?? [];
}

export interface Component {
  /** As RegXML names it, without `Comp`: `Red`, `Null`. */
  code?: string;
  size?: number;
}

/** Every entry of a layout, those after a null too. */
export function componentsIn(set: NormalizedSet | undefined, name: string): Component[] | undefined {
  return findValue(set, name)?.written.children.map((entry) => {
    // The entries of a file's layout have the name of the layout.
    const text = entry.name === 'RGBAComponent' || entry.name === name ? canonicalize('RGBAComponent', entry) : '';
    const [, code, size] = /^\((?:Comp)?(\w+), (\d+)\)$/.exec(text ?? '') ?? [];
    return { code, size: size === undefined ? undefined : Number(size) };
  });
}

/** The one size of a layout that has just these components, in order, and then only nulls of size 0. */
export function findCommonSize(components: Component[] | undefined, codes: string[]): number | undefined {
  const common = components?.[0]?.size;
  const fits = ({ code, size }: Component, i: number): boolean =>
    i < codes.length ? code === codes[i] && size === common : code === 'Null' && size === 0;
  return common && components && components.length >= codes.length && components.every(fits) ? common : undefined;
}

/** The descriptor of a file's track. Its ContainerFormat is that of the plain essence, also if the file is encrypted. */
export function readFileDescriptor({ header }: MxfFacts): NormalizedSet | undefined {
  const { descriptor, track, faults = [] } = header ?? {};
  if (!descriptor || !track || faults.length > 0) return undefined;
  const properties = descriptor.properties.map((each) =>
    each.name === 'ContainerFormat' && track.container ? { ...each, value: track.container } : each,
  );
  const outer = normalizeSet({ ...descriptor, properties });
  return outer.name === 'MultipleDescriptor' ? outer.parts.find(({ name }) => !name.endsWith('SubDescriptor')) : outer;
}
