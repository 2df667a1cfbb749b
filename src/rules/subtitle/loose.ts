// Subtitles that are files of the package, as in Interop: the document, and fonts and images beside it.

import { posixPath } from '#platform';
import type { Asset, Package } from '../../package/model.js';
import { resolvePath } from '../../package/paths.js';
import { emptyReferencesOf, locateReference, type Reference, referencesOf } from '../../package/subtitle.js';
import { idOf, lineOf, type XmlElement } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { quoted } from '../../xml/quote.js';
import { listsAreWhole } from '../asset-facts.js';
import { findEntryCauses, findValueCauses } from '../causes.js';
import { XML_MALFORMED } from '../delivery/xml.js';
import { type Cause, type Context, fileOf, finding, type RawFinding } from '../rule.js';
import { capped, SUBTITLE_IDENTITY, SUBTITLE_RESOURCE } from './rules.js';

/** The element that holds the Id, by the document's root. */
const ID_ELEMENTS = new Map([
  ['DCSubtitle', 'SubtitleID'],
  ['SubtitleReel', 'Id'],
]);

/** What a package says of its files. */
interface Delivery {
  home: Package;
  byPath: Map<string, Asset>;
  /** Assets that are not where the asset map says, by their path in lower case. */
  absent: Map<string, Asset>;
  /** The file names of packing-list entries that nothing places; the empty string stands for one without a name. */
  unplaced: Set<string>;
  /** Whether every packing list could be read, so that being in none means something. */
  whole: boolean;
}

/** What is wrong, to follow the name of a font or image. */
interface Trouble {
  words: string;
  /** Some servers will find the file. */
  gentle?: boolean;
  causedBy?: Cause[];
}

const deliveries = new WeakMap<Package, Delivery>();

function baseName(path: string): string {
  return posixPath.basename(path.replaceAll('\\', '/')).toLowerCase();
}

function deliveryOf(context: Context, home: Package): Delivery {
  const known = deliveries.get(home);
  if (known) return known;
  const whole = home.packingLists.length > 0 && listsAreWhole({ ...context, package: home });
  const delivery: Delivery = { home, byPath: new Map(), absent: new Map(), unplaced: new Set(), whole };
  for (const asset of home.assets.values()) {
    const { resolution, pklEntries: listed } = asset;
    if (!resolution) delivery.unplaced.add(baseName(listed[0]?.originalFileName ?? ''));
    else if (resolution.status !== 'found') delivery.absent.set(resolution.path.toLowerCase(), asset);
    else if (listed.length > 0 || !delivery.byPath.has(resolution.path)) delivery.byPath.set(resolution.path, asset);
  }
  deliveries.set(home, delivery);
  return delivery;
}

function troubleOf(context: Context, delivery: Delivery, reference: Reference, folder: string): Trouble | undefined {
  const { home, byPath, absent, unplaced, whole } = delivery;
  const resolution = locateReference(home, reference, folder);
  const { path } = resolution;
  const unlisted = { words: `but ${path} is in no packing list, so it will not be ingested` };
  if (resolution.status === 'outside') return { words: 'which is outside the package' };
  if (resolution.status === 'found') {
    const asset = byPath.get(path);
    // It may be the entry of a packing list that the asset map lacks, which is reported as that.
    const unsure = !whole || (!asset && home === context.package && (unplaced.has('') || unplaced.has(baseName(path))));
    if (!asset?.pklEntries.length && !unsure) {
      return {
        ...unlisted,
        causedBy: home === context.package ? findEntryCauses(home.assetMap, ...home.packingLists) : undefined,
      };
    }
    return resolution.wrongCase
      ? { words: `but the file is ${path}, and some servers mind the case`, gentle: true }
      : undefined;
  }
  // An asset that is being verified has a finding of its own.
  if (context.assets.has(absent.get(path.toLowerCase())?.id ?? '')) return undefined;
  if (resolution.status === 'failed') return whole && unplaced.size === 0 ? unlisted : undefined;
  const fromRoot = resolvePath(home.listing, reference.target);
  if (fromRoot.status === 'found' && byPath.get(fromRoot.path)?.pklEntries.length) {
    return { words: "which is found from the package's folder, but not from the document's own", gentle: true };
  }
  return { words: `but the package has no file ${quoted(path)}` };
}

function* checkReferences(context: Context, asset: Asset, root: XmlElement): Iterable<RawFinding> {
  const home = [context.package, ...(context.originals ?? [])].find(
    ({ location }) => location === asset.packageLocation,
  );
  if (!home) return;
  const file = fileOf(context, asset);
  for (const { what, line } of emptyReferencesOf(root)) {
    const message = `The document has ${what === 'font' ? 'a LoadFont' : 'an Image'} that names no file.`;
    yield finding(SUBTITLE_RESOURCE, {
      ...file,
      message,
      line,
      severity: 'warning',
      action: 'review',
    });
  }
  for (const reference of referencesOf(root)) {
    const trouble = troubleOf(context, deliveryOf(context, home), reference, posixPath.dirname(file.file));
    if (!trouble) continue;
    yield finding(SUBTITLE_RESOURCE, {
      ...file,
      message: `The document names the ${reference.what} ${quoted(reference.target)}, ${trouble.words}.`,
      line: reference.line,
      causedBy: trouble.causedBy,
      ...(trouble.gentle && { severity: 'warning', action: 'review' }),
    });
  }
}

export function* checkLoose(context: Context, asset: Asset): Iterable<RawFinding> {
  const { root, malformed } = asset.document?.xml ?? {};
  const file = fileOf(context, asset);
  // The package's own documents are all held to XML's rules elsewhere.
  if (malformed && file.package) {
    const message = `The subtitle file cannot be read as XML: ${malformed.message}.`;
    yield finding(XML_MALFORMED, { ...file, message, line: malformed.line });
  }
  const element = root && ID_ELEMENTS.get(root.name);
  if (!root || !element) return;
  const actual = idOf(root, element) ?? null;
  if (actual !== asset.id) {
    const has = actual ? `has the ${element} ${actual.slice(0, 100)}` : `has no ${element}`;
    const message = `The document ${has}, but is listed as ${asset.id}.`;
    const [line, causedBy] = [lineOf(root, element), findValueCauses(UUID, asset.id)];
    yield finding(SUBTITLE_IDENTITY, { ...file, message, line, expected: asset.id, actual, causedBy });
  }
  yield* capped(checkReferences(context, asset, root));
}
