import { Assembly, optionsFor, type PackageOptions, type TrackChoice } from './assembly.js';
import type { HashAlgorithm } from './folder.js';
import type { TrackOptions } from './mxf/options.js';
import type { BuiltPackage, Role } from './package.js';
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
}

export function buildImf(options: ImfOptions = {}): BuiltPackage {
  const { edition = 2016, entryPoint = 0, resources = 1, markers = false, supplementalOf: original } = options;
  const assembly = new Assembly({ ...options, standard: 'imf', algorithm: options.hashAlgorithm, original });
  const tracks: [Role, TrackOptions, TrackChoice | undefined][] = [
    ['picture', { kind: 'picture' }, options.picture ?? true],
    ['sound', { kind: 'sound', channels: 2 }, options.sound ?? true],
    ['subtitle', { kind: 'timed-text' }, options.subtitles],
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
  const xml = imfPlaylist({ edition, id, title, editRate, entryPoint, segments, resources, markers });
  assembly.addDocument('cpl', 'cpl.xml', xml);
  return assembly.finish([[...built.assets]], edition === 2013 ? 'smpte' : 'imf');
}
