import { LimitError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { readStart } from '../storage/source.js';
import type { Storage, StoredFile } from '../storage/types.js';
import { parseXml } from '../xml/parse.js';
import type { Asset, Document, DocumentKind } from './model.js';
import { isImageOrFontName } from './names.js';
import { kindOfRoot, SNIFF_LENGTH, type Sniffed, sniff } from './sniff.js';

/** A file this small is read whole rather than sniffed first. */
const SMALL = 64 * 1024;
/** Past this, a file that claims to be XML must look like it before it is read whole. */
const LIKELY_XML = 4 * 1024 * 1024;

/** What a file is said to be, by its listing or its name. */
export interface Claims {
  type?: string;
  /** It is used as a document of this kind. */
  kind?: DocumentKind;
}

export type Content = Pick<Asset, 'content' | 'document'>;

function refuseLarge({ size }: StoredFile): void {
  if (size > LIMITS.xmlBytes) throw new LimitError('it is larger than 64 MiB, the limit for an XML document');
}

async function parse(
  path: string,
  bytes: Buffer,
  sniffed: Sniffed,
  claimed: DocumentKind | undefined,
): Promise<Document> {
  const xml = await parseXml(bytes);
  const seen =
    sniffed === 'xml' || sniffed === 'mxf' || sniffed === 'binary' || sniffed === 'other' ? undefined : sniffed;
  return { path, bytes, xml, kind: xml.root ? kindOfRoot(xml.root) : (seen ?? claimed ?? 'other') };
}

/** Whatever this file holds, it is taken for a volume index, so that it adds nothing to the package. */
async function readVolumeIndex(storage: Storage, path: string, file: StoredFile): Promise<Document> {
  const kind = 'volume-index';
  refuseLarge(file);
  const bytes = await readStart(storage, file);
  try {
    return { path, kind, bytes, xml: await parseXml(bytes) };
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    const message = 'it has far more markup than a volume index can have';
    return { path, kind, bytes, xml: { encoding: 'UTF-8', malformed: { message } } };
  }
}

/**
 * Decides how a file is to be read, and parses it if it is XML. Content decides, but where the packing list's Type and
 * the name agree on something that is not XML, they are believed, so that the scan is the only read of that file.
 * What claims to be XML or MXF and looks like neither is read as it claims, which says what is wrong with it.
 */
export async function readContent(
  storage: Storage,
  path: string,
  file: StoredFile,
  { type = '', kind }: Claims,
): Promise<Content> {
  if (kind === 'volume-index') return { content: 'xml', document: await readVolumeIndex(storage, path, file) };
  const claimsXml = kind !== undefined || /xml/i.test(type) || (type === '' && /\.xml$/i.test(path));
  const claimsMxf = !claimsXml && (/mxf/i.test(type) || /\.mxf$/i.test(path));
  if (claimsMxf && /mxf/i.test(type) && /\.mxf$/i.test(path)) return { content: 'mxf' };
  if (/png|ttf|font/i.test(type) && isImageOrFontName(path)) return { content: 'other' };

  const head = await readStart(storage, file, file.size <= (claimsXml ? LIKELY_XML : SMALL) ? file.size : SNIFF_LENGTH);
  const sniffed = sniff(head);
  if (sniffed === 'binary' && !kind && isImageOrFontName(path)) return { content: 'other' };
  const unknown = sniffed === 'binary' || sniffed === 'other' || sniffed === 'xml';
  if (sniffed === 'mxf' || (claimsMxf && unknown)) return { content: 'mxf' };
  if (sniffed === 'binary' && !claimsXml) return { content: 'other' };
  try {
    refuseLarge(file);
    const bytes = head.length === file.size ? head : await readStart(storage, file);
    return { content: 'xml', document: await parse(path, bytes, sniffed, kind) };
  } catch (error) {
    // A sidecar is only hashed, so it may be as large or as deep as it likes.
    if (error instanceof LimitError && sniffed === 'other' && !kind) return { content: 'other' };
    throw error;
  }
}
