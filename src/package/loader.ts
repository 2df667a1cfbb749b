import pLimit from 'p-limit';
import { toFailure } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { formatNumber } from '../base/words.js';
import type { Storage, StoredFile } from '../storage/types.js';
import { readComposition } from './cpl/index.js';
import type { PackageRoot } from './find.js';
import { readPackingList } from './lists.js';
import type { Asset, Document, DocumentKind, Package } from './model.js';
import { resolveStored } from './paths.js';
import { type Claims, type Content, readContent } from './reader.js';

/** A package's model while it is being filled. A fault is left in the model for the rules, and never thrown. */
export class PackageLoader {
  readonly model: Package;
  readonly #storage: Storage;
  readonly #limit = pLimit(8);
  /** By path, so that a file listed twice is read once. */
  readonly #contents = new Map<string, Promise<Content>>();
  readonly #adopted = new Set<Document>();

  constructor(storage: Storage, { location, listing }: PackageRoot) {
    this.#storage = storage;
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

  asset(id: string): Asset {
    const { assets, location } = this.model;
    const asset = assets.get(id) ?? { id, pklEntries: [], content: 'other', packageLocation: location };
    assets.set(id, asset);
    return asset;
  }

  /** Rejects with a `ReadError` or a `LimitError`. */
  content(path: string, file: StoredFile, claims: Claims = {}): Promise<Content> {
    const content = this.#contents.get(path) ?? this.#limit(() => readContent(this.#storage, path, file, claims));
    this.#contents.set(path, content);
    return content;
  }

  /** Reads a file that is no asset. */
  async ownDocument(path: string, kind: DocumentKind): Promise<Document | undefined> {
    const resolution = resolveStored(this.model.listing, path);
    try {
      if (resolution.status === 'failed') this.model.failures.push({ path, failure: resolution.failure });
      if (resolution.status !== 'found') return undefined;
      const { document } = await this.content(resolution.path, resolution.file, { kind });
      if (document) this.adopt(document);
      return document;
    } catch (error) {
      this.model.failures.push({ path, failure: toFailure(error) });
      return undefined;
    }
  }

  /** Learns what assets are, and takes in the documents among them, in their order. */
  async open(assets: Asset[]): Promise<void> {
    await Promise.all(
      assets.map(async (asset) => {
        if (asset.resolution?.status !== 'found') return;
        const { path, file } = asset.resolution;
        const type = asset.pklEntries[0]?.type;
        const kind = asset.assetMapEntry?.packingList ? 'pkl' : /kind=cpl/i.test(type ?? '') ? 'cpl' : undefined;
        try {
          Object.assign(asset, await this.content(path, file, { type, kind }));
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
    if (!this.withinLimit(document, list.entries.length)) return;
    packingLists.push(list);
    for (const entry of list.entries) this.asset(entry.id).pklEntries.push(entry);
  }

  withinLimit({ path }: Document, assets: number): boolean {
    if (assets <= LIMITS.assets && this.model.assets.size <= LIMITS.assets) return true;
    const message = `the package has more than ${formatNumber(LIMITS.assets)} assets`;
    this.model.failures.push({ path, failure: { kind: 'limit', message } });
    return false;
  }
}
