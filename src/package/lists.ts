// The asset map (ST 429-9) and the packing list (ST 429-8, ST 2067-2), in any of their dialects.
import { child, children, idOf, integerOf, textOf, type XmlElement } from '../xml/element.js';
import { readHash } from './hash.js';
import type { AssetMap, AssetMapEntry, Document, PackingList, PackingListEntry } from './model.js';

/** Entries without an Id are left out: the content model reports them. */
function readEntries<T>(document: Document, read: (element: XmlElement, id: string) => T): T[] {
  return children(document.xml.root, 'AssetList', 'Asset').flatMap((element) => {
    const id = idOf(element);
    return id ? [read(element, id)] : [];
  });
}

export function readAssetMap(document: Document): AssetMap {
  const entries = readEntries<AssetMapEntry>(document, (element, id) => ({
    element,
    id,
    // In Interop the element's presence is the flag.
    packingList: !['false', '0'].includes(textOf(element, 'PackingList')?.toLowerCase() ?? 'false'),
    chunks: children(child(element, 'ChunkList'), 'Chunk').map((chunk) => ({
      element: chunk,
      path: textOf(chunk, 'Path') ?? '',
      offset: integerOf(chunk, 'Offset', 0),
      length: integerOf(chunk, 'Length', 1),
    })),
  }));
  return { document, entries };
}

export function readPackingList(document: Document): PackingList {
  const entries = readEntries<PackingListEntry>(document, (element, id) => ({
    element,
    pkl: document.path,
    id,
    hash: readHash(element),
    size: integerOf(element, 'Size', 1),
    type: textOf(element, 'Type'),
    originalFileName: textOf(element, 'OriginalFileName'),
  }));
  return { document, id: idOf(document.xml.root), entries };
}
