import { groupBy } from '../../../base/collections.js';
import { decodeEnumeration, isEnumeration } from '../../../mxf/metadata/enumerations.js';
import type { NormalizedSet, PropertyValue } from './normalize.js';

export interface PropertyDifference {
  /** Such as `StoredWidth`, or `Xsiz of JPEG2000SubDescriptor`. */
  property: string;
  line?: number;
  declared: string;
  /** Null if the file does not have it. */
  actual: string | null;
}

export interface DescriptorComparison {
  differences: PropertyDifference[];
  /** What the file has and the playlist leaves out. */
  omitted: string[];
  /** What one side or both have in a form that cannot be decoded. */
  notCompared: string[];
}

type PropertyTest = (name: string) => boolean;

/** The value of an absent property, where it is not zero (ST 377-1 annexes F and G, ST 377-4). */
const DEFAULTS: Record<string, string> = {
  AlphaMaxRef: '255',
  ComponentMaxRef: '255',
  FieldDominance: 'FieldOne',
  ImageAlignmentFactor: '1',
  MCAChannelID: '1',
  SignalStandard: 'SignalStandard_ITU601',
  VerticalSubsampling: '1',
};

/** Each rectangle is by default the one that it lies in. */
const ENCLOSING: Record<string, string> = {
  ActiveWidth: 'DisplayWidth',
  ActiveHeight: 'DisplayHeight',
  DisplayWidth: 'SampledWidth',
  DisplayHeight: 'SampledHeight',
  SampledWidth: 'StoredWidth',
  SampledHeight: 'StoredHeight',
};

/** The properties that tell sub-descriptors of one kind apart, the most reliable first. */
const KEYS = [
  'AncillaryResourceID',
  'TargetFrameAncillaryResourceID',
  'MCAChannelID',
  'MCALinkID',
  'MGALinkID',
  'SADMMetadataSectionLinkID',
  'MCATagSymbol',
  'LinkedTrackID',
];

function findEnclosingValue(set: NormalizedSet, name: string): string | undefined {
  const outer = ENCLOSING[name];
  return outer && (set.values.get(outer)?.canonical ?? findEnclosingValue(set, outer));
}

/** Whether a property says no more than its absence would. Writers fill in zero for "not given". */
function isDefault(name: string, { type, canonical }: PropertyValue, sets: NormalizedSet[]): boolean {
  if (canonical === '' || canonical === DEFAULTS[name]) return true;
  if (sets.some((set) => findEnclosingValue(set, name) === canonical)) return true;
  if (isEnumeration(type)) return canonical === decodeEnumeration(type, 0);
  return !type.startsWith('UTF') && (canonical === '0' || canonical === 'false');
}

interface SubDescriptorPairing {
  /** The file's set for each of the playlist's. */
  pairs: Map<NormalizedSet, NormalizedSet>;
  /** The file's sets that are left over. */
  spare: Set<NormalizedSet>;
}

/** Pairs sub-descriptors, in whatever order they come: equal ones, then by each key, then the rest in turn. */
function pairSubDescriptors(
  declared: NormalizedSet[],
  actual: NormalizedSet[],
  skip: PropertyTest,
): SubDescriptorPairing {
  const toValuesKey = ({ values }: NormalizedSet): string =>
    JSON.stringify([...values].flatMap(([name, value]) => (skip(name) ? [] : `${name}=${value.canonical}`)).sort());
  const keys = KEYS.map((key) => (set: NormalizedSet) => set.values.get(key)?.canonical);
  const pairs = new Map<NormalizedSet, NormalizedSet>();
  const spare = new Set(actual);
  for (const keyOf of [toValuesKey, ...keys, () => 'any']) {
    const nameAndKey = (set: NormalizedSet): string | undefined => {
      const key = keyOf(set);
      return key && `${set.name} ${key}`;
    };
    const candidates = groupBy([...spare].reverse(), nameAndKey);
    for (const set of declared) {
      const match = pairs.has(set) ? undefined : candidates.get(nameAndKey(set) ?? '')?.pop();
      if (match && spare.delete(match)) pairs.set(set, match);
    }
  }
  return { pairs, spare };
}

