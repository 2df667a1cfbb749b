// The assets that a composition takes from other packages, and the lists of the originals (OV) that have them.
import type { Asset, Package } from '../../package/model.js';
import { findUnreadFiles, isFullyListed, narrowToBorrowed } from '../../package/resolve-assets.js';
import { lineOf } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { findValueCauses, toCauses } from '../causes.js';
import { type Check, type Context, createFinding, type RawFinding, type Rule, WARNING } from '../rule.js';
import { FILES_CHECK, toFailureFinding } from './file.js';
import { LISTS_CHECK } from './lists.js';
import { XML_CHECK } from './xml.js';

const CPL_EXTERNAL_ASSET: Rule = {
  code: 'cpl.external-asset',
  ...WARNING,
  holdsForBadCopy: true,
  meaning:
    'The CPL uses an asset of another package, as a version file or a supplemental package does. That asset was not checked.',
  reference: 'ST 429-7 8.1.1',
  remedy: 'Ask for the original (OV) of this version file (VF), give its folder with --ov, and ingest it first.',
};

const CPL_UNRESOLVED_ASSET: Rule = {
  code: 'cpl.unresolved-asset',
  severity: 'error',
  // The version file itself may be good, so it is neither to be copied nor to be made again.
  action: 'review',
  meaning:
    'The CPL uses an asset that is not in its own package, nor in any given with --ov, nor in any other of the run.',
  reference: 'ST 429-7 8.1.1',
  remedy: 'Ask for the original (OV) that this version file (VF) was made from, and give its folder with --ov.',
};

export const EXTERNAL_ASSETS_CHECK: Check = {
  rules: [CPL_EXTERNAL_ASSET, CPL_UNRESOLVED_ASSET],
  *run({ isOvGiven, externalUses, isExternalUnknown, unreadOvFiles }) {
    for (const { failure, ...location } of unreadOvFiles) yield toFailureFinding(failure, location);
    if (isOvGiven && isExternalUnknown) return;
    const [rule, state] = isOvGiven
      ? [CPL_UNRESOLVED_ASSET, 'neither in this package nor in any given with --ov']
      : [CPL_EXTERNAL_ASSET, 'in another package, and was not checked'];
    for (const { composition, resource } of externalUses) {
      const { trackFileId: assetId, label, element } = resource;
      const line = lineOf(element, composition.standard === 'imf' ? 'TrackFileId' : 'Id');
      const message = `${label}: ${assetId} is ${state}.`;
      yield createFinding(rule, {
        file: composition.path,
        line,
        assetId,
        message,
        causedBy: findValueCauses(UUID, assetId),
      });
    }
  },
};

/** The codes that can say why a borrowed asset is missing from a list. */
const UNLISTED_CODES = /^(xml\.malformed|file\.missing|(pkl|assetmap)\.unlisted)$/;

/** Runs the ordinary checks on an original's lists, as far as they concern the borrowed assets. */
function* checkOriginal(context: Context, original: Package, borrowed: Asset[]): Generator<RawFinding> {
  const hasUnlisted = !borrowed.every(isFullyListed);
  // The missing list may be a file that could not be read, which is reported already.
  if (hasUnlisted && findUnreadFiles(original).length > 0) return;
  const narrowed = { ...context, ...narrowToBorrowed(original, borrowed) };
  // Loose files do not claim to be a package, so they need no lists.
  const hasAssetMap = original.documents.some(({ kind }) => kind === 'asset-map');
  const errors = (hasAssetMap ? [FILES_CHECK, LISTS_CHECK, XML_CHECK] : hasUnlisted ? [XML_CHECK] : [])
    .flatMap((check) => [...check.run(narrowed)])
    .filter(({ severity }) => severity === 'error');
  const cause = errors.find(({ code }) => hasUnlisted && UNLISTED_CODES.test(code))?.code;
  // The check of hashes reports an unusable hash of a borrowed asset.
  const hashLines = new Set(
    borrowed.flatMap(({ pklEntries }) => pklEntries.map(({ pkl, hash }) => hash?.isUnusable && `${pkl}:${hash.line}`)),
  );
  for (const raw of errors.filter(({ file, line }) => !hashLines.has(`${file}:${line}`))) {
    const own = raw.causedBy?.map((each) => (each.file ? { ...each, package: original.location } : each)) ?? [];
    const placed = { ...raw, causedBy: own, package: original.location, message: `In the original: ${raw.message}` };
    // An unlisted asset explains the other faults, and takes the place of any cause that names no file.
    const causedBy = cause ? [...toCauses(cause), ...own.filter(({ file }) => file)] : own;
    // The original may be on the server already, so those faults are no reason to reject the version file.
    yield cause && UNLISTED_CODES.test(raw.code) ? placed : { ...placed, ...WARNING, causedBy };
  }
}

export const ORIGINALS_CHECK: Check = {
  rules: [],
  *run(context) {
    for (const original of context.originals ?? []) {
      const borrowed = context.borrowed.get(original.location);
      if (borrowed) yield* checkOriginal(context, original, borrowed);
    }
  },
};
