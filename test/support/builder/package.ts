// A package that has been built, and what a test can do with it.
import { cpSync, existsSync } from 'node:fs';
import { Folder, type HashAlgorithm, tempDir } from './folder.js';
import type { ContentKey, Standard, TrackOptions } from './mxf/options.js';
import { type WrittenTrack, writeTrack } from './mxf/track-file.js';
import { type KdmOptions, makeKdm } from './xml/kdm.js';
import { isSigned, type SignOptions, signXml } from './xml/signature.js';

export type Role =
  | 'picture'
  | 'sound'
  | 'aux'
  | 'atmos'
  | 'iab'
  | 'mga'
  | 'isxd'
  | 'subtitle'
  | 'caption'
  | 'resource'
  | 'sidecar'
  | 'cpl'
  | 'pkl';

export interface Asset {
  id: string;
  file: string;
  role: Role;
  /** The packing list's Type. */
  type: string;
  /** As they were when the package was last sealed. */
  hash: string;
  size: number;
  algorithm: HashAlgorithm;
  track?: WrittenTrack;
}

export interface ResealOptions {
  /** Which signed documents to sign again: all by default, none, or those named. */
  resign?: boolean | string[];
}

/** The paths for `--kdm` and `--private-key`. */
export interface KdmFiles {
  kdm: string;
  privateKey: string;
}

export class BuiltPackage extends Folder {
  readonly standard: Standard;
  /** In the order in which they were written: a file comes before the documents that hold its hash. */
  assets: Asset[] = [];
  /** The content keys, those of borrowed files included. */
  keys: ContentKey[] = [];
  signing: SignOptions | undefined;

  constructor(standard: Standard, dir?: string) {
    super(dir);
    this.standard = standard;
  }

  get assetMap(): string {
    return this.standard === 'interop' ? 'ASSETMAP' : 'ASSETMAP.xml';
  }

  asset(file: string): Asset {
    const asset = this.assets.find((candidate) => candidate.file === file);
    if (!asset) throw new Error(`No ${file} among ${this.assets.map((other) => other.file).join(', ')}`);
    return asset;
  }

  id(file: string): string {
    return this.asset(file).id;
  }

  /** Writes a track file again, with the same Id and essence but for these changes. No XML is changed. */
  rewrap(file: string, changes: TrackOptions): this {
    const asset = this.asset(file);
    if (!asset.track) throw new Error(`${file} is not a track file`);
    asset.track = writeTrack(this.path(file), { ...asset.track.plan, ...changes });
    return this;
  }

  /** Signs a playlist or packing list now, and no other file. */
  sign(file: string, options: SignOptions = this.signing ?? {}): this {
    return this.write(file, signXml(this.text(file), options));
  }

  /**
   * Makes the hashes and sizes fit the files as they are now, as if the changes had been made in mastering.
   * Other edits to the XML are kept, and so is a hash or size that was changed by hand.
   */
  reseal({ resign = true }: ResealOptions = {}): this {
    for (const asset of this.assets.filter(({ file }) => existsSync(this.path(file)))) {
      const { file, role, hash, size } = asset;
      asset.hash = this.hash(file, asset.algorithm);
      if (asset.hash === hash) continue;
      const wanted = (role === 'cpl' || role === 'pkl') && (Array.isArray(resign) ? resign.includes(file) : resign);
      if (wanted && this.signing && isSigned(this.text(file))) asset.hash = this.sign(file).hash(file, asset.algorithm);
      asset.size = this.size(file);
      this.#restate(asset, hash, size);
    }
    return this;
  }

  /** An independent copy, in a new temporary folder by default. */
  copy(dir: string = tempDir()): BuiltPackage {
    cpSync(this.dir, dir, { recursive: true });
    const copy = new BuiltPackage(this.standard, dir);
    return Object.assign(copy, {
      assets: this.assets.map((asset) => ({ ...asset })),
      keys: this.keys,
      signing: this.signing,
    });
  }

  /** The path of a file for `--keys`, outside the package. */
  keysFile(keys: ContentKey[] = this.keys): string {
    const lines = keys.map(({ id, key }) => `${id.slice('urn:uuid:'.length)} ${key.toString('hex')}\n`);
    return new Folder().write('content.keys', lines.join('')).path('content.keys');
  }

  /** A KDM for the first composition and its recipient's private key, outside the package. */
  kdmFiles(options: Partial<KdmOptions> = {}): KdmFiles {
    const { xml, recipient } = makeKdm({ compositionId: this.id('cpl.xml'), keys: this.keys, ...options });
    const folder = new Folder().write('kdm.xml', xml).write('private.pem', recipient.privateKeyPem);
    return { kdm: folder.path('kdm.xml'), privateKey: folder.path('private.pem') };
  }

  #restate(asset: Asset, oldHash: string, oldSize: number): void {
    const sizes = new RegExp(`(${asset.id}(?:(?!Asset>)[^])*?(?:Size|Length)>)${oldSize}<`, 'i');
    const documents = this.assets.filter(({ role }) => role === 'cpl' || role === 'pkl').map(({ file }) => file);
    for (const file of [...documents, this.assetMap].filter((name) => existsSync(this.path(name)))) {
      // Latin-1 keeps every byte, whatever encoding a test has given the document.
      const before = this.read(file).toString('latin1');
      const hashed = before.replaceAll(oldHash, asset.hash);
      const listsSizes = file === this.assetMap || this.asset(file).role === 'pkl';
      const after = listsSizes ? hashed.replace(sizes, (_, start) => `${start}${asset.size}<`) : hashed;
      if (after !== before) this.write(file, Buffer.from(after, 'latin1'));
    }
  }
}
