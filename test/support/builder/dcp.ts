import { Assembly, numbered, optionsFor, type PackageOptions, type TrackChoice } from './assembly.js';
import type { TrackKind, TrackOptions } from './mxf/options.js';
import type { Asset, BuiltPackage, Role } from './package.js';
import { dcpPlaylist, type Reel } from './xml/dcp-playlist.js';
import { interopText } from './xml/timed-text.js';

export interface DcpOptions extends PackageOptions {
  standard?: 'smpte' | 'interop';
  reels?: number;
  stereo?: boolean;
  captions?: TrackChoice;
  /** ST 429-14 Aux Data. */
  aux?: TrackChoice;
  atmos?: TrackChoice;
  /** An ST 429-16 asset in the first reel. */
  metadata?: boolean;
  /** Each one after the first has its own sound, and shares the other files. */
  compositions?: number;
  /** A packing list for each composition, rather than one for all. */
  separatePackingLists?: boolean;
  /** Makes a version file, which borrows that package's picture and has all else of its own. */
  versionOf?: BuiltPackage;
}

/** Adds the document, font and image in a folder of their own, and returns the document. */
function addInteropText(assembly: Assembly, role: Role, reel: number, options: TrackOptions): Asset {
  const folder = `${role}_r${reel}`;
  const { id, xml, resources } = interopText(assembly.id(folder), reel);
  for (const resource of options.editResources?.(resources) ?? resources) {
    const [name, type] =
      resource.mimeType === 'image/png' ? ['image.png', 'image/png'] : ['font.ttf', 'application/ttf'];
    assembly.addFile('resource', `${folder}/${name}`, resource.id, resource.data, type);
  }
  return assembly.addFile(role, `${folder}/${role}.xml`, id, options.editDocument?.(xml) ?? xml);
}

/** The reels of one composition; `first` has those of the first, if this is a later one. */
function addReels(assembly: Assembly, options: DcpOptions, composition: number, first: Reel[] | undefined): Reel[] {
  const tracks: [Role, TrackKind, TrackChoice | undefined][] = [
    ['picture', options.stereo ? 'stereo' : 'picture', options.picture ?? true],
    ['sound', 'sound', options.sound ?? true],
    ['subtitle', 'timed-text', options.subtitles],
    ['caption', 'timed-text', options.captions],
    ['aux', 'aux', options.aux],
    ['atmos', 'atmos', options.atmos],
  ];
  return assembly.lengths(options.reels).map((frames, index) => {
    const reel = index + 1;
    const assets = tracks.flatMap(([role, kind, choice]) => {
      const track = optionsFor(choice, reel);
      if (!track) return [];
      if (first && role !== 'sound') return first[index]?.assets.filter((asset) => asset.role === role) ?? [];
      if (role === 'picture' && options.versionOf) return options.versionOf.asset(`picture_r${reel}.mxf`);
      if (kind === 'timed-text' && assembly.built.standard === 'interop') {
        return addInteropText(assembly, role, reel, track);
      }
      return assembly.addTrack(role, numbered(role, composition, `_r${reel}.mxf`), { kind, frames, ...track });
    });
    return { frames, assets };
  });
}

export function buildDcp(options: DcpOptions = {}): BuiltPackage {
  const { versionOf: original, entryPoint = 0, markers = false, metadata = false } = options;
  const standard = options.standard ?? (original?.standard === 'interop' ? 'interop' : 'smpte');
  const assembly = new Assembly({ ...options, standard, original });
  const { built, editRate } = assembly;
  const groups: Asset[][] = [];
  let first: Reel[] | undefined;
  for (let index = 0; index < (options.compositions ?? 1); index++) {
    const reels = addReels(assembly, options, index, first);
    first ??= reels;
    const file = numbered('cpl', index, '.xml');
    const title = index === 0 ? assembly.title : `${assembly.title} ${index + 1}`;
    const xml = dcpPlaylist({ standard, id: assembly.id(file), title, editRate, entryPoint, reels, markers, metadata });
    const used = new Set([assembly.addDocument('cpl', file, xml), ...reels.flatMap(({ assets }) => assets)]);
    groups.push(built.assets.filter((asset) => used.has(asset) || asset.role === 'resource'));
  }
  return assembly.finish(options.separatePackingLists ? groups : [[...built.assets]]);
}
