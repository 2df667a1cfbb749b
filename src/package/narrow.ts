import type { Asset, Package } from './model.js';
import { isAssetMapName, isVolumeIndexName } from './names.js';
import { resourcesOf } from './playback.js';
import { companionsOf } from './subtitle.js';

/** A package cut down to one CPL, the assets that it plays, and the lists that speak of them. */
export function narrowTo(whole: Package, cpl: string): Package {
  const compositions = whole.compositions.filter(({ path }) => path === cpl);
  const played = new Set(compositions.flatMap(resourcesOf).map((resource) => resource.trackFileId));
  const all = [...whole.assets.values()];
  const companions = new Set(
    companionsOf(
      all.filter(({ id }) => played.has(id)),
      whole,
    ),
  );
  const isOwn = ({ id, resolution }: Asset): boolean => played.has(id) || resolution?.path === cpl;
  // A packing list that cannot be read matters only if it may be this composition's.
  const lacksList = all.some((asset) => isOwn(asset) && asset.pklEntries.length === 0);
  const needed = (asset: Asset): boolean =>
    isOwn(asset) ||
    companions.has(asset) ||
    (lacksList && asset.assetMapEntry?.packingList === true && !asset.document?.xml.root);
  const own = all.filter(needed);
  const lists = new Set(own.flatMap(({ pklEntries: listed }) => listed.map(({ pkl }) => pkl)));
  const kept = all.filter((asset) => needed(asset) || lists.has(asset.resolution?.path ?? ''));
  const paths = new Set([cpl, ...lists, ...kept.map((asset) => asset.resolution?.path)]);
  return {
    ...whole,
    standard: compositions[0]?.standard ?? whole.standard,
    partial: true,
    compositions,
    assets: new Map(kept.map((asset) => [asset.id, asset])),
    packingLists: whole.packingLists.filter(({ document }) => lists.has(document.path)),
    documents: whole.documents.filter(({ path }) => paths.has(path) || isAssetMapName(path) || isVolumeIndexName(path)),
  };
}
