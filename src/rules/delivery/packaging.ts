// What servers expect of an asset map and of packing lists, beyond their schemas. Of IMF, only that it is one volume.
import { groupBy } from '../../base/collections.js';
import { formatNumber, pluralize, quote } from '../../base/words.js';
import type { AssetMap, Package } from '../../package/model.js';
import { isAssetMapName, isVolumeIndexName } from '../../package/names.js';
import { child, integerOf, lineOf, textOf, type XmlElement } from '../../xml/element.js';
import { NS } from '../../xml/namespaces.js';
import { toCauses } from '../causes.js';
import { type Check, createFinding, type RawFinding, type Rule } from '../rule.js';
import { BV21_ERROR, UNPLAYABLE } from '../specs/grades.js';
import { listStandards } from '../standard.js';

const ASSETMAP_NAME: Rule = {
  code: 'assetmap.name',
  ...UNPLAYABLE,
  meaning:
    'The name of the asset map or of the volume index lacks .xml in a SMPTE package, or has it in an Interop one.',
  reference: 'ST 429-9 A.4',
  remedy: 'Rename the file as the message says. No hash covers it, so nothing else has to change.',
};

const ASSETMAP_VOLUME: Rule = {
  code: 'assetmap.volume',
  ...UNPLAYABLE,
  specs: { ...UNPLAYABLE.specs, imf: 'error' },
  isOncePerFile: true,
  meaning:
    'The asset map or the volume index says that the package is on more than one volume, or the asset map of an IMF package splits an asset into chunks. Servers read only one.',
  reference: 'ST 429-9 5.4',
  remedy: 'Have the asset map made again, for one volume.',
};

const PATH_LENGTH: Rule = {
  code: 'path.length',
  ...UNPLAYABLE,
  meaning: 'A path in a SMPTE asset map has more than 100 characters, or more than 10 parts.',
  reference: 'ST 429-9 A.2',
  remedy: 'Have the package made again with shorter file names.',
};

const PKL_DUPLICATE: Rule = {
  code: 'pkl.duplicate',
  ...UNPLAYABLE,
  meaning: 'A packing list or the asset map has the same entry twice.',
  reference: 'ST 429-8',
  remedy: 'Some servers stop the ingest. Have the list made again, with each asset once.',
};

const PKL_ANNOTATION: Rule = {
  code: 'pkl.annotation',
  ...BV21_ERROR,
  meaning:
    "A packing list has one CPL, and its AnnotationText is not that CPL's title. A server lists deliveries by it.",
  reference: 'RDD 52',
  remedy: 'Have the packing list made again.',
};

const MAX_PATH_LENGTH = 100;
const MAX_PATH_SEGMENTS = 10;

const formatMore = (count: number): string =>
  count > 1 ? ` The same is true of ${formatNumber(count - 1)} more.` : '';

function* checkNames({ standard, listing }: Package, { document }: AssetMap): Iterable<RawFinding> {
  const isSmpte = standard === 'smpte';
  // An asset map of the other standard has the right name for what it is.
  if ((document.xml.root?.namespace === NS.smpteAssetMap) !== isSmpte) return;
  for (const [stem, isName] of [
    ['ASSETMAP', isAssetMapName],
    ['VOLINDEX', isVolumeIndexName],
  ] as const) {
    const names = [...listing.keys()].filter(isName);
    const [file, expected] = [names[0], isSmpte ? `${stem}.xml` : stem];
    if (file === undefined || names.some((name) => name.length === expected.length)) continue;
    const message = `The package is ${isSmpte ? 'SMPTE' : 'Interop'}, so ${file} must be named ${expected}.`;
    yield createFinding(ASSETMAP_NAME, { file, message, expected, actual: file });
  }
}

function* checkVolumes({ documents }: Package, { document, entries }: AssetMap): Iterable<RawFinding> {
  const places: [file: string, parents: (XmlElement | undefined)[], name: string][] = [
    [document.path, [document.xml.root], 'VolumeCount'],
    [document.path, entries.flatMap(({ chunks }) => chunks.map(({ element }) => element)), 'VolumeIndex'],
  ];
  for (const { kind, path, xml } of documents) if (kind === 'volume-index') places.push([path, [xml.root], 'Index']);
  for (const [file, parents, name] of places) {
    // A value that is not a positive number has the schema's finding.
    const odd = parents.filter((parent) => (integerOf(parent, name, 1) ?? 1) !== 1);
    const actual = integerOf(odd[0], name);
    if (actual === undefined) continue;
    const message = `${name} is ${formatNumber(actual)}, not 1.${formatMore(odd.length)}`;
    yield createFinding(ASSETMAP_VOLUME, { file, message, line: child(odd[0], name)?.line, expected: 1, actual });
  }
}

