import { groupBy } from '../../group.js';
import type { Asset, Package } from '../../package/model.js';
import { joinLocation } from '../../storage/location.js';
import { lineOf } from '../../xml/element.js';
import { type Context, type Draft, fileOf, finding, type Rule, type Subject } from '../rule.js';
import { MALFORMED } from '../xml.js';
import { type Use, usesOf } from './evidence.js';
import { failureFinding, missing } from './file.js';
import { pklUnlisted } from './lists.js';

const external: Rule = {
  code: 'cpl.external-asset',
  severity: 'warning',
  action: 'review',
  meaning:
    'The CPL uses an asset of another package, as a version file or a supplemental package does. That asset was not checked.',
  reference: 'ST 429-7 8.1.1',
  remedy: 'Name the original package with --ov, and ingest it before this one.',
};

const unresolved: Rule = {
  code: 'cpl.unresolved-asset',
  severity: 'error',
  action: 'remaster',
  meaning: 'The CPL uses an asset that is neither in its own package nor in any given with --ov.',
  reference: 'ST 429-7 8.1.1',
  remedy: 'Check that --ov names the very original that this version was made from, and ask for that one if not.',
};

/** The first use of each asset that is in none of the packages at hand. */
export function externalUses({ package: { compositions }, assets }: Context): Use[] {
  return [...usesOf(compositions)].flatMap(([id, uses]) => {
    // An unknown extension's Id need not name a file at all, unless it has a file's Hash or KeyId.
    const isFile = ({ composition, resource }: Use): boolean =>
      resource.kind !== 'unknown' || composition.standard === 'imf' || !!(resource.hash ?? resource.keyId);
    return assets.has(id) ? [] : (uses.find(isFile) ?? []);
  });
}

/** Why an original's packing lists do not vouch for an asset that it lends. */
function* listFaults(original: Package, context: Context, unlisted: Asset[]): Generator<Draft> {
  const lists = [...original.assets.values()].filter(
    ({ mapped, document }) => mapped?.packingList && !document?.xml.root,
  );
  for (const list of lists) {
    const { resolution, document } = list;
    const blame = fileOf(context, list);
    if (resolution?.status === 'failed') yield failureFinding(resolution.failure, blame);
    else if (!document)
      yield finding(missing, { ...blame, message: `The original's packing list, ${blame.file}, is not there.` });
    else {
      const message = `The original's packing list cannot be read as XML: ${document.xml.malformed?.message}.`;
      yield finding(MALFORMED, { ...blame, message });
    }
  }
  // Loose track files make no claim to be a package.
  if (lists.length > 0 || original.failures.length > 0 || !original.assetMap) return;
  for (const asset of unlisted) {
    const blame = fileOf(context, asset);
    const message = `${blame.file} is in no packing list of the original, so a server will not ingest it.`;
    yield finding(pklUnlisted, { ...blame, message });
  }
}

export const borrowing: Subject = {
  rules: [external, unresolved],
  *check(context) {
    const { originals } = context;
    const uses = externalUses(context);
    // What could not be read may hold the asset, so then it is not known to be absent.
    const unread = [context.package, ...(originals ?? [])].flatMap(({ location, failures }) =>
      failures.map(({ path, failure }) => ({ location, path, failure })),
    );
    const unlisted = groupBy(context.assets.values(), ({ home, listed }) => (listed.length === 0 ? home : undefined));
    for (const { location, path, failure } of unread) {
      if (location === context.package.location || (uses.length === 0 && !unlisted.has(location))) continue;
      yield failureFinding(failure, { file: joinLocation(location, path) });
    }
    for (const original of originals ?? []) {
      const lent = original.location === context.package.location ? undefined : unlisted.get(original.location);
      if (lent) yield* listFaults(original, context, lent);
    }
    for (const { composition, resource } of uses) {
      const assetId = resource.trackFileId;
      const where = {
        file: composition.path,
        line: lineOf(resource.element, composition.standard === 'imf' ? 'TrackFileId' : 'Id'),
        assetId,
      };
      yield originals && unread.length === 0
        ? finding(unresolved, {
            ...where,
            message: `${resource.label}: ${assetId} is neither in this package nor in any given with --ov.`,
          })
        : finding(external, {
            ...where,
            message: `${resource.label}: ${assetId} is in another package, and was not checked.`,
          });
    }
  },
};
