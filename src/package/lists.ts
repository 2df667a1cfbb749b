// The asset map (ST 429-9) and the packing list (ST 429-8, ST 2067-2), in any of their dialects.
import { hashAlgorithmOf } from '../digest.js';
import { base64Of, child, children, idOf, integerOf, lineOf, textOf, type XmlElement } from '../xml/element.js';
import type { DeclaredHash } from './composition.js';
import type { AssetMap, AssetMapEntry, Document, PackingList, PackingListEntry } from './model.js';

/** The Hash of a packing list's asset or a playlist's resource: SHA-1, unless a HashAlgorithm says otherwise. */
export function readHash(element: XmlElement): DeclaredHash | undefined {
  const value = base64Of(element, 'Hash');
  if (!value) return undefined;
  const uri = child(element, 'HashAlgorithm')?.attributes.Algorithm;
  return { value, algorithm: uri === undefined ? 'sha1' : hashAlgorithmOf(uri), line: lineOf(element, 'Hash') };
}

/** Entries without an Id are left out: the content model reports them. */
function entriesOf<T>(document: Document, read: (element: XmlElement, id: string) => T): T[] {
  return children(document.xml.root, 'AssetList', 'Asset').flatMap((element) => {
    const id = idOf(element);
    return id ? [read(element, id)] : [];
  });
}

export function readAssetMap(document: Document): AssetMap {
  const entries = entriesOf<AssetMapEntry>(document, (element, id) => ({
    element,
    id,
    // In Interop the element's presence is the flag.
    packingList: !['false', '0'].includes(textOf(element, 'PackingList')?.toLowerCase() ?? 'false'),
    chunks: children(element, 'ChunkList', 'Chunk').map((chunk) => ({
      element: chunk,
      path: textOf(chunk, 'Path') ?? '',
      offset: integerOf(chunk, 'Offset'),
      length: integerOf(chunk, 'Length'),
    })),
  }));
  return { document, entries };
}

export function readPackingList(document: Document): PackingList {
  const entries = entriesOf<PackingListEntry>(document, (element, id) => ({
    element,
    pkl: document.path,
    id,
    hash: readHash(element),
    size: integerOf(element, 'Size'),
    type: textOf(element, 'Type'),
    originalFileName: textOf(element, 'OriginalFileName'),
  }));
  return { document, id: idOf(document.xml.root), entries };
}
