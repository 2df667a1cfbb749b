// Compares three hashes: the packing list's, the playlist's and the file's. The one that differs is at fault.

import { quote } from '../../base/words.js';
import type { DeclaredHash } from '../../package/composition.js';
import { nameAlgorithm } from '../../package/hash.js';
import type { Asset } from '../../package/model.js';
import type { AssetUse } from '../../package/resolve-assets.js';
import type { ScanFacts } from '../../scan/job.js';
import { DIGEST } from '../../xml/models/values.js';
import { NS } from '../../xml/namespaces.js';
import { hasUsableLists, locateAsset } from '../asset-facts.js';
import { findValueCauses, toBadCopyCauses, toCauses } from '../causes.js';
import { findMeasuredHash, isSameDigest, listDeclaredHashes, matchesAnyHash, matchesHash } from '../hashes.js';
import {
  type Check,
  createFinding,
  ERROR,
  type FileLocation,
  type RawFinding,
  type Rule,
  UNCHECKED,
  WARNING,
} from '../rule.js';

const FILE_HASH: Rule = {
  code: 'file.hash',
  severity: 'error',
  action: 'recopy',
  holdsForBadCopy: true,
  meaning: "The file's hash is neither the packing list's nor the CPL's: it has changed since the package was made.",
  reference: 'ST 429-8',
  remedy:
    'Copy the file again. Use --recheck to test for a bad cable or port, and "reelcheck diff" against a good copy to see what happened.',
};

const PKL_HASH: Rule = {
  code: 'pkl.hash',
  ...ERROR,
  meaning:
    "The file and the CPL agree on its hash, and the packing list's is another, or is no digest at all. With --quick: two packing lists disagree.",
  reference: 'ST 429-8',
  remedy:
    'The packing list must be made again. If it gave no digest at all, first compare the file with its source by "reelcheck diff".',
};

const CPL_HASH: Rule = {
  code: 'cpl.hash',
  ...ERROR,
  meaning: "The CPL's Hash is not the packing list's, and the file, if it was read, does not match the CPL's.",
  reference: 'ST 429-7 8.2.2',
  remedy: 'The CPL was made for another version of the file. It must be made again, and with it any KDM.',
};

const PKL_NO_HASH: Rule = {
  code: 'pkl.no-hash',
  ...WARNING,
  meaning:
    'Neither the packing list nor a CPL gives a hash for a file, so a change to it cannot be seen. Interop allows this.',
  remedy: 'Compare the file with its source by "reelcheck diff", or ask for a package with hashes.',
};

const PKL_HASH_ALGORITHM: Rule = {
  code: 'pkl.hash-algorithm',
  ...UNCHECKED,
  meaning: 'The packing list gives a hash in an algorithm other than SHA-1 or SHA-2, so it could not be checked.',
  reference: 'ST 2067-2',
  remedy: 'Ask for a package with SHA-1 hashes, which every implementation supports.',
};

function describeUnusable({ value, algorithm = 'sha1' }: DeclaredHash): string {
  if (/^[\da-f]{32,}$/i.test(value)) return 'in hexadecimal, not in base64';
  return `as ${quote(value)}, which is no ${nameAlgorithm(algorithm)} digest in base64`;
}

/** What is declared about one asset's hash, and what was measured. */
interface AssetHashes {
  asset: Asset;
  location: FileLocation;
  declared: DeclaredHash[];
  facts: ScanFacts | undefined;
  /** Whether the file matches any declared hash. Undefined if none could be compared. */
  intact: boolean | undefined;
}

const CPL_CLAUSES = { smpte: CPL_HASH.reference, interop: 'Interop CPL 6.2.2', imf: 'ST 2067-3 6.12.4' };

/** Whether any of these hashes can be compared with a file. */
const isComparable = (hashes: DeclaredHash[]): boolean =>
  hashes.some(({ isUnusable, fromHex: meant }) => !isUnusable || meant);

function* checkPackingLists({ asset, location, declared, facts, intact }: AssetHashes): Generator<RawFinding> {
  const describe = (file: string, hash: DeclaredHash, message: string, actual: string | undefined): RawFinding =>
    createFinding(PKL_HASH, { ...location, file, line: hash.line, message, expected: hash.value, actual });
  const entries = asset.pklEntries.flatMap(({ pkl, hash }) => (hash ? { pkl, ...hash } : []));
  for (const hash of entries.filter(({ isUnusable }) => isUnusable)) {
    const message = `The packing list gives the hash of ${location.file} ${describeUnusable(hash)}.${facts && !isComparable(declared) ? ' So a change to the file cannot be seen.' : ''}`;
    // The schema's finding for this value is made only for the package's own lists.
    const causedBy = location.package ? [] : findValueCauses(DIGEST, hash.value);
    yield { ...describe(hash.pkl, hash, message, findMeasuredHash(hash, facts)), causedBy };
  }
  const usable = entries.filter(({ isUnusable }) => !isUnusable);
  const odd = intact && usable.find((hash) => matchesHash(hash, facts) === false);
  if (odd) {
    const message = `The packing list has the wrong hash for ${location.file}: the file agrees with what the rest of the package says.`;
    yield { ...describe(odd.pkl, odd, message, findMeasuredHash(odd, facts)), causedBy: toBadCopyCauses(location) };
  }
  // Two lists may disagree about a file that was not hashed. The wrong one has less support, or else is the later one.
  const [first, ...others] = usable;
  if (intact !== undefined || !first) return;
  const rival = others.find(
    ({ algorithm, value }) => algorithm === first.algorithm && !isSameDigest(value, first.value),
  );
  if (!rival) return;
  const countAgreeing = (digest: string): number => declared.filter(({ value }) => isSameDigest(value, digest)).length;
  const [wrong, right] = countAgreeing(rival.value) > countAgreeing(first.value) ? [first, rival] : [rival, first];
  const message = `${wrong.pkl} and ${right.pkl} give different hashes for ${location.file}.`;
  yield describe(wrong.pkl, wrong, message, right.value);
}

