import pLimit from 'p-limit';
import { LimitError, toFailure } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { formatNumber } from '../base/words.js';
import { readStart } from '../storage/source.js';
import type { Storage, StoredFile } from '../storage/types.js';
import { parseXml } from '../xml/parse.js';
import { readComposition } from './cpl/index.js';
import type { PackageRoot } from './find.js';
import { readPackingList } from './lists.js';
import type { Asset, Document, DocumentKind, Package } from './model.js';
import { isImageOrFontName } from './names.js';
import { resolveStored } from './paths.js';
import { classifyRoot, isUnrecognized, SNIFF_LENGTH, sniff } from './sniff.js';

/** Reads the Id inside an MXF file; undefined if it has none. Rejects with a `ReadError`. */
export type IdReader = (file: StoredFile) => Promise<string | undefined>;

/** `contents` says, by path, what those files hold that cannot be read, as in a fingerprint. */
export type KnownRoot = PackageRoot & { contents?: ReadonlyMap<string, FileContent> };

/** Fills a package's model. A fault is never thrown: it is left in the model for the rules. */
export class PackageLoader {
  readonly model: Package;
  readonly storage: Storage;
  readonly identify: IdReader;
  readonly #limit = pLimit(8);
  /** By path, so that a file listed twice is read once. */
  readonly #contents = new Map<string, Promise<FileContent>>();
  readonly #adopted = new Set<Document>();

  constructor(storage: Storage, { location, listing, contents = new Map() }: KnownRoot, identify: IdReader) {
    for (const [path, content] of contents) this.#contents.set(path, Promise.resolve(content));
    this.storage = storage;
    this.identify = identify;
    this.model = {
      location,
      listing,
      standard: 'smpte',
      packingLists: [],
      compositions: [],
      documents: [],
      assets: new Map(),
      partial: false,
      failures: [],
    };
  }

  ensureAsset(id: string): Asset {
    const { assets, location } = this.model;
    const asset = assets.get(id) ?? { id, pklEntries: [], content: 'other', packageLocation: location };
    assets.set(id, asset);
    return asset;
  }

  /** Rejects with a `ReadError` or a `LimitError`. */
  readFile(path: string, file: StoredFile, claims: FileClaims = {}): Promise<FileContent> {
    const content = this.#contents.get(path) ?? this.#limit(() => readContent(this.storage, path, file, claims));
    this.#contents.set(path, content);
    return content;
  }

  /** Reads a document that is not an asset, such as the asset map. */
  async readOwnDocument(path: string, kind: DocumentKind): Promise<Document | undefined> {
    const resolution = resolveStored(this.model.listing, path);
    try {
      if (resolution.status === 'failed') this.model.failures.push({ path, failure: resolution.failure });
      if (resolution.status !== 'found') return undefined;
      const { document } = await this.readFile(resolution.path, resolution.file, { kind });
      if (document) this.adopt(document);
      return document;
    } catch (error) {
      this.model.failures.push({ path, failure: toFailure(error) });
      return undefined;
    }
  }

  /** Finds out what each asset holds, and adds the documents among them to the model, in order. */
  async readAssets(assets: Asset[]): Promise<void> {
    await Promise.all(
      assets.map(async (asset) => {
        if (asset.resolution?.status !== 'found') return;
        const { path, file } = asset.resolution;
        const type = asset.pklEntries[0]?.type;
        const kind = asset.assetMapEntry?.packingList ? 'pkl' : /kind=cpl/i.test(type ?? '') ? 'cpl' : undefined;
        try {
          Object.assign(asset, await this.readFile(path, file, { type, kind }));
        } catch (error) {
          asset.resolution = { status: 'failed', path, failure: toFailure(error) };
        }
      }),
    );
    for (const { document } of assets) if (document) this.adopt(document);
  }

  adopt(document: Document): void {
    if (this.#adopted.has(document)) return;
    this.#adopted.add(document);
    const { documents, compositions, packingLists } = this.model;
    const { root } = document.xml;
    documents.push(document);
    if (root && document.kind === 'cpl') compositions.push(readComposition(document.path, root));
    if (!root || document.kind !== 'pkl') return;
    const list = readPackingList(document);
    if (!this.checkAssetLimit(document, list.entries.length)) return;
    packingLists.push(list);
    for (const entry of list.entries) this.ensureAsset(entry.id).pklEntries.push(entry);
  }

  checkAssetLimit({ path }: Document, assets: number): boolean {
    if (assets <= LIMITS.assets && this.model.assets.size <= LIMITS.assets) return true;
    const message = `the package has more than ${formatNumber(LIMITS.assets)} assets`;
    this.model.failures.push({ path, failure: { kind: 'limit', message } });
    return false;
  }
}

/** A file this small is read whole rather than sniffed first. */
const MAX_UNSNIFFED_BYTES = 64 * 1024;
/** A larger file that claims to be XML must also look like XML before it is read whole. */
const MAX_UNSNIFFED_XML_BYTES = 4 * 1024 * 1024;

/** What a file is said to be, by its listing or its name. */
interface FileClaims {
  type?: string;
  /** It is used as a document of this kind. */
  kind?: DocumentKind;
}

export type FileContent = Pick<Asset, 'content' | 'document'>;

function refuseLarge({ size }: StoredFile): void {
  if (size > LIMITS.xmlBytes) throw new LimitError('it is larger than 64 MiB, the limit for an XML document');
}

/** The file counts as a volume index whatever it holds, so that it can add nothing to the package. */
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
 * Decides by its content how a file is to be read, and parses it if it is XML. If the listed Type and the name agree
 * on a format other than XML, they are believed, so that the scan is the only read of the file. A file that claims
 * to be XML or MXF and looks like neither is read as it claims, so that the reader can say what is wrong.
 */
async function readContent(
  storage: Storage,
  path: string,
  file: StoredFile,
  { type = '', kind }: FileClaims,
): Promise<FileContent> {
  if (kind === 'volume-index') return { content: 'xml', document: await readVolumeIndex(storage, path, file) };
  const claimsXml = kind !== undefined || /xml/i.test(type) || (type === '' && /\.xml$/i.test(path));
  const claimsMxf = !claimsXml && (/mxf/i.test(type) || /\.mxf$/i.test(path));
  if (claimsMxf && /mxf/i.test(type) && /\.mxf$/i.test(path)) return { content: 'mxf' };
  if (/png|ttf|font/i.test(type) && isImageOrFontName(path)) return { content: 'other' };

  const isSmall = file.size <= (claimsXml ? MAX_UNSNIFFED_XML_BYTES : MAX_UNSNIFFED_BYTES);
  const head = await readStart(storage, file, isSmall ? file.size : SNIFF_LENGTH);
  const sniffed = sniff(head);
  if (sniffed === 'binary' && !kind && isImageOrFontName(path)) return { content: 'other' };
  if (sniffed === 'mxf' || (claimsMxf && isUnrecognized(sniffed))) return { content: 'mxf' };
  if (sniffed === 'binary' && !claimsXml) return { content: 'other' };
  try {
    refuseLarge(file);
    const bytes = head.length === file.size ? head : await readStart(storage, file);
    const xml = await parseXml(bytes);
    const fallback = isUnrecognized(sniffed) ? (kind ?? 'other') : sniffed;
    return { content: 'xml', document: { path, bytes, xml, kind: xml.root ? classifyRoot(xml.root) : fallback } };
  } catch (error) {
    // A sidecar is only hashed, so the limits of an XML document do not apply to it.
    if (error instanceof LimitError && sniffed === 'other' && !kind) return { content: 'other' };
    throw error;
  }
}
