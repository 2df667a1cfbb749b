import { groupBy, memoize } from '../../base/collections.js';
import { quote } from '../../base/words.js';
import type { Composition, Reel, Resource } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { resourcesOf } from '../../package/playback.js';
import { children, idOf, lineOf, normalizeId, textOf, type XmlElement } from '../../xml/element.js';
import { type Check, type Context, ERROR, type Rule, WARNING } from '../rule.js';
import { type CompositionFinding, createCompositionCheck, findRepeats, withOutlineCause } from './check.js';
import { findResourceFile } from './resource-facts.js';
import { citeClause } from './wording.js';

const CPL_DUPLICATE_ID: Rule = {
  code: 'cpl.duplicate-id',
  ...ERROR,
  meaning:
    'One Id is used for different things: two reels, assets, segments, sequences, resources, descriptors or content versions, in one playlist or, for reels, in two. A server that stores things by Id keeps only one of them.',
  reference: 'ST 429-7 7.1',
  remedy: 'Have the playlist remade with a new Id for each.',
};

/** Something that an Id names. */
interface IdHolder {
  id: string | undefined;
  sort: 'playlist' | 'reel' | 'asset' | 'file' | 'sequence' | 'resource' | 'descriptor';
  label: string;
  element: XmlElement;
}

/** The clauses of ST 429-7, Interop and ST 2067-3 that make each sort's Id unique. */
const CLAUSES: Record<IdHolder['sort'], [string, string, string]> = {
  playlist: ['6.1', '4.1', '6.1.1'],
  reel: ['7.1', '5.1', '6.9.1'],
  asset: ['8.1.1', '6.1.1', ''],
  file: ['8.1.1', '6.1.1', '6.12.2'],
  sequence: ['', '', '6.10.1'],
  resource: ['', '', '6.11.1'],
  descriptor: ['', '', '6.7.1'],
};

function* listIdHolders({ id, element, standard, reels }: Composition): Iterable<IdHolder> {
  const imf = standard === 'imf';
  yield { id, sort: 'playlist', label: 'The playlist', element };
  for (const [index, each] of children(element, 'EssenceDescriptorList', 'EssenceDescriptor').entries()) {
    yield { id: idOf(each), sort: 'descriptor', label: `Essence descriptor ${index + 1}`, element: each };
  }
  for (const [index, reel] of reels.entries()) {
    yield { id: reel.id, sort: 'reel', label: `${imf ? 'Segment' : 'Reel'} ${index + 1}`, element: reel.element };
    for (const { element, label } of reel.sequences ?? []) {
      yield { id: idOf(element), sort: 'sequence', label: `${label} sequence`, element };
    }
    for (const { id, trackFileId, label, element } of reel.resources) {
      if (imf || !trackFileId) yield { id, sort: imf ? 'resource' : 'asset', label, element };
      yield { id: trackFileId, sort: 'file', label: imf ? `The track file of ${lowerFirst(label)}` : label, element };
    }
  }
}

function lowerFirst(label: string): string {
  return label.charAt(0).toLowerCase() + label.slice(1);
}

/** An element's content, without its layout. The parser's limit on depth bounds the recursion. */
function toComparable({ namespace, name, attributes, text, children: inner }: XmlElement): unknown[] {
  // A prefix in xsi:type may differ between equal elements, and the children show the type anyway.
  const own = Object.entries(attributes).filter(([key]) => !key.startsWith('{'));
  const value = /^urn:uuid:/i.test(text) ? normalizeId(text) : text.replace(/\s+/g, ' ');
  return [namespace, name, own.sort(), value, inner.map(toComparable)];
}

function* checkWithin(composition: Composition): Iterable<CompositionFinding> {
  for (const [id, [first, ...rest]] of groupBy(listIdHolders(composition), (thing) => thing.id)) {
    if (rest.length === 0) continue;
    // A track file may be played any number of times, in any way.
    const toKey = ({ sort, element }: IdHolder): string =>
      sort === 'file' ? '' : JSON.stringify(toComparable(element));
    const alike = groupBy([first, ...rest], ({ sort }) => sort);
    const clash = [...alike.values()].flatMap(([one, ...others]) => {
      const original = others.length > 0 && toKey(one);
      const other = others.find((thing) => toKey(thing) !== original);
      return other ? [[one, other] as const] : [];
    })[0];
    const [one, other] = clash ?? [first, rest.find(({ sort }) => sort !== first.sort)];
    if (!other) continue;
    yield {
      rule: CPL_DUPLICATE_ID,
      message: `${other.label} has the same Id as ${lowerFirst(one.label)}, ${id}, but is not the same thing.`,
      line: lineOf(other.element, 'Id'),
      reference: citeClause(composition, ...CLAUSES[other.sort]),
      // ST 2067-3 asks only that Ids be unique among things of one sort.
      ...(!clash && composition.standard === 'imf' && WARNING),
    };
  }
}