function* checkFile(
  { asset, location, declared, facts, intact }: AssetHashes,
  rechecked: boolean,
): Generator<RawFinding> {
  const wrong = intact === false && declared.find((hash) => matchesHash(hash, facts) === false);
  if (!wrong) return;
  const again = rechecked
    ? " A second read gave the same hash, but it may have come from the system's cache. To test the drive, reconnect it and check again."
    : '';
  const message = `The file's hash is not the one in the ${asset.pklEntries.some(({ hash }) => hash === wrong) ? 'packing list' : 'CPL'}: it has changed since the package was made.${again}`;
  const values = { expected: wrong.value, actual: findMeasuredHash(wrong, facts) };
  yield createFinding(FILE_HASH, { ...location, message, ...values, causedBy: [{ code: 'file.size', ...location }] });
}

function* checkPlaylists(
  { asset, location: { file }, facts, intact }: AssetHashes,
  uses: AssetUse[],
): Generator<RawFinding> {
  const reported = new Set<string>();
  for (const { composition, resource } of uses) {
    const { hash, label } = resource;
    if (!hash?.algorithm || reported.has(composition.path + hash.value)) continue;
    if (!hash.isUnusable && matchesHash(hash, facts)) continue;
    const listed = asset.pklEntries.flatMap((entry) =>
      entry.hash?.algorithm === hash.algorithm && !entry.hash?.isUnusable ? (entry.hash ?? []) : [],
    );
    const agreesWithList = listed.length === 0 || listed.some(({ value }) => isSameDigest(value, hash.value));
    const isWrong = hash.isUnusable
      ? !asset.pklEntries.some((entry) => entry.hash?.value === hash.value)
      : !agreesWithList || (intact && matchesHash(hash, facts) === false);
    if (!isWrong) continue;
    reported.add(composition.path + hash.value);
    let message = intact
      ? `${label}: the playlist has the wrong hash for ${file}. The file agrees with the packing list, so the copy is good.`
      : `${label}: the playlist and the packing list give different hashes for ${file}.`;
    if (hash.isUnusable) message = `${label}: the playlist gives the hash of ${file} ${describeUnusable(hash)}.`;
    yield createFinding(CPL_HASH, {
      file: composition.path,
      line: hash.line,
      assetId: asset.id,
      message,
      expected: hash.value,
      actual: findMeasuredHash(hash, facts) ?? listed[0]?.value,
      reference: CPL_CLAUSES[composition.standard],
      causedBy: hash.isUnusable ? findValueCauses(DIGEST, hash.value) : [],
    });
  }
}

/** Reports a file that has no hash to be compared with. An unlisted asset has another finding instead. */
function* checkComparable(
  { asset, location, declared }: AssetHashes,
  hasLists: boolean,
  isAlone = false,
): Generator<RawFinding> {
  const { assetMapEntry, pklEntries } = asset;
  if (pklEntries.some(({ hash }) => hash && !hash.algorithm)) {
    const message = `A hash of ${location.file} is in an unknown algorithm, and was not checked.`;
    yield createFinding(PKL_HASH_ALGORITHM, { ...location, message });
    return;
  }
  const isListed = pklEntries.length > 0;
  if (isAlone && hasLists && asset.content === 'mxf' && !isListed && !assetMapEntry) {
    const message = `No packing list beside ${location.file} lists it. Its structure was checked, but there is no hash to compare it with.`;
    yield createFinding(PKL_NO_HASH, { ...location, message });
    return;
  }
  if (isComparable(declared) || !(location.package ? isListed || !assetMapEntry : isListed && hasLists)) return;
  // Only Interop's schema lets a packing list leave the hash out.
  const isRequired = !location.package && pklEntries.some(({ element }) => element.namespace !== NS.interopPkl);
  const unusable = pklEntries.some(({ hash }) => hash) ? PKL_HASH : CPL_HASH;
  const causedBy = toCauses(declared.length > 0 ? unusable.code : isRequired ? 'xml.schema' : undefined);
  const message = `Nothing gives a hash for ${location.file}, so a change to it cannot be seen.`;
  yield createFinding(PKL_NO_HASH, { ...location, message, causedBy });
}

export const HASHES_CHECK: Check = {
  rules: [FILE_HASH, PKL_HASH, CPL_HASH, PKL_NO_HASH, PKL_HASH_ALGORITHM],
  *run(context) {
    const hasLists = hasUsableLists(context.package);
    for (const asset of context.assets.values()) {
      if (asset.resolution?.status !== 'found') continue;
      const [declared, facts] = [listDeclaredHashes(asset, context), context.results.get(asset.id)?.facts];
      const location = locateAsset(context, asset);
      const hashes = { asset, location, declared, facts, intact: matchesAnyHash(declared, facts) };
      yield* checkPackingLists(hashes);
      yield* checkFile(hashes, context.rechecked);
      yield* checkPlaylists(hashes, context.uses.get(asset.id) ?? []);
      yield* checkComparable(hashes, hasLists, context.package.isTrackFile);
    }
  },
};
