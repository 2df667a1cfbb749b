// The assets that a composition takes from other packages, and the lists of the originals (`--ov`) that have them.
import type { Asset, Package } from '../../package/model.js';
import { findUnreadFiles, isFullyListed, narrowToBorrowed } from '../../package/resolve-assets.js';
import { lineOf } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { findValueCauses, toCauses } from '../causes.js';
import { type Check, type Context, createFinding, ERROR, type RawFinding, type Rule, WARNING } from '../rule.js';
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
  remedy: 'Name the original package with --ov, and ingest it before this one.',
};

const CPL_UNRESOLVED_ASSET: Rule = {
  code: 'cpl.unresolved-asset',
  ...ERROR,
  meaning: 'The CPL uses an asset that is neither in its own package nor in any given with --ov.',
  reference: 'ST 429-7 8.1.1',
  remedy: 'Check that --ov names the very original that this version was made from, and ask for that one if not.',
};

export const EXTERNAL_ASSETS_CHECK: Check = {
  rules: [CPL_EXTERNAL_ASSET, CPL_UNRESOLVED_ASSET],
  *run({ originals, externalUses, isExternalUnknown, unreadOvFiles }) {
    for (const { failure, ...location } of unreadOvFiles) yield toFailureFinding(failure, location);
    if (originals && isExternalUnknown) return;
    const [rule, state] = originals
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
    const placed = { ...raw, package: original.location, message: `In the original: ${raw.message}` };
    // An unlisted asset explains the other faults, and takes the place of any cause that names no file.
    const causedBy = cause ? [...toCauses(cause), ...(raw.causedBy ?? []).filter(({ file }) => file)] : raw.causedBy;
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
