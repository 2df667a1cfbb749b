import { findArchiveSignature } from '../storage/archive/kinds.js';
import { child, type XmlElement } from '../xml/element.js';
import { looksLikeXml } from '../xml/encoding.js';
import { findRootName } from '../xml/models/index.js';
import type { DocumentKind } from './model.js';

export const SNIFF_LENGTH = 4096;

/** `xml` is XML whose root element could not be seen; `other` is XML whose root element is unknown. */
export type SniffedKind = DocumentKind | 'xml' | 'mxf' | 'binary';

export const isUnrecognized = (kind: SniffedKind) => kind === 'xml' || kind === 'other' || kind === 'binary';

const HEADER_PARTITION = Buffer.from('060e2b34020501010d0102010102', 'hex');

const KINDS = new Map<string, DocumentKind>([
  ['AssetMap', 'asset-map'],
  ['VolumeIndex', 'volume-index'],
  ['PackingList', 'pkl'],
  ['CompositionPlaylist', 'cpl'],
  ['DCSubtitle', 'subtitle'],
  ['SubtitleReel', 'subtitle'],
]);

/** Knows a CPL or a packing list by its children or its namespace, even if its root element has the wrong name. */
export function classifyRoot(root: XmlElement): DocumentKind {
  const meant =
    child(root, 'ReelList') || child(root, 'SegmentList') ? 'cpl' : KINDS.get(findRootName(root.namespace) ?? '');
  return KINDS.get(root.name) ?? (meant === 'cpl' || meant === 'pkl' ? meant : 'other');
}

/** What a file is, from its first bytes. It works on documents too damaged to parse. */
export function sniff(bytes: Buffer): SniffedKind {
  const head = bytes.subarray(0, SNIFF_LENGTH);
  // An archive that is not compressed shows the start of its first member, which may be a track file.
  if (findArchiveSignature(head)) return 'binary';
  if (head.includes(HEADER_PARTITION)) return 'mxf';
  if (!looksLikeXml(head)) return 'binary';
  const name = readRootName(head);
  return name ? (KINDS.get(name) ?? 'other') : 'xml';
}

/** The local name of the root element, if these first bytes are XML that shows it. */
export function readRootName(head: Buffer): string | undefined {
  if (!looksLikeXml(head)) return undefined;
  // Without its zero bytes, UTF-16 reads as ASCII.
  const text = head
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/<!--.*?(-->|$)/gs, '');
  return /<(?:[\w.-]+:)?([\w.-]+)[\s/>]/.exec(text)?.[1];
}
