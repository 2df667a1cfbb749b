// Subtitles that are files of the package, as in Interop: the document, and fonts and images beside it.

import { posixPath } from '#platform';
import { memoize } from '../../base/memoize.js';
import type { Asset, Package } from '../../package/model.js';
import { resolvePath } from '../../package/paths.js';
import { emptyReferencesOf, locateReference, type Reference, referencesOf } from '../../package/subtitle.js';
import { idOf, lineOf, type XmlElement } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { quoted } from '../../xml/quote.js';
import { hasUsableLists } from '../asset-facts.js';
import { findEntryCauses, findValueCauses } from '../causes.js';
import { XML_MALFORMED } from '../delivery/xml.js';
import { type Cause, type Context, createFinding, locateAsset, type RawFinding, WARNING } from '../rule.js';
import { capFindings, SUBTITLE_IDENTITY, SUBTITLE_RESOURCE } from './rules.js';

/** The element that holds the Id, by the document's root. */
const ID_ELEMENTS = new Map([
  ['DCSubtitle', 'SubtitleID'],
  ['SubtitleReel', 'Id'],
]);

/** What a package says of its files. */
interface FileIndex {
  home: Package;
  byPath: Map<string, Asset>;
  /** Assets that are not where the asset map says, by their path in lower case. */
  absent: Map<string, Asset>;
  /** The file names of packing-list entries that nothing places; the empty string stands for one without a name. */
  unplaced: Set<string>;
  /** Whether every packing list could be read, so that being in none means something. */
  hasLists: boolean;
}

/** What is wrong, to follow the name of a font or image. */
interface ReferenceFault {
  description: string;
  /** Some servers will find the file. */
  isWarning?: boolean;
  causedBy?: Cause[];
}

function toLowerBaseName(path: string): string {
  return posixPath.basename(path.replaceAll('\\', '/')).toLowerCase();
}

const indexFiles = memoize((home: Package): FileIndex => {
  const whole = home.packingLists.length > 0 && hasUsableLists(home);
  const delivery: FileIndex = { home, byPath: new Map(), absent: new Map(), unplaced: new Set(), hasLists: whole };
  for (const asset of home.assets.values()) {
    const { resolution, pklEntries: listed } = asset;
    if (!resolution) delivery.unplaced.add(toLowerBaseName(listed[0]?.originalFileName ?? ''));
    else if (resolution.status !== 'found') delivery.absent.set(resolution.path.toLowerCase(), asset);
    else if (listed.length > 0 || !delivery.byPath.has(resolution.path)) delivery.byPath.set(resolution.path, asset);
  }
  return delivery;
});

function findReferenceFault(
  context: Context,
  delivery: FileIndex,
  reference: Reference,
  folder: string,
): ReferenceFault | undefined {
  const { home, byPath, absent, unplaced, hasLists: whole } = delivery;
  const resolution = locateReference(home, reference, folder);
  const { path } = resolution;
  const unlisted = { description: `but ${path} is in no packing list, so it will not be ingested` };
  if (resolution.status === 'outside') return { description: 'which is outside the package' };
  if (resolution.status === 'found') {
    const asset = byPath.get(path);
    // It may be the entry of a packing list that the asset map lacks, which is reported as that.
    const unsure =
      !whole || (!asset && home === context.package && (unplaced.has('') || unplaced.has(toLowerBaseName(path))));
    if (!asset?.pklEntries.length && !unsure) {
      return {
        ...unlisted,
        causedBy: home === context.package ? findEntryCauses(home.assetMap, ...home.packingLists) : undefined,
      };
    }
    return resolution.wrongCase
      ? { description: `but the file is ${path}, and some servers mind the case`, isWarning: true }
      : undefined;
  }
  // An asset that is being verified has a finding of its own.
  if (context.assets.has(absent.get(path.toLowerCase())?.id ?? '')) return undefined;
  if (resolution.status === 'failed') return whole && unplaced.size === 0 ? unlisted : undefined;
  const fromRoot = resolvePath(home.listing, reference.target);
  if (fromRoot.status === 'found' && byPath.get(fromRoot.path)?.pklEntries.length) {
    return {
      description: "which is found from the package's folder, but not from the document's own",
      isWarning: true,
    };
  }
  return { description: `but the package has no file ${quoted(path)}` };
}

function* checkReferences(context: Context, asset: Asset, root: XmlElement): Iterable<RawFinding> {
  const home = [context.package, ...(context.originals ?? [])].find(
    ({ location }) => location === asset.packageLocation,
  );
  if (!home) return;
  const file = locateAsset(context, asset);
  for (const { what, line } of emptyReferencesOf(root)) {
    const message = `The document has ${what === 'font' ? 'a LoadFont' : 'an Image'} that names no file.`;
    yield createFinding(SUBTITLE_RESOURCE, { ...file, message, line, ...WARNING });
  }
  for (const reference of referencesOf(root)) {
    const fault = findReferenceFault(context, indexFiles(home), reference, posixPath.dirname(file.file));
    if (!fault) continue;
    yield createFinding(SUBTITLE_RESOURCE, {
      ...file,
      message: `The document names the ${reference.what} ${quoted(reference.target)}, ${fault.description}.`,
      line: reference.line,
      causedBy: fault.causedBy,
      ...(fault.isWarning && WARNING),
    });
  }
}

export function* checkLoose(context: Context, asset: Asset): Iterable<RawFinding> {
  const { root, malformed } = asset.document?.xml ?? {};
  const file = locateAsset(context, asset);
  // The package's own documents are all held to XML's rules elsewhere.
  if (malformed && file.package) {
    const message = `The subtitle file cannot be read as XML: ${malformed.message}.`;
    yield createFinding(XML_MALFORMED, { ...file, message, line: malformed.line });
  }
  const element = root && ID_ELEMENTS.get(root.name);
  if (!root || !element) return;
  const actual = idOf(root, element) ?? null;
  if (actual !== asset.id) {
    const has = actual ? `has the ${element} ${actual.slice(0, 100)}` : `has no ${element}`;
    const message = `The document ${has}, but is listed as ${asset.id}.`;
    const [line, causedBy] = [lineOf(root, element), findValueCauses(UUID, asset.id)];
    yield createFinding(SUBTITLE_IDENTITY, { ...file, message, line, expected: asset.id, actual, causedBy });
  }
  yield* capFindings(checkReferences(context, asset, root));
}
