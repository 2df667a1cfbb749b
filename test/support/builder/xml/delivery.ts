// Packing lists, asset maps and volume indexes.
import type { HashAlgorithm } from '../folder.js';
import type { Standard } from '../mxf/options.js';
import type { Asset } from '../package.js';
import { element, fields, ISSUE_DATE, ISSUER, xmlDocument } from './element.js';

const SMPTE_ASSET_MAP = 'http://www.smpte-ra.org/schemas/429-9/2007/AM';

export const PKL_NAMESPACES = {
  smpte: 'http://www.smpte-ra.org/schemas/429-8/2007/PKL',
  interop: 'http://www.digicine.com/PROTO-ASDCP-PKL-20040311#',
  imf: 'http://www.smpte-ra.org/schemas/2067-2/2016/PKL',
};

export const DIGEST_URIS: Record<HashAlgorithm, string> = {
  sha1: 'http://www.w3.org/2000/09/xmldsig#sha1',
  sha256: 'http://www.w3.org/2001/04/xmlenc#sha256',
  sha384: 'http://www.w3.org/2001/04/xmldsig-more#sha384',
  sha512: 'http://www.w3.org/2001/04/xmlenc#sha512',
};

export function hashAlgorithmElement(algorithm: HashAlgorithm): string {
  return element(`HashAlgorithm Algorithm="${DIGEST_URIS[algorithm]}"`, []);
}

export function packingList(version: Standard, id: string, title: string, assets: Asset[]): string {
  const entry = ({ id, hash, size, type, file, algorithm }: Asset): string =>
    element('Asset', [
      fields({ Id: id, Hash: hash, Size: size, Type: type, OriginalFileName: file }),
      version === 'imf' && hashAlgorithmElement(algorithm),
    ]);
  return xmlDocument(`PackingList xmlns="${PKL_NAMESPACES[version]}"`, [
    fields({ Id: id, AnnotationText: title, IssueDate: ISSUE_DATE, Issuer: ISSUER, Creator: ISSUER }),
    element('AssetList', assets.map(entry)),
  ]);
}

export function assetMap(standard: Standard, id: string, assets: Asset[]): string {
  const interop = standard === 'interop';
  const entry = ({ id, role, file, size }: Asset): string =>
    element('Asset', [
      fields({ Id: id, PackingList: role === 'pkl' ? 'true' : undefined }),
      element('ChunkList', [element('Chunk', [fields({ Path: file, VolumeIndex: 1, Offset: 0, Length: size })])]),
    ]);
  const issue = { VolumeCount: 1, IssueDate: ISSUE_DATE, Issuer: ISSUER };
  return xmlDocument(
    `AssetMap xmlns="${interop ? 'http://www.digicine.com/PROTO-ASDCP-AM-20040311#' : SMPTE_ASSET_MAP}"`,
    [
      fields(interop ? { Id: id, ...issue, Creator: ISSUER } : { Id: id, Creator: ISSUER, ...issue }),
      element('AssetList', assets.map(entry)),
    ],
  );
}

export function volumeIndex(standard: Standard): string {
  const namespace = standard === 'interop' ? 'http://www.digicine.com/PROTO-ASDCP-VL-20040311#' : SMPTE_ASSET_MAP;
  return xmlDocument(`VolumeIndex xmlns="${namespace}"`, [element('Index', 1)]);
}
