// Finds the package of a file that was given as the location: an asset map, a packing list, a CPL or a track file.
import pLimit from 'p-limit';
import { ReelcheckError } from '../base/errors.js';
import { baseName, joinLocation, parentLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import type { Listing, Storage, StoredFile } from '../storage/types.js';
import type { PackageRoot } from './find.js';
import { findNamedRoots, groupByPackage } from './folders.js';
import { isAssetMapName, isOsMetadata, isTrackFileName } from './names.js';
import { foldName } from './paths.js';
import { splitSharedFolder } from './shared-folder.js';
import { isUnrecognized, SNIFF_LENGTH, type SniffedKind, sniff } from './sniff.js';

const MAX_FOLDERS_ABOVE = 3;

/** The package in this very folder, whatever else lies below it. Of two in one folder, the one that has this file. */
async function listPackageAt(storage: Storage, folder: string, file: StoredFile): Promise<PackageRoot> {
  const listing = await storage.list(folder);
  const folders = findNamedRoots(listing);
  folders.set('', folders.get(''));
  const whole = groupByPackage(folder, listing, folders).roots[0] ?? { location: folder, listing };
  const roots = await splitSharedFolder(storage, whole);
  return roots.find((root) => findStoredPath(root.listing, file) !== undefined) ?? whole;
}

/** The nearest folder whose asset map names this file, which may be in a sub-folder of its package. */
async function findMappingFolder(storage: Storage, file: string): Promise<string | undefined> {
  let folder = parentLocation(file);
  for (let above = 0; above <= MAX_FOLDERS_ABOVE; above++, folder = parentLocation(folder)) {
    for (const name of ['ASSETMAP.xml', 'ASSETMAP']) {
      // A folder above may be unreadable, which only means that the package is not there.
      const entry = await storage.stat(joinLocation(folder, name)).catch(() => undefined);
      if (entry?.type !== 'file') continue;
      if (above === 0) return folder;
      const text = await readStart(storage, entry.file, 2 ** 24).catch(() => undefined);
      const mapped = foldName(text?.toString() ?? '').replaceAll('\\', '/');
      if (mapped.includes(foldName(`${baseName(parentLocation(file))}/${baseName(file)}`))) return folder;
    }
  }
  return undefined;
}

/** A file's path in the listing. Windows and macOS also open it by a name whose case or stored accents differ. */
function findStoredPath(listing: Listing, { location }: StoredFile): string | undefined {
  const pathWhere = (matches: (stored: string) => boolean): string | undefined =>
    [...listing].find(([, entry]) => entry.type === 'file' && matches(entry.file.location))?.[0];
  return pathWhere((stored) => stored === location) ?? pathWhere((stored) => foldName(stored) === foldName(location));
}

/** A track file with no asset map, and the packing lists beside it. Its folder may hold anything, so no more is read. */
async function listAroundTrackFile(storage: Storage, file: StoredFile): Promise<PackageRoot> {
  const location = parentLocation(file.location);
  const beside = [...(await storage.list(location, 1))].filter(([path]) => !path.includes('/') && !isOsMetadata(path));
  if (beside.some(([path]) => isAssetMapName(path))) return listPackageAt(storage, location, file);
  const lists = await pLimit(16).map(beside, async ([path, entry]) => {
    if (entry.type !== 'file' || !/\.xml$/i.test(path)) return [];
    // What cannot be read may be a packing list, so it is kept, and then reported.
    const kind = await readStart(storage, entry.file, SNIFF_LENGTH).then(sniff, () => 'pkl');
    return kind === 'pkl' ? [[path, entry] as const] : [];
  });
  return { location, listing: new Map([...lists.flat(), [baseName(file.location), { type: 'file', file }]]) };
}

export async function findPackageOfFile(storage: Storage, file: StoredFile, kind: SniffedKind): Promise<PackageRoot> {
  const [folder, name] = [parentLocation(file.location), baseName(file.location)];
  if (kind === 'asset-map') return { ...(await listPackageAt(storage, folder, file)), assetMap: name };
  if (kind === 'pkl' || kind === 'volume-index') return listPackageAt(storage, folder, file);
  const advice = kind === 'subtitle' ? ' It is a subtitle document: "reelcheck inspect" describes it.' : '';
  const refusal = new ReelcheckError(
    `${file.location} is not a package, an asset map, a CPL or a track file.${advice}`,
  );
  // A track file or a CPL may be too damaged to look like one.
  const isTrackFile = kind === 'mxf' || (isUnrecognized(kind) && isTrackFileName(name));
  const mayBeCpl = kind === 'cpl' || kind === 'xml' || (kind === 'binary' && /\.xml$/i.test(name));
  if (!isTrackFile && !mayBeCpl) throw refusal;
  const mapping = await findMappingFolder(storage, file.location);
  const root =
    isTrackFile && mapping === undefined
      ? await listAroundTrackFile(storage, file)
      : await listPackageAt(storage, mapping ?? folder, file);
  const only = findStoredPath(root.listing, file);
  if (only === undefined) throw refusal;
  return isTrackFile ? { ...root, only, isTrackFile } : { ...root, only };
}