const CLAIMS: [string, (resource: Resource) => unknown][] = [
  ['kind of essence', (resource) => (isPicture(resource) ? 'picture' : resource.kind)],
  ['EditRate', ({ editRate }) => editRate],
  ['IntrinsicDuration', ({ intrinsicDuration }) => intrinsicDuration],
  ['KeyId', ({ keyId }) => keyId ?? 'none'],
];

/** Even if a track file was not read, two resources can contradict each other about it. */
function* checkClaims(composition: Composition, context: Context): Iterable<CompositionFinding> {
  const unread = resourcesOf(composition).filter(
    (each) => (isPicture(each) || each.kind === 'sound') && !findResourceFile(context, each),
  );
  for (const [id, [first, ...rest]] of groupBy(unread, ({ trackFileId }) => trackFileId)) {
    const findDifference = (other: Resource): string | undefined =>
      CLAIMS.find(([, of]) => of(first) !== undefined && (of(other) ?? of(first)) !== of(first))?.[0];
    const other = rest.find(findDifference);
    if (!other) continue;
    yield {
      rule: CPL_DUPLICATE_ID,
      message: `${other.label} names the same track file as ${lowerFirst(first.label)}, ${id}, but gives it another ${findDifference(other)}.`,
      line: other.element.line,
      assetId: id,
      reference: citeClause(composition, ...CLAUSES.file),
    };
  }
}

function* checkVersions({ element, standard }: Composition): Iterable<CompositionFinding> {
  if (standard !== 'imf') return;
  const versions = children(element, 'ContentVersionList', 'ContentVersion');
  for (const [, again] of findRepeats(versions, (each) => idOf(each))) {
    const message = `Two content versions have the Id ${quote(textOf(again, 'Id') ?? '')}.`;
    yield { rule: CPL_DUPLICATE_ID, message, line: lineOf(again, 'Id'), reference: 'ST 2067-3 6.1.9' };
  }
}

/** What a reel plays. Notes, markers and metadata may differ between two uses of one reel. */
function toPlayedKey({ resources }: Reel): string {
  const played = resources.filter(({ trackFileId }) => trackFileId);
  return String(played.map((each) => `${each.name} ${each.trackFileId} ${each.entryPoint} ${each.duration}`).sort());
}

/** Where each reel Id is first used: in the originals, and then in this one. */
const findFirstUses = memoize((context: Context) => {
  const uses = new Map<string | undefined, { composition: Composition; reel: Reel; number: number }>();
  for (const composition of [...(context.originals ?? []), context.package].flatMap((each) => each.compositions)) {
    for (const [index, reel] of composition.reels.entries()) {
      if (reel.id && !uses.has(reel.id)) uses.set(reel.id, { composition, reel, number: index + 1 });
    }
  }
  return uses;
});

function* checkBetween(composition: Composition, context: Context): Iterable<CompositionFinding> {
  if (composition.standard === 'imf') return;
  for (const [index, reel] of composition.reels.entries()) {
    const first = findFirstUses(context).get(reel.id);
    if (!first || first.composition.id === composition.id || toPlayedKey(first.reel) === toPlayedKey(reel)) continue;
    const where = context.package.compositions.includes(first.composition) ? '' : ' in the original version';
    yield {
      rule: CPL_DUPLICATE_ID,
      message: `Reel ${index + 1} has the same Id as reel ${first.number} of ${first.composition.path}${where}, ${reel.id}, but plays something else.`,
      line: lineOf(reel.element, 'Id'),
      reference: citeClause(composition, ...CLAUSES.reel),
    };
  }
}

export const IDS_CHECK: Check = createCompositionCheck(
  [CPL_DUPLICATE_ID],
  checkWithin,
  checkClaims,
  withOutlineCause(checkVersions),
  checkBetween,
);
