// Subtitles that are files of the package, as in Interop: the document, and fonts and images beside it.

import { posixPath } from '#platform';
import { memoize } from '../../base/collections.js';
import { quote } from '../../base/words.js';
import type { Asset, Package } from '../../package/model.js';
import { resolvePath } from '../../package/paths.js';
import {
  findEmptyReferences,
  findReferences,
  locateReference,
  type SubtitleReference,
} from '../../package/subtitle/references.js';
import { idOf, lineOf, type XmlElement } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { findOwner, hasUsableLists, locateAsset } from '../asset-facts.js';
import { findEntryCauses, findValueCauses } from '../causes.js';
import { XML_MALFORMED } from '../delivery/xml.js';
import { type Context, createFinding, type FindingCause, type RawFinding, WARNING } from '../rule.js';
import { capFindings, SUBTITLE_IDENTITY, SUBTITLE_RESOURCE } from './rules.js';

/** The element that holds the Id, by the document's root. */
const ID_ELEMENTS = new Map([
  ['DCSubtitle', 'SubtitleID'],
  ['SubtitleReel', 'Id'],
]);

/** What a package says of its files. */
interface FileIndex {
  owner: Package;
  byPath: Map<string, Asset>;
  /** Assets that are not where the asset map says, by their path in lower case. */
  absent: Map<string, Asset>;
  /** The file names of packing-list entries that have no path. The empty string stands for one without a name. */
  unplaced: Set<string>;
  /** Whether every packing list could be read, so that a file in none of them is truly unlisted. */
  hasLists: boolean;
}

/** What is wrong with a font or image. `description` follows its name in the message. */
interface ReferenceFault {
  description: string;
  /** Some servers will find the file. */
  isWarning?: boolean;
  causedBy?: FindingCause[];
}

function toLowerBaseName(path: string): string {
  return posixPath.basename(path.replaceAll('\\', '/')).toLowerCase();
}

const indexFiles = memoize((owner: Package): FileIndex => {
  const hasLists = owner.packingLists.length > 0 && hasUsableLists(owner);
  const index: FileIndex = { owner, byPath: new Map(), absent: new Map(), unplaced: new Set(), hasLists };
  for (const asset of owner.assets.values()) {
    const { resolution, pklEntries } = asset;
    if (!resolution) index.unplaced.add(toLowerBaseName(pklEntries[0]?.originalFileName ?? ''));
    else if (resolution.status !== 'found') index.absent.set(resolution.path.toLowerCase(), asset);
    else if (pklEntries.length > 0 || !index.byPath.has(resolution.path)) index.byPath.set(resolution.path, asset);
  }
  return index;
});

function findReferenceFault(
  context: Context,
  index: FileIndex,
  reference: SubtitleReference,
  folder: string,
): ReferenceFault | undefined {
  const { owner, byPath, absent, unplaced, hasLists } = index;
  const resolution = locateReference(owner, reference, folder);
  const { path } = resolution;
  const unlisted = { description: `but ${path} is in no packing list, so it will not be ingested` };
  if (resolution.status === 'outside') return { description: 'which is outside the package' };
  if (resolution.status === 'found') {
    const asset = byPath.get(path);
    // The file may be a packing-list entry that the asset map lacks. That has its own finding.
    const isOwn = owner === context.package;
    const unsure = !hasLists || (!asset && isOwn && (unplaced.has('') || unplaced.has(toLowerBaseName(path))));
    if (!asset?.pklEntries.length && !unsure) {
      return { ...unlisted, causedBy: isOwn ? findEntryCauses(owner.assetMap, ...owner.packingLists) : [] };
    }
    return resolution.wrongCase
      ? {
          description: `but the file is ${path}, and for some servers capital and small letters are different`,
          isWarning: true,
        }
      : undefined;
  }
  // An asset that is being verified has a finding of its own.
  if (context.assets.has(absent.get(path.toLowerCase())?.id ?? '')) return undefined;
  if (resolution.status === 'failed') return hasLists && unplaced.size === 0 ? unlisted : undefined;
  const fromRoot = resolvePath(owner.listing, reference.target);
  if (fromRoot.status === 'found' && byPath.get(fromRoot.path)?.pklEntries.length) {
    const description = "which is found from the package's folder, but not from the document's own";
    return { description, isWarning: true };
  }
  return { description: `but the package has no file ${quote(path)}` };
}

function* checkReferences(context: Context, asset: Asset, root: XmlElement): Iterable<RawFinding> {
  const owner = findOwner(context, asset);
  if (!owner) return;
  const file = locateAsset(context, asset);
  for (const { what, line } of findEmptyReferences(root)) {
    const message = `The document has ${what === 'font' ? 'a LoadFont' : 'an Image'} that names no file.`;
    yield createFinding(SUBTITLE_RESOURCE, { ...file, message, line, ...WARNING });
  }
  for (const reference of findReferences(root)) {
    const fault = findReferenceFault(context, indexFiles(owner), reference, posixPath.dirname(file.file));
    if (!fault) continue;
    const { description, causedBy, isWarning } = fault;
    const message = `The document names the ${reference.what} ${quote(reference.target)}, ${description}.`;
    const gentler = isWarning && WARNING;
    yield createFinding(SUBTITLE_RESOURCE, { ...file, message, line: reference.line, causedBy, ...gentler });
  }
}

export function* checkLoose(context: Context, asset: Asset): Iterable<RawFinding> {
  const { root, malformed } = asset.document?.xml ?? {};
  const file = locateAsset(context, asset);
  // The XML check covers the package's own documents, but not a borrowed one.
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
