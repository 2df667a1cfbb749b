// The verdict of one composition. A finding counts against it, unless it is plainly about something that it does not need.

import type { Finding, Verdict } from '../api/verify.js';
import { memoize } from '../base/collections.js';
import type { Composition } from '../package/composition.js';
import type { Asset, Package } from '../package/model.js';
import { findSubtitleResources } from '../package/subtitle/references.js';
import { isFromFingerprint, listPlayedIds, locateAsset } from '../rules/asset-facts.js';
import { combineVerdicts, decideVerdict } from '../rules/judge.js';
import type { Context } from '../rules/rule.js';

/** The files that only some compositions may need, by their paths. A playlist need not be an asset. */
const indexFiles = memoize(
  ({ compositions, assets }: Package) =>
    new Map<string | undefined, Asset | undefined>([
      ...compositions.map(({ path }) => [path, undefined] as const),
      ...[...assets.values()].map((asset) => [asset.resolution?.path, asset] as const),
    ]),
);

/** Gives a test for the files of the package that a composition can do without. */
function createSpareTest(model: Package, { path }: Composition, played: Asset[]): (file: string) => boolean {
  const files = indexFiles(model);
  const own = played.filter(({ packageLocation }) => packageLocation === model.location);
  const assets = [files.get(path), ...own, ...findSubtitleResources(own, model)];
  const lists = assets.map((asset) => asset?.pklEntries.map(({ pkl }) => pkl) ?? []);
  const needed = new Set([path, ...assets.map((asset) => asset?.resolution?.path), ...lists.flat()]);
  // An asset that is in no packing list may belong in any of them.
  const needsAllLists = lists.some(({ length }) => length === 0);
  return (file) => {
    const asset = files.get(file);
    const isList = asset?.assetMapEntry?.packingList || asset?.document?.kind === 'pkl';
    return files.has(file) && !needed.has(file) && !(isList && needsAllLists);
  };
}

/** The verdict comes last of all, because an error in making the report is a finding too. */
export function createCompositionJudge(
  context: Context,
  composition: Composition,
): (findings: Finding[], strict: boolean) => Verdict {
  const ids = new Set(listPlayedIds(context, composition));
  const played = [...ids].flatMap((id) => context.assets.get(id) ?? []);
  const isSpare = createSpareTest(context.package, composition, played);
  const counts = ({ file, assetId = '', package: original }: Finding): boolean => {
    // This is reported once, in the first playlist that it applies to.
    if (ids.has(assetId) && !context.assets.has(assetId)) return true;
    if (original === undefined) return !isSpare(file);
    if (context.uses.has(assetId)) return ids.has(assetId);
    return played.length < ids.size || played.some((asset) => locateAsset(context, asset).package === original);
  };
  // An asset may go unread with no finding that says so: a fingerprint stood in for it, or the finding is ignored.
  const isAllRead = [...ids].every((id) => context.results.get(id)?.facts && !isFromFingerprint(context, id));
  return (findings, strict) =>
    combineVerdicts([decideVerdict(findings.filter(counts), strict), isAllRead ? 'pass' : 'incomplete']);
}
