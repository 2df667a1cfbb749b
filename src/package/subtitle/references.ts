// The fonts and images that a subtitle document names.
import { posixPath } from '#platform';
import { groupBy } from '../../base/collections.js';
import { descendants, normalizeId, type XmlElement } from '../../xml/element.js';
import type { Asset, Package, Resolution } from '../model.js';
import { resolvePath } from '../paths.js';

export interface SubtitleReference {
  what: 'font' | 'image';
  /** A path, a name or a `urn:uuid:…`, as written. */
  target: string;
  line: number;
}

const TTML = 'http://www.w3.org/ns/ttml';

export function isTtml(root: XmlElement): boolean {
  return root.name === 'tt' && root.namespace === TTML;
}

/** The reference that an element makes in Interop's DCSubtitle, or in ST 428-7 (2007, 2010 and 2014). */
function readCinemaReference({ name, attributes, text, line }: XmlElement): SubtitleReference | undefined {
  if (name === 'LoadFont') return { what: 'font', target: attributes.URI ?? text, line };
  return name === 'Image' ? { what: 'image', target: text, line } : undefined;
}

/** The references of IMSC: `smpte:backgroundImage` in 1.0, `image` in 1.1 and `font` in 1.2. */
function* readTtmlReferences({ name, namespace, attributes, children, line }: XmlElement): Iterable<SubtitleReference> {
  for (const [attribute, target] of Object.entries(attributes)) {
    if (attribute.endsWith('smpte-tt}backgroundImage')) yield { what: 'image', target, line };
  }
  if (namespace !== TTML || (name !== 'image' && name !== 'font')) return;
  // Several sources are alternatives, of which any will do.
  const target = attributes.src ?? (children.length === 1 ? children[0]?.attributes.src : undefined);
  if (target !== undefined) yield { what: name, target, line };
}

/** Each font and image outside the document, once. */
export function findReferences(root: XmlElement): SubtitleReference[] {
  const ttml = isTtml(root);
  const found = new Map<string, SubtitleReference>();
  for (const element of descendants(root)) {
    for (const reference of ttml ? readTtmlReferences(element) : [readCinemaReference(element)]) {
      const target = reference?.target.trim();
      const key = `${reference?.what} ${target}`;
      if (!reference || !target || found.has(key) || (ttml && /^(#|data:)/.test(target))) continue;
      found.set(key, { ...reference, target });
    }
  }
  return [...found.values()];
}

/** The places where a cinema document asks for a font or an image, and does not say which. */
export function* findEmptyReferences(root: XmlElement): Iterable<SubtitleReference> {
  for (const element of descendants(root)) {
    const reference = readCinemaReference(element);
    if (reference?.target.trim() === '') yield reference;
  }
}

/** A SMPTE subtitle document outside MXF names a resource by Id, which is an asset's Id or a file's name. */
export function locateReference(model: Package, { what, target }: SubtitleReference, folder: string): Resolution {
  const id = normalizeId(target);
  if (!id.startsWith('urn:uuid:')) return resolvePath(model.listing, target, folder);
  const name = id.slice('urn:uuid:'.length);
  const found = (what === 'font' ? ['.ttf', '.otf'] : ['.png'])
    .map((extension) => resolvePath(model.listing, name + extension, folder))
    .find(({ status }) => status === 'found');
  return model.assets.get(id)?.resolution ?? found ?? resolvePath(model.listing, name, folder);
}

/** The assets that these subtitle documents need, whether present or missing. No CPL lists them. */
export function findSubtitleResources(subtitles: Asset[], model: Package): Asset[] {
  const paths = subtitles.flatMap(({ document }) => {
    const root = document?.kind === 'subtitle' ? document.xml.root : undefined;
    const folder = posixPath.dirname(document?.path ?? '');
    // Some servers look from the package's folder instead.
    return (root ? findReferences(root) : []).flatMap((reference) => {
      const own = locateReference(model, reference, folder);
      return own.status === 'missing' ? [own.path, locateReference(model, reference, '').path] : own.path;
    });
  });
  if (paths.length === 0) return [];
  const byPath = groupBy(model.assets.values(), ({ resolution }) => resolution?.path.toLowerCase());
  return [...new Set(paths.flatMap((path) => byPath.get(path.toLowerCase()) ?? []))];
}
