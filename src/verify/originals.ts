import { posix } from 'node:path';
import type { Asset, Package } from '../package/model.js';
import { usesOf } from '../rules/integrity/evidence.js';

/** The assets that a version file may borrow, by Id. A copy that is there is preferred to one that is only listed. */
export function lendable(originals: Package[]): Map<string, Asset> {
  const assets = new Map<string, Asset>();
  for (const asset of originals.flatMap((original) => [...original.assets.values()])) {
    if (asset.resolution && assets.get(asset.id)?.resolution?.status !== 'found') assets.set(asset.id, asset);
  }
  return assets;
}

export function locationsOf(assets: Map<string, Asset>): Set<string> {
  return new Set(
    [...assets.values()].flatMap(({ resolution }) => (resolution?.status === 'found' ? resolution.file.location : [])),
  );
}

/** The fonts and images of a loose subtitle document are not in the CPL, but lie in or below its folder. */
function companionsOf({ document, home }: Asset, offered: Map<string, Asset>): Asset[] {
  if (document?.kind !== 'subtitle') return [];
  const folder = posix.dirname(document.path);
  return [...offered.values()].filter(
    ({ content, resolution, listed, ...other }) =>
      other.home === home &&
      content === 'other' &&
      !/mxf|xml/i.test(listed[0]?.type ?? '') &&
      (folder === '.' || resolution?.path.startsWith(`${folder}/`)),
  );
}

/** A package's own assets, and those that its compositions borrow. */
export function withBorrowed(model: Package, offered: Map<string, Asset>): Map<string, Asset> {
  const assets = new Map(model.assets);
  for (const id of usesOf(model.compositions).keys()) {
    const borrowed = assets.has(id) ? undefined : offered.get(id);
    for (const asset of borrowed ? [borrowed, ...companionsOf(borrowed, offered)] : []) {
      if (!assets.has(asset.id)) assets.set(asset.id, asset);
    }
  }
  return assets;
}