/** An asset in chunks is not read, which has its own finding. IMF forbids it too. */
function* checkChunks({ document, entries }: AssetMap): Iterable<RawFinding> {
  const split = entries.filter(({ chunks }) => chunks.length > 1);
  if (!split[0]) return;
  const { id: assetId, chunks, element } = split[0];
  const message = `The asset ${assetId} is in ${formatNumber(chunks.length)} chunks, not in one.${formatMore(split.length)}`;
  yield createFinding(ASSETMAP_VOLUME, { file: document.path, message, line: element.line, assetId });
}

function* checkPathLengths({ document, entries }: AssetMap): Iterable<RawFinding> {
  const measure = (path: string): [length: number, segments: number] => [[...path].length, path.split('/').length];
  const long = entries
    .flatMap(({ id, chunks }) => chunks.map((chunk) => ({ id, ...chunk })))
    .filter(({ path }) => measure(path)[0] > MAX_PATH_LENGTH || measure(path)[1] > MAX_PATH_SEGMENTS);
  if (!long[0]) return;
  const { id: assetId, path, element } = long[0];
  const [length, segments] = measure(path);
  const [actual, expected, noun] =
    length > MAX_PATH_LENGTH ? [length, MAX_PATH_LENGTH, 'character'] : [segments, MAX_PATH_SEGMENTS, 'part'];
  const message = `The path ${quote(path, 60)} has ${pluralize(actual, noun)}, but the limit is ${expected}.${formatMore(long.length)}`;
  yield createFinding(PATH_LENGTH, {
    file: document.path,
    line: lineOf(element, 'Path'),
    assetId,
    message,
    expected,
    actual,
  });
}

function* checkRepeats<Entry extends { id: string; element: XmlElement }>(
  file: string,
  entries: Entry[],
  describe: (entry: Entry) => unknown[],
): Iterable<RawFinding> {
  const groups = groupBy(entries, (entry) => JSON.stringify([entry.id, ...describe(entry)]));
  const repeats = [...groups.values()].flatMap(([, again]) => again ?? []);
  if (!repeats[0]) return;
  const { id: assetId, element } = repeats[0];
  const message = `The entry for ${assetId} is there more than once.${formatMore(repeats.length)}`;
  yield createFinding(PKL_DUPLICATE, { file, line: element.line, assetId, message });
}

function* checkAnnotations({ packingLists, assets, compositions }: Package): Iterable<RawFinding> {
  const byPath = new Map(compositions.map((each) => [each.path, each]));
  for (const { document, entries } of packingLists) {
    // A document that is missing, or was not asked for, is taken for a CPL.
    const playlists = entries.filter(({ id, type = '' }) => {
      const kind = assets.get(id)?.document?.kind;
      return kind ? kind === 'cpl' : /xml/i.test(type);
    });
    const [id, ...others] = new Set(playlists.map((each) => each.id));
    const composition = others.length === 0 ? byPath.get(assets.get(id ?? '')?.document?.path ?? '') : undefined;
    const { root } = document.xml;
    if (!root || composition?.standard !== 'smpte') continue;
    const [expected, actual] = [textOf(composition.element, 'ContentTitleText'), textOf(root, 'AnnotationText')];
    if (expected === undefined || actual === expected) continue;
    const said = actual ? `has the AnnotationText ${quote(actual)}` : 'has no AnnotationText';
    const message = `The packing list ${said}, but the title of its CPL is ${quote(expected)}.`;
    yield createFinding(PKL_ANNOTATION, { file: document.path, line: lineOf(root, 'AnnotationText'), message });
  }
}

export const PACKAGING_CHECK: Check = {
  rules: [ASSETMAP_NAME, ASSETMAP_VOLUME, PATH_LENGTH, PKL_DUPLICATE, PKL_ANNOTATION],
  *run(context) {
    const { package: model } = context;
    const { standard, assetMap, packingLists, isTrackFile } = model;
    if (isTrackFile) return;
    if (assetMap) yield* checkVolumes(model, assetMap);
    if (assetMap && listStandards(context).includes('imf')) yield* checkChunks(assetMap);
    if (standard === 'imf') return;
    for (const { document, entries } of packingLists)
      yield* checkRepeats(document.path, entries, ({ hash, size, type }) => [hash?.value, size, type]);
    yield* checkAnnotations(model);
    if (!assetMap) return;
    for (const raw of checkNames(model, assetMap)) yield { ...raw, causedBy: toCauses('assetmap.missing') };
    if (standard === 'smpte') yield* checkPathLengths(assetMap);
    yield* checkRepeats(assetMap.document.path, assetMap.entries, ({ chunks }) => chunks.map(({ path }) => path));
  },
};
