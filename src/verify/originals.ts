import { groupBy } from '../base/group.js';
import type { Asset, Package } from '../package/model.js';
import { companionsOf } from '../package/subtitle.js';
import { usesOf } from '../rules/evidence.js';

/** A copy that is there is preferred to one that may be, and that to one that is only listed. */
function worth(asset: Asset | undefined): number {
  return asset?.resolution ? 2 + ['failed', 'found'].indexOf(asset.resolution.status) : 0;
}

/** The assets that a version file may borrow, by Id. */
export function lendable(originals: Package[]): Map<string, Asset> {
  const assets = new Map<string, Asset>();
  for (const asset of originals.flatMap((original) => [...original.assets.values()])) {
    if (worth(asset) > worth(assets.get(asset.id))) assets.set(asset.id, asset);
  }
  return assets;
}

export function locationsOf(assets: Map<string, Asset>): Set<string> {
  return new Set(
    [...assets.values()].flatMap(({ resolution }) => (resolution?.status === 'found' ? resolution.file.location : [])),
  );
}

/** A package's own assets, and those that its compositions borrow. */
export function withBorrowed(
  model: Package,
  offered: Map<string, Asset>,
  originals: Package[] = [],
): Map<string, Asset> {
  const assets = new Map(model.assets);
  const played = [...usesOf(model.compositions).keys()].flatMap((id) =>
    assets.has(id) ? [] : (offered.get(id) ?? []),
  );
  const byHome = groupBy(played, ({ packageLocation: home }) => home);
  const companions = originals.flatMap((home) => companionsOf(byHome.get(home.location) ?? [], home));
  for (const asset of [...played, ...companions]) if (!assets.has(asset.id)) assets.set(asset.id, asset);
  return assets;
}
