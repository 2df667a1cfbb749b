import type { Standard } from '../api/verify.js';
import type { Failure } from '../base/errors.js';
import type { Listing, StoredFile } from '../storage/types.js';
import type { XmlDocument } from '../xml/document.js';
import type { XmlElement } from '../xml/element.js';
import type { Composition, DeclaredHash } from './composition.js';

export type DocumentKind = 'asset-map' | 'volume-index' | 'pkl' | 'cpl' | 'subtitle' | 'other';

/** An XML file of a package, read whole. */
export interface Document {
  /** Relative to the package, as stored. */
  path: string;
  /** Decided by the root element; for a malformed document, by how it is listed or used. */
  kind: DocumentKind;
  bytes: Buffer;
  xml: XmlDocument;
}

export interface Chunk {
  element: XmlElement;
  /** As written. */
  path: string;
  offset?: number;
  length?: number;
}

export interface AssetMapEntry {
  element: XmlElement;
  id: string;
  packingList: boolean;
  chunks: Chunk[];
}

export interface AssetMap {
  document: Document;
  entries: AssetMapEntry[];
}

export interface PackingListEntry {
  element: XmlElement;
  /** The path of the packing list. */
  pkl: string;
  id: string;
  hash?: DeclaredHash;
  size?: number;
  type?: string;
  originalFileName?: string;
}

export interface PackingList {
  document: Document;
  id?: string;
  entries: PackingListEntry[];
}

/** Where a path that a document gives leads. `path` is the stored one if there is one, else the written one. */
export type Resolution =
  /** `form` says what is irregular in how it is written; `target` is where a link takes it, out of the package. */
  | { status: 'found'; path: string; file: StoredFile; wrongCase: boolean; form?: string; target?: string }
  /** `what` is there instead of a file, if anything is. */
  | { status: 'missing'; path: string; what?: string }
  | { status: 'outside'; path: string }
  | { status: 'failed'; path: string; failure: Failure };

/** Everything that a package says of one Id. */
export interface Asset {
  id: string;
  assetMapEntry?: AssetMapEntry;
  /** One for each packing list that has it. */
  pklEntries: PackingListEntry[];
  /** Absent when nothing says where it is. */
  resolution?: Resolution;
  /** The path of a missing file that was found under another name, and the evidence that it is the same file. */
  renamed?: { path: string; by: 'Id' | 'hash' | 'size' };
  /** Present for XML. */
  document?: Document;
  /** How it is to be read. */
  content: 'xml' | 'mxf' | 'other';
  /** The location of the package that holds it. */
  packageLocation: string;
}

export interface Package {
  location: string;
  standard: Standard;
  /** Everything in its folder, except other packages. */
  listing: Listing;
  assetMap?: AssetMap;
  packingLists: PackingList[];
  /** The compositions to check: all, unless the location was one CPL. */
  compositions: Composition[];
  /** Every XML file that was read. */
  documents: Document[];
  /** By Id. */
  assets: Map<string, Asset>;
  /** Whether only one composition and its assets were asked for, or only one track file. */
  partial: boolean;
  /** Only one track file was asked for. It needs no asset map, packing list or CPL. */
  isTrackFile?: boolean;
  /** Files that are not assets, such as the asset map, and that could not be read. */
  failures: { path: string; failure: Failure }[];
}
