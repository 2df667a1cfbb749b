// The steps that DCP and IMF packages share: adding files, and closing with packing lists and an asset map.
import { makeChain } from './certificates.js';
import type { HashAlgorithm } from './folder.js';
import { makeKey } from './mxf/encryption.js';
import type { Rate, Standard, TrackOptions } from './mxf/options.js';
import { type WrittenTrack, writeTrack } from './mxf/track-file.js';
import { type Asset, BuiltPackage, type Role } from './package.js';
import { type Seed, seededBytes, seededId } from './random.js';
import { assetMap, packingList, volumeIndex } from './xml/delivery.js';
import { type SignOptions, signXml } from './xml/signature.js';

/** Whether the package has this track, or options for its file, or those for each reel (from 1). */
export type TrackChoice = boolean | TrackOptions | ((reel: number) => boolean | TrackOptions);

export interface PackageOptions {
  /** Where to write; a new temporary folder by default. */
  dir?: string;
  /** Decides every Id and all the essence. */
  seed?: Seed;
  /** Gives other Ids to the same essence, as when a package is made again. */
  idSeed?: Seed;
  title?: string;
  /** Edit units in each reel's files, 24 by default; a list also sets the number of reels. */
  frames?: number | number[];
  editRate?: Rate;
  /** Edit units at the start of each file that do not play. */
  entryPoint?: number;
  /** Both are there by default. */
  picture?: TrackChoice;
  sound?: TrackChoice;
  subtitles?: TrackChoice;
  /** First and last frame of the composition. */
  markers?: boolean;
  encrypted?: boolean;
  /** By default, only if encrypted. */
  signed?: boolean | SignOptions;
  /** False states made-up hashes for the track files, to save reading huge ones that only `--quick` will see. */
  hashTracks?: boolean;
}

export interface AssemblyOptions extends PackageOptions {
  standard: Standard;
  algorithm?: HashAlgorithm;
  /** The package that files are borrowed from. */
  original?: BuiltPackage;
}

const KEY_TYPES: Partial<Record<Role, string>> = { picture: 'MDIK', sound: 'MDAK', aux: 'MDEK', atmos: 'MDEK' };
const INTEROP_TYPES: Partial<Record<Role, string>> = {
  picture: 'application/x-smpte-mxf;asdcpKind=Picture',
  sound: 'application/x-smpte-mxf;asdcpKind=Sound',
  subtitle: 'text/xml;asdcpKind=Subtitle',
  caption: 'text/xml;asdcpKind=Subtitle',
  cpl: 'text/xml;asdcpKind=CPL',
};

export function optionsFor(choice: TrackChoice | undefined, reel: number): TrackOptions | undefined {
  const chosen = typeof choice === 'function' ? choice(reel) : choice;
  return chosen === true ? {} : chosen || undefined;
}

export class Assembly {
  readonly built: BuiltPackage;
  readonly title: string;
  readonly editRate: Rate;
  readonly seed: string;
  readonly #options: AssemblyOptions;

  constructor(options: AssemblyOptions) {
    const { standard, dir, original, encrypted, signed = encrypted || Boolean(original?.keys.length) } = options;
    this.#options = options;
    this.built = new BuiltPackage(standard, dir);
    this.built.keys = [...(original?.keys ?? [])];
    if (signed) this.built.signing = { chain: makeChain(), ...(signed !== true && signed) };
    this.title = options.title ?? 'Test Card';
    this.editRate = options.editRate ?? original?.assets[0]?.track?.plan.editRate ?? [24, 1];
    this.seed = `${options.seed ?? 1}/${standard}${original ? `/${original.id('cpl.xml')}` : ''}`;
  }

  id(name: string): string {
    return seededId(`${this.seed}/${this.#options.idSeed ?? ''}/${name}`);
  }

  /** The length of each reel's files. */
  lengths(reels: number | undefined): number[] {
    const { frames, original } = this.#options;
    if (original) return original.assets.flatMap(({ role, track }) => (role === 'picture' && track?.duration) || []);
    return Array.isArray(frames) ? frames : Array(reels ?? 1).fill(frames ?? 24);
  }

  addTrack(role: Role, file: string, options: TrackOptions): Asset {
    const { standard, encrypted, hashTracks = true } = this.#options;
    const clip = standard === 'imf' && ['sound', 'iab', 'mga'].includes(role);
    const key = encrypted && !clip ? makeKey(this.id(file), KEY_TYPES[role] ?? 'MDSK') : undefined;
    const defaults = { standard, editRate: this.editRate, seed: `${this.seed}/${file}`, id: this.id(file), key };
    const track = writeTrack(this.built.path(file), { ...defaults, ...options });
    if (track.plan.key) this.built.keys.push(track.plan.key);
    return this.#list(role, file, track.id, 'application/mxf', track, hashTracks);
  }

  addFile(role: Role, file: string, id: string, data: string | Buffer, type = 'text/xml'): Asset {
    this.built.write(file, data);
    return this.#list(role, file, id, type);
  }

  /** A playlist or packing list, signed if the package is. */
  addDocument(role: 'cpl' | 'pkl', file: string, xml: string): Asset {
    const { signing } = this.built;
    return this.addFile(role, file, this.id(file), signing ? signXml(xml, signing) : xml);
  }

  /** Writes a packing list for each group of assets, and the asset map. */
  finish(groups: Asset[][], pklVersion: Standard = this.built.standard): BuiltPackage {
    const { built } = this;
    groups.forEach((assets, index) => {
      const file = numbered('pkl', index, '.xml');
      this.addDocument('pkl', file, packingList(pklVersion, this.id(file), this.title, assets));
    });
    built.write(built.assetMap, assetMap(built.standard, this.id('asset map'), built.assets));
    return built.write(built.assetMap.replace('ASSETMAP', 'VOLINDEX'), volumeIndex(built.standard));
  }

  #list(role: Role, file: string, id: string, usualType: string, track?: WrittenTrack, measure = true): Asset {
    const { standard, algorithm = 'sha1' } = this.#options;
    const type = (standard === 'interop' && INTEROP_TYPES[role]) || usualType;
    const hash = measure ? this.built.hash(file, algorithm) : seededBytes(id, 20).toString('base64');
    const asset = { id, file, role, type, hash, size: this.built.size(file), algorithm, track };
    this.built.assets.push(asset);
    return asset;
  }
}

/** `cpl.xml`, `cpl2.xml`, `cpl3.xml`… */
export function numbered(stem: string, index: number, ending: string): string {
  return `${stem}${index === 0 ? '' : index + 1}${ending}`;
}
