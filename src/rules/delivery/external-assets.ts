import { groupBy } from '../../base/group.js';
import { lineOf } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { findValueCauses } from '../causes.js';
import { type Use, usesOf } from '../evidence.js';
import { type Check, type Context, finding, type Rule } from '../rule.js';
import { failureFinding } from './file.js';
import { unreadOf } from './originals.js';

const CPL_EXTERNAL_ASSET: Rule = {
  code: 'cpl.external-asset',
  severity: 'warning',
  action: 'review',
  holdsForBadCopy: true,
  meaning:
    'The CPL uses an asset of another package, as a version file or a supplemental package does. That asset was not checked.',
  reference: 'ST 429-7 8.1.1',
  remedy: 'Name the original package with --ov, and ingest it before this one.',
};

const CPL_UNRESOLVED_ASSET: Rule = {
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

export const EXTERNAL_ASSETS_CHECK: Check = {
  rules: [CPL_EXTERNAL_ASSET, CPL_UNRESOLVED_ASSET],
  *run(context) {
    const { originals, unsearched, assets, package: own } = context;
    const uses = externalUses(context);
    const irregular = groupBy(
      assets.values(),
      ({ packageLocation: home, assetMapEntry: mapped, pklEntries: listed }) =>
        mapped && listed[0] ? undefined : home,
    );
    // What could not be read may hold an asset, which is then not known to be absent.
    let unsure = unsearched !== undefined || unreadOf(own).length > 0;
    if (unsearched && uses.length > 0) yield failureFinding(unsearched.failure, { file: unsearched.location });
    for (const original of originals ?? []) {
      const { location } = original;
      const [unread, lent] = [unreadOf(original), irregular.get(location)];
      if (location === own.location || (uses.length === 0 && !lent)) continue;
      for (const { path, failure } of unread) yield failureFinding(failure, { file: path, package: location });
      unsure ||= unread.length > 0;
    }
    if (originals && unsure) return;
    for (const { composition, resource } of uses) {
      const assetId = resource.trackFileId;
      const where = {
        file: composition.path,
        line: lineOf(resource.element, composition.standard === 'imf' ? 'TrackFileId' : 'Id'),
        assetId,
        causedBy: findValueCauses(UUID, assetId),
      };
      yield originals
        ? finding(CPL_UNRESOLVED_ASSET, {
            ...where,
            message: `${resource.label}: ${assetId} is neither in this package nor in any given with --ov.`,
          })
        : finding(CPL_EXTERNAL_ASSET, {
            ...where,
            message: `${resource.label}: ${assetId} is in another package, and was not checked.`,
          });
    }
  },
};
