// Each virtual track must keep to one rate and one format, and hold the kind of essence that its sequence is for.
import { groupBy } from '../../base/collections.js';
import { divide, isInteger, type Rational } from '../../base/rational.js';
import { formatList, quote } from '../../base/words.js';
import type { SetName } from '../../mxf/metadata/set-keys.js';
import type { Composition, Resource } from '../../package/composition.js';
import { lineOf } from '../../xml/element.js';
import { findResourceFile, findTrustedRate, fitsKind } from '../composition/resource-facts.js';
import { formatDecimal } from '../composition/wording.js';
import type { Context, DocumentFinding } from '../rule.js';
import { IMF_ERROR } from '../specs/grades.js';
import { IMF_EDIT_RATE, IMF_ESSENCE_KIND, IMF_HOMOGENEOUS } from './codes.js';
import { type NormalizedSet, type PropertyValue, readDescriptor } from './descriptor/normalize.js';
import { findValue, rateIn, textIn } from './descriptor/read.js';
import { describeWrongValue, toFaults } from './faults.js';
import { listDistinctResources, listTracks, reportInPlaylist } from './playlist.js';

interface SequenceKind {
  descriptors: SetName[];
  /** How its EditRate must relate to the composition's. */
  rate?: 'same' | 'multiple';
}

const SEQUENCES = new Map<string, SequenceKind>([
  ['MainImageSequence', { descriptors: ['CDCIDescriptor', 'RGBADescriptor'], rate: 'same' }],
  ['MainAudioSequence', { descriptors: ['WAVEPCMDescriptor'] }],
  ['IABSequence', { descriptors: ['IABEssenceDescriptor'], rate: 'multiple' }],
  ['ISXDSequence', { descriptors: ['ISXDDataEssenceDescriptor'], rate: 'same' }],
  ['MGASADMSignalSequence', { descriptors: ['MGASoundEssenceDescriptor'], rate: 'multiple' }],
]);

const CONSTANT_ITEMS = `SampleRate StoredWidth StoredHeight FrameLayout PictureCompression ColorPrimaries
  TransferCharacteristic PixelLayout ComponentMinRef ComponentMaxRef BlackRefLevel WhiteRefLevel ColorRange ColorSiting
  ComponentDepth HorizontalSubsampling VerticalSubsampling Xsiz Ysiz Csiz J2CLayout PictureComponentSizing
  AudioSampleRate QuantizationBits ACESAuthoringInformation`.split(/\s+/);
/** Those that are constant in one kind of descriptor alone. */
const OWN_CONSTANT_ITEMS = new Map([
  ['CDCIDescriptor', ['CodingEquations']],
  ['ISXDDataEssenceDescriptor', ['NamespaceURI']],
]);

/** Undefined if the resource has none, or one that does not suit its sequence. */
function findSuitedDescriptor({ name, descriptor }: Resource): NormalizedSet | undefined {
  const set = descriptor && readDescriptor(descriptor);
  return (SEQUENCES.get(name)?.descriptors.some((each) => each === set?.name) ?? true) ? set : undefined;
}

export function* checkEssenceKinds(composition: Composition, context: Context): Iterable<DocumentFinding> {
  const unsuited = listDistinctResources(composition).filter(
    (each) => SEQUENCES.has(each.name) && !findSuitedDescriptor(each),
  );
  for (const [descriptor, [resource]] of groupBy(unsuited, (each) => each.descriptor)) {
    const { name, label, trackFileId: assetId } = resource;
    const actual = readDescriptor(descriptor)?.name;
    const expected = formatList(SEQUENCES.get(name)?.descriptors ?? [], 2, 'or');
    const track = findResourceFile(context, resource)?.track;
    yield {
      rule: IMF_ESSENCE_KIND,
      message: `${label}: its EssenceDescriptor holds ${actual ? quote(actual) : 'no RegXML that is known'}, but ${name} takes ${expected}.`,
      line: descriptor.line,
      assetId,
      expected,
      actual: actual ?? null,
      causedBy: track && !fitsKind(resource, track) ? [{ code: 'cpl.essence-kind', file: composition.path }] : [],
      // The playlist standard allows other forms of descriptor. The core constraints do not.
      ...(!actual && IMF_ERROR),
    };
  }
}

