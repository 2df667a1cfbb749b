import { groupBy } from '../../../base/group.js';
import { decodeEnumeration, isEnumeration } from '../../../mxf/metadata/enumerations.js';
import type { Description, Value } from './description.js';

export interface Difference {
  /** Such as `StoredWidth`, or `Xsiz of JPEG2000SubDescriptor`. */
  property: string;
  line?: number;
  declared: string;
  /** Null if the file does not have it. */
  actual: string | null;
}

export interface Comparison {
  differences: Difference[];
  /** What the file has and the playlist leaves out. */
  omitted: string[];
  /** What one side or both have in a form that cannot be decoded. */
  notCompared: string[];
}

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

/** What tells sub-descriptors of one kind apart, surest first. */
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

function enclosing(set: Description, name: string): string | undefined {
  const outer = ENCLOSING[name];
  return outer && (set.values.get(outer)?.canonical ?? enclosing(set, outer));
}

/** Whether a property says no more than its absence would. Writers fill in zero for "not given". */
function isDefault(name: string, { type, canonical }: Value, sets: Description[]): boolean {
  if (canonical === '' || canonical === DEFAULTS[name]) return true;
  if (sets.some((set) => enclosing(set, name) === canonical)) return true;
  if (isEnumeration(type)) return canonical === decodeEnumeration(type, 0);
  return !type.startsWith('UTF') && (canonical === '0' || canonical === 'false');
}

interface Pairing {
  /** The file's set for each of the playlist's. */
  pairs: Map<Description, Description>;
  /** The file's sets that are left over. */
  spare: Set<Description>;
}

/** Pairs sub-descriptors, in whatever order they come: equal ones, then by each key, then the rest in turn. */
function pair(declared: Description[], actual: Description[], skip: (name: string) => boolean): Pairing {
  const whole = ({ values }: Description): string =>
    JSON.stringify([...values].flatMap(([name, value]) => (skip(name) ? [] : `${name}=${value.canonical}`)).sort());
  const keys = KEYS.map((key) => (set: Description) => set.values.get(key)?.canonical);
  const pairs = new Map<Description, Description>();
  const spare = new Set(actual);
  for (const keyOf of [whole, ...keys, () => 'any']) {
    const nameAndKey = (set: Description): string | undefined => {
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

function titleOf({ name, values }: Description): string {
  const mark = values.get('MCATagSymbol') ?? values.get('AncillaryResourceID');
  return mark ? `${name} ${mark.shown.slice(0, 45)}` : name;
}

class Comparer implements Comparison {
  readonly differences: Difference[] = [];
  readonly omitted: string[] = [];
  readonly notCompared: string[] = [];

  constructor(readonly skip: (name: string) => boolean) {}

  /** A property on one side only may be on the other under a name or label that is not known. */
  values(declared: Description, actual: Description, suffix: string): void {
    for (const name of new Set([...declared.values.keys(), ...actual.values.keys()])) {
      const [ours, theirs] = [declared.values.get(name), actual.values.get(name)];
      const [property, either] = [name + suffix, ours ?? theirs];
      if (!either || this.skip(name)) continue;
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

  parts(declared: Description, actual: Description): void {
    const [ours, theirs] = [declared.parts.filter(({ known }) => known), actual.parts.filter(({ known }) => known)];
    const ourUnknown = declared.parts.filter(({ known }) => !known);
    const theirUnknown = actual.parts.filter(({ known }) => !known);
    const { pairs, spare } = pair(ours, theirs, this.skip);
    for (const part of ours) {
      const [match, property] = [pairs.get(part), titleOf(part)];
      if (match) this.sets(part, match, ` of ${property}`);
      else if (theirUnknown.length > ourUnknown.length) this.notCompared.push(property);
      else this.differences.push({ property: 'SubDescriptors', line: part.line, declared: property, actual: null });
    }
    const hidden = ourUnknown.length > theirUnknown.length || declared.unknown.length > 0;
    for (const part of spare) {
      // This one only marks the kind of container, and has no values.
      if (part.name !== 'ContainerConstraintsSubDescriptor')
        (hidden ? this.notCompared : this.omitted).push(titleOf(part));
    }
    for (const { name } of ourUnknown.length >= theirUnknown.length ? ourUnknown : theirUnknown)
      this.notCompared.push(name);
  }

  sets(declared: Description, actual: Description, suffix: string): void {
    this.values(declared, actual, suffix);
    for (const name of declared.passedOver) this.notCompared.push(name + suffix);
    if (declared.parts.length + actual.parts.length > 0) this.parts(declared, actual);
  }
}

/** Holds a playlist's descriptor against a file's, leaving out the properties that `skip` picks. */
export function compareDescriptors(
  declared: Description,
  actual: Description,
  skip: (name: string) => boolean,
): Comparison {
  const comparer = new Comparer(skip);
  if (declared.known && actual.known && declared.name !== actual.name) {
    const difference = { property: 'descriptor', line: declared.line, declared: declared.name, actual: actual.name };
    comparer.differences.push(difference);
  } else comparer.sets(declared, actual, '');
  if (declared.known !== actual.known) comparer.notCompared.push(`its kind (${declared.name})`);
  return comparer;
}
