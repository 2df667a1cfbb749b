// An original's asset map and packing lists, held to the ordinary checks as far as they speak of what it lends.

import { groupBy } from '../../base/group.js';
import type { Asset, Package } from '../../package/model.js';
import { toCauses } from '../causes.js';
import type { Check, Context, RawFinding } from '../rule.js';
import { FILES_CHECK } from './file.js';
import { LISTS_CHECK } from './lists.js';
import { XML_CHECK } from './xml.js';

/** These say why a borrowed asset is in no list, so that nothing vouches for it. */
const UNLISTED = /^(xml\.malformed|file\.missing|(pkl|assetmap)\.unlisted)$/;

const isListed = ({ assetMapEntry: mapped, pklEntries: listed }: Asset): boolean =>
  mapped !== undefined && listed.length > 0;

/** A package's own documents, and its packing lists, that could not be read. Any of them may hold or list an asset. */
export function unreadOf({ failures, assets }: Package): Package['failures'] {
  const packingLists = [...assets.values()].flatMap(({ assetMapEntry: mapped, resolution }) =>
    mapped?.packingList && resolution?.status === 'failed' ? resolution : [],
  );
  return [...failures, ...packingLists];
}

/** The original cut down to its map, the assets that it lends, and the packing lists that have them or may. */
function narrow(context: Context, original: Package, lent: Asset[]): Context {
  const paths = new Set(lent.flatMap(({ pklEntries: listed }) => listed.map(({ pkl }) => pkl)));
  const mayLend = !lent.every(isListed);
  const packingLists = [...original.assets.values()].filter(
    ({ assetMapEntry: mapped, resolution }) => paths.has(resolution?.path ?? '') || (mayLend && mapped?.packingList),
  );
  const documents = original.documents.filter(
    ({ kind, path }) => kind === 'asset-map' || paths.has(path) || (mayLend && kind === 'pkl'),
  );
  const byId = (assets: Asset[]): Map<string, Asset> => new Map(assets.map((asset) => [asset.id, asset]));
  const assets = byId([...lent, ...packingLists]);
  const { compositions } = context.package;
  // The files that it lends are checked with the version's own.
  return {
    ...context,
    package: { ...original, partial: true, failures: [], compositions, documents, assets },
    assets: byId(packingLists),
  };
}

function* checkOriginal(context: Context, original: Package, lent: Asset[]): Generator<RawFinding> {
  const isUnvouched = !lent.every(isListed);
  // What could not be read may be the list that is missed, and is reported as that.
  if (isUnvouched && unreadOf(original).length > 0) return;
  const narrowed = narrow(context, original, lent);
  // Loose files claim to be no package.
  const hasMap = narrowed.package.documents.some(({ kind }) => kind === 'asset-map');
  const errors = (hasMap ? [FILES_CHECK, LISTS_CHECK, XML_CHECK] : isUnvouched ? [XML_CHECK] : [])
    .flatMap(({ run: check }) => [...check(narrowed)])
    .filter(({ severity }) => severity === 'error');
  const cause = errors.find(({ code }) => isUnvouched && UNLISTED.test(code))?.code;
  // The hashes of what it lends are judged with the version's own.
  const hashLines = new Set(
    lent.flatMap(({ pklEntries: listed }) => listed.map(({ pkl, hash }) => hash?.isUnusable && `${pkl}:${hash.line}`)),
  );
  for (const raw of errors.filter(({ file, line }) => !hashLines.has(`${file}:${line}`))) {
    const placed = { ...raw, package: original.location, message: `In the original: ${raw.message}` };
    // The original may be on the server already, so the rest is no reason to send the version back.
    const inFiles = raw.causedBy?.filter(({ file }) => file !== undefined) ?? [];
    const causedBy = cause ? [...toCauses(cause), ...inFiles] : raw.causedBy;
    yield cause && UNLISTED.test(raw.code) ? placed : { ...placed, severity: 'warning', action: 'review', causedBy };
  }
}

export const ORIGINALS_CHECK: Check = {
  rules: [],
  *run(context) {
    const byHome = groupBy(context.assets.values(), ({ packageLocation: home }) => home);
    for (const original of context.originals ?? []) {
      const lent = original.location === context.package.location ? undefined : byHome.get(original.location);
      if (lent) yield* checkOriginal(context, original, lent);
    }
  },
};
