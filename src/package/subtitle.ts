// The fonts and images that a subtitle document names.
import { posixPath } from '#platform';
import { groupBy } from '../base/group.js';
import { descendants, normalizeId, type XmlElement } from '../xml/element.js';
import type { Asset, Package, Resolution } from './model.js';
import { resolvePath } from './paths.js';

/** A font or image that a document names. */
export interface Reference {
  what: 'font' | 'image';
  /** A path, a name or a `urn:uuid:…`, as written. */
  target: string;
  line: number;
}

const TTML = 'http://www.w3.org/ns/ttml';

export function isTtml(root: XmlElement): boolean {
  return root.name === 'tt' && root.namespace === TTML;
}

/** Interop's DCSubtitle, and the 2007, 2010 and 2014 editions of ST 428-7. */
function cinemaReference({ name, attributes, text, line }: XmlElement): Reference | undefined {
  if (name === 'LoadFont') return { what: 'font', target: attributes.URI ?? text, line };
  return name === 'Image' ? { what: 'image', target: text, line } : undefined;
}

/** IMSC 1.0's `smpte:backgroundImage`, 1.1's `image` and 1.2's `font`. */
function* ttmlReferences({ name, namespace, attributes, children, line }: XmlElement): Iterable<Reference> {
  for (const [attribute, target] of Object.entries(attributes)) {
    if (attribute.endsWith('smpte-tt}backgroundImage')) yield { what: 'image', target, line };
  }
  if (namespace !== TTML || (name !== 'image' && name !== 'font')) return;
  // Several sources are alternatives, of which any will do.
  const target = attributes.src ?? (children.length === 1 ? children[0]?.attributes.src : undefined);
  if (target !== undefined) yield { what: name, target, line };
}

/** Each font and image outside the document, once. */
export function referencesOf(root: XmlElement): Reference[] {
  const ttml = isTtml(root);
  const found = new Map<string, Reference>();
  for (const element of descendants(root)) {
    for (const reference of ttml ? ttmlReferences(element) : [cinemaReference(element)]) {
      const target = reference?.target.trim();
      if (!reference || !target || found.has(target) || (ttml && /^(#|data:)/.test(target))) continue;
      found.set(target, { ...reference, target });
    }
  }
  return [...found.values()];
}

/** The places where a cinema document asks for a font or an image, and does not say which. */
export function* emptyReferencesOf(root: XmlElement): Iterable<Reference> {
  for (const element of descendants(root)) {
    const reference = cinemaReference(element);
    if (reference?.target.trim() === '') yield reference;
  }
}

/** A loose SMPTE document names its resources by Id: that of an asset, or a file's name. */
export function locateReference(home: Package, { what, target }: Reference, folder: string): Resolution {
  const id = normalizeId(target);
  if (!id.startsWith('urn:uuid:')) return resolvePath(home.listing, target, folder);
  const name = id.slice('urn:uuid:'.length);
  const found = (what === 'font' ? ['.ttf', '.otf'] : ['.png'])
    .map((extension) => resolvePath(home.listing, name + extension, folder))
    .find(({ status }) => status === 'found');
  return home.assets.get(id)?.resolution ?? found ?? resolvePath(home.listing, name, folder);
}

/** The assets that these loose subtitle documents of a package need, there or not. No CPL lists them. */
export function companionsOf(subtitles: Asset[], home: Package): Asset[] {
  const paths = subtitles.flatMap(({ document }) => {
    const root = document?.kind === 'subtitle' ? document.xml.root : undefined;
    const folder = posixPath.dirname(document?.path ?? '');
    // Some servers look from the package's folder instead.
    return (root ? referencesOf(root) : []).flatMap((reference) => {
      const own = locateReference(home, reference, folder);
      return own.status === 'missing' ? [own.path, locateReference(home, reference, '').path] : own.path;
    });
  });
  if (paths.length === 0) return [];
  const byPath = groupBy(home.assets.values(), ({ resolution }) => resolution?.path.toLowerCase());
  return [...new Set(paths.flatMap((path) => byPath.get(path.toLowerCase()) ?? []))];
}