function formatTitle({ name, values }: NormalizedSet): string {
  const mark = values.get('MCATagSymbol') ?? values.get('AncillaryResourceID');
  return mark ? `${name} ${mark.shown.slice(0, 45)}` : name;
}

class DescriptorComparer implements DescriptorComparison {
  readonly differences: PropertyDifference[] = [];
  readonly omitted: string[] = [];
  readonly notCompared: string[] = [];
  readonly #skip: PropertyTest;

  constructor(skip: PropertyTest) {
    this.#skip = skip;
  }

  /** A property on one side only may be on the other under a name or label that is not known. */
  compareValues(declared: NormalizedSet, actual: NormalizedSet, suffix: string): void {
    for (const name of new Set([...declared.values.keys(), ...actual.values.keys()])) {
      const [ours, theirs] = [declared.values.get(name), actual.values.get(name)];
      const [property, either] = [name + suffix, ours ?? theirs];
      if (!either || this.#skip(name)) continue;
      if ([ours, theirs].some((value) => value && value.canonical === undefined)) this.notCompared.push(property);
      else if (ours && theirs ? ours.canonical === theirs.canonical : isDefault(name, either, [declared, actual]))
        continue;
      else if (!ours) (declared.unknown.length > 0 || !declared.known ? this.notCompared : this.omitted).push(property);
      else if (!theirs && actual.unknown.length > 0) this.notCompared.push(property);
      else this.differences.push({ property, line: ours.line, declared: ours.shown, actual: theirs?.shown ?? null });
    }
    // The playlist's unknown names and the file's unknown labels are most likely the same properties.
    const unknown = declared.unknown.length >= actual.unknown.length ? declared.unknown : actual.unknown;
    for (const name of unknown) this.notCompared.push(name + suffix);
  }

  compareParts(declared: NormalizedSet, actual: NormalizedSet): void {
    const [ours, theirs] = [declared.parts.filter(({ known }) => known), actual.parts.filter(({ known }) => known)];
    const ourUnknown = declared.parts.filter(({ known }) => !known);
    const theirUnknown = actual.parts.filter(({ known }) => !known);
    const { pairs, spare } = pairSubDescriptors(ours, theirs, this.#skip);
    for (const part of ours) {
      const [match, property] = [pairs.get(part), formatTitle(part)];
      if (match) this.compareSets(part, match, ` of ${property}`);
      else if (theirUnknown.length > ourUnknown.length) this.notCompared.push(property);
      else this.differences.push({ property: 'SubDescriptors', line: part.line, declared: property, actual: null });
    }
    const hidden = ourUnknown.length > theirUnknown.length || declared.unknown.length > 0;
    for (const part of spare) {
      // This one only marks the kind of container, and has no values.
      if (part.name !== 'ContainerConstraintsSubDescriptor')
        (hidden ? this.notCompared : this.omitted).push(formatTitle(part));
    }
    for (const { name } of ourUnknown.length >= theirUnknown.length ? ourUnknown : theirUnknown)
      this.notCompared.push(name);
  }

  compareSets(declared: NormalizedSet, actual: NormalizedSet, suffix: string): void {
    this.compareValues(declared, actual, suffix);
    for (const name of declared.skipped) this.notCompared.push(name + suffix);
    if (declared.parts.length + actual.parts.length > 0) this.compareParts(declared, actual);
  }
}

/** Compares a playlist's descriptor with a file's, leaving out the properties that `skip` picks. */
export function compareDescriptors(
  declared: NormalizedSet,
  actual: NormalizedSet,
  skip: PropertyTest,
): DescriptorComparison {
  const comparer = new DescriptorComparer(skip);
  if (declared.known && actual.known && declared.name !== actual.name) {
    const difference = { property: 'descriptor', line: declared.line, declared: declared.name, actual: actual.name };
    comparer.differences.push(difference);
  } else comparer.compareSets(declared, actual, '');
  if (declared.known !== actual.known) comparer.notCompared.push(`its kind (${declared.name})`);
  return comparer;
}
