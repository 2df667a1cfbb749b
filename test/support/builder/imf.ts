import { Assembly, optionsFor, type PackageOptions, type TrackChoice } from './assembly.js';
import type { HashAlgorithm } from './folder.js';
import type { TrackOptions } from './mxf/options.js';
import type { Asset, BuiltPackage, Role } from './package.js';
import { imfPlaylist } from './xml/imf-playlist.js';

export interface ImfOptions extends PackageOptions {
  /** 2016 by default. 2013 has the older packing list; 2020 has the 2016 playlist with the 2020 core constraints. */
  edition?: 2013 | 2016 | 2020;
  /** Each has its own files. */
  segments?: number;
  /** Resources in each sequence, which all play the same file. */
  resources?: number;
  /** Not for 2013, which has only SHA-1. */
  hashAlgorithm?: HashAlgorithm;
  /** Makes a supplemental package, which borrows that package's picture and has all else of its own. */
  supplementalOf?: BuiltPackage;
  /** By default, the Application 2E that goes with the edition. */
  application?: string | false;
  iab?: TrackChoice;
  mga?: TrackChoice;
  isxd?: TrackChoice;
  /** Further documents, by their names. `id` is what each is listed under. */
  documents?: Record<string, (ids: { id: string; cpl: string; assets: Asset[] }) => string>;
}

const APPLICATIONS = { 2013: 'schemas/2067-21/2014', 2016: 'schemas/2067-21/2016', 2020: 'ns/2067-21/2020' };

export function buildImf(options: ImfOptions = {}): BuiltPackage {
  const { edition = 2016, entryPoint = 0, resources = 1, markers = false, supplementalOf: original } = options;
  const assembly = new Assembly({ ...options, standard: 'imf', algorithm: options.hashAlgorithm, original });
  const tracks: [Role, TrackOptions, TrackChoice | undefined][] = [
    ['picture', { kind: 'picture' }, options.picture ?? true],
    ['sound', { kind: 'sound', channels: 2 }, options.sound ?? true],
    ['subtitle', { kind: 'timed-text' }, options.subtitles],
    ['iab', { kind: 'iab' }, options.iab],
    ['mga', { kind: 'mga' }, options.mga],
    ['isxd', { kind: 'isxd' }, options.isxd],
  ];
  const segments = assembly.lengths(options.segments).map((frames, index) => {
    const assets = tracks.flatMap(([role, defaults, choice]) => {
      const file = `${role}_r${index + 1}.mxf`;
      const track = optionsFor(choice, index + 1);
      if (!track) return [];
      if (role === 'picture' && original) return original.asset(file);
      return assembly.addTrack(role, file, { ...defaults, frames, ...track });
    });
    return { frames, assets };
  });
  const { title, editRate, built } = assembly;
  const id = assembly.id('cpl.xml');
  const { application = `http://www.smpte-ra.org/${APPLICATIONS[edition]}` } = options;
  const xml = imfPlaylist({ edition, id, title, editRate, entryPoint, segments, resources, markers, application });
  assembly.addDocument('cpl', 'cpl.xml', xml);
  for (const [file, write] of Object.entries(options.documents ?? {}))
    assembly.addFile(
      'sidecar',
      file,
      assembly.id(file),
      write({ id: assembly.id(file), cpl: id, assets: built.assets }),
    );
  return assembly.finish([[...built.assets]], edition === 2013 ? 'smpte' : 'imf');
}