/** Why a rate does not suit a resource, as the end of a sentence. */
function describeWrongRate({ name }: Resource, rate: Rational, { editRate }: Composition): string | undefined {
  const relation = SEQUENCES.get(name)?.rate;
  if (!relation || !editRate || rate === editRate) return undefined;
  if (relation === 'same') return `but the composition's is ${formatDecimal(editRate)}`;
  return isInteger(divide(rate, editRate))
    ? undefined
    : `which is no whole multiple of the composition's, ${formatDecimal(editRate)}`;
}

function* checkTrackRates(track: Resource[], composition: Composition, context: Context): Iterable<DocumentFinding> {
  const rated = [...groupBy(track, (resource) => findTrustedRate(context, resource))];
  const wrong = rated.map(([rate, [resource]]) => describeWrongRate(resource, rate, composition));
  const [usual, [first] = []] = rated[wrong.indexOf(undefined)] ?? [];
  for (const [i, [actual, [{ label, element, trackFileId: assetId }]]] of rated.entries()) {
    if (actual === usual) continue;
    const why = wrong[i] ?? `but ${first?.label.toLowerCase()} of the same track has ${usual && formatDecimal(usual)}`;
    const message = `${label}: EditRate is ${formatDecimal(actual)}, ${why}.`;
    const expected = wrong[i] ? composition.editRate : usual;
    yield { rule: IMF_EDIT_RATE, message, line: lineOf(element, 'EditRate'), assetId, expected, actual };
  }
}

export function* checkEditRates(composition: Composition, context: Context): Iterable<DocumentFinding> {
  for (const track of listTracks(composition)) {
    const found = [...checkTrackRates(track, composition, context)];
    yield* found;
    if (found.length > 0 || track[0].kind !== 'picture') continue;
    for (const [set, [resource]] of groupBy(track, findSuitedDescriptor)) {
      const rate = findTrustedRate(context, resource);
      // Fields may be counted one by one, or in pairs.
      if (!rate || rateIn(set, 'SampleRate') === rate || textIn(set, 'FrameLayout') === 'SeparateFields') continue;
      const departure = describeWrongValue(set, 'SampleRate', `the resource's EditRate, ${rate}`);
      yield* reportInPlaylist(resource, toFaults(IMF_EDIT_RATE, { ...departure, expected: rate }));
    }
  }
}

/** An item's values in a descriptor and in its sub-descriptors. */
function collectValues(set: NormalizedSet, name: string): PropertyValue[] {
  return [set, ...set.parts].flatMap((each) => findValue(each, name) ?? []);
}

function toKey(values: PropertyValue[]): string {
  return String([...new Set(values.map(({ canonical, shown }) => canonical ?? shown))].sort());
}

function listChanges(first: NormalizedSet, other: NormalizedSet, names: string[]): { says: string; line?: number }[] {
  if (first.name !== other.name)
    return [{ says: `the descriptor is ${quote(other.name)}, and not ${quote(first.name)}`, line: other.line }];
  const show = ([value]: PropertyValue[]): string => (value ? quote(value.shown, 60) : 'absent');
  return [...names, ...(OWN_CONSTANT_ITEMS.get(first.name) ?? [])].flatMap((name) => {
    const [before, here] = [collectValues(first, name), collectValues(other, name)];
    if (toKey(before) === toKey(here)) return [];
    return { says: `${name} is ${show(here)}, and not ${show(before)}`, line: here[0]?.line ?? other.line };
  });
}

export function* checkHomogeneity(composition: Composition): Iterable<DocumentFinding> {
  for (const track of listTracks(composition)) {
    const [first, ...others] = groupBy(track, findSuitedDescriptor);
    if (!first) continue;
    const [usual, [start]] = first;
    for (const [set, [{ label, editRate, trackFileId: assetId }]] of others) {
      // A change of rate has a finding of its own.
      const isHeldToRate = start.kind === 'picture' && textIn(set, 'FrameLayout') !== 'SeparateFields';
      const names = CONSTANT_ITEMS.filter(
        (name) => name !== 'SampleRate' || (editRate === start.editRate && !isHeldToRate),
      );
      const changes = listChanges(usual, set, names);
      if (!changes[0]) continue;
      const more = changes.length > 3 ? `; and ${changes.length - 3} more` : '';
      const list = changes.slice(0, 3).map(({ says }) => says);
      const message = `${label} has another format than ${start.label.toLowerCase()} of the same track: ${list.join('; ')}${more}.`;
      yield { rule: IMF_HOMOGENEOUS, message, line: changes[0].line, assetId };
    }
  }
}
