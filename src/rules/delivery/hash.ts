// The hash three ways: the packing list's, the playlist's and the file's. The odd one out is blamed.

import type { DeclaredHash } from '../../package/composition.js';
import { nameAlgorithm } from '../../package/hash.js';
import type { Asset } from '../../package/model.js';
import type { ScanFacts } from '../../scan/job.js';
import { DIGEST } from '../../xml/models/values.js';
import { NS } from '../../xml/namespaces.js';
import { quoted } from '../../xml/quote.js';
import { hasUsableLists, isSameDigest, listDeclaredHashes, matchesAnyHash, matchesHash } from '../asset-facts.js';
import { findValueCauses, toBadCopyCauses, toCauses } from '../causes.js';
import { type Check, type Context, createFinding, locateAsset, type RawFinding, type Rule } from '../rule.js';
import { XML_SCHEMA } from './xml.js';

const FILE_HASH: Rule = {
  code: 'file.hash',
  severity: 'error',
  action: 'recopy',
  holdsForBadCopy: true,
  meaning: "The file's hash is neither the packing list's nor the CPL's: it has changed since the package was made.",
  reference: 'ST 429-8',
  remedy:
    'Copy the file again. Use --recheck to rule out a bad cable or port, and "reelcheck diff" against a good copy to see what happened.',
};

const PKL_HASH: Rule = {
  code: 'pkl.hash',
  severity: 'error',
  action: 'remaster',
  meaning:
    "The file and the CPL agree on its hash, and the packing list's is another, or is no digest at all. With --quick: two packing lists disagree.",
  reference: 'ST 429-8',
  remedy:
    'The packing list must be made again. If it gave no digest at all, first compare the file with its source by "reelcheck diff".',
};

const CPL_HASH: Rule = {
  code: 'cpl.hash',
  severity: 'error',
  action: 'remaster',
  meaning: "The CPL's Hash is not the packing list's, and the file, if it was read, is not on the CPL's side.",
  reference: 'ST 429-7 8.2.2',
  remedy: 'The CPL was made for another version of the file. It must be made again, and with it any KDM.',
};

const PKL_NO_HASH: Rule = {
  code: 'pkl.no-hash',
  severity: 'warning',
  action: 'review',
  meaning:
    'Neither the packing list nor a CPL gives a hash for a file, so a change to it cannot be seen. Interop allows this.',
  remedy: 'Compare the file with its source by "reelcheck diff", or ask for a package with hashes.',
};

const PKL_HASH_ALGORITHM: Rule = {
  code: 'pkl.hash-algorithm',
  severity: 'warning',
  action: 'recheck',
  incomplete: true,
  meaning: 'The packing list gives a hash in an algorithm other than SHA-1 or SHA-2, so it could not be checked.',
  reference: 'ST 2067-2',
  remedy: 'Ask for a package with SHA-1 hashes, which every implementation supports.',
};

function findMeasuredHash({ algorithm }: DeclaredHash, facts: ScanFacts | undefined): string | undefined {
  return algorithm && facts?.hashes[algorithm];
}

function describeUnusable({ value, algorithm = 'sha1' }: DeclaredHash): string {
  if (/^[\da-f]{32,}$/i.test(value)) return 'in hexadecimal, not in base64';
  return `as ${quoted(value)}, which is no ${nameAlgorithm(algorithm)} digest in base64`;
}

/** Whether any of these can be held against the file. */
const isComparable = (hashes: DeclaredHash[]): boolean => hashes.some(({ isUnusable, meant }) => !isUnusable || meant);

function* checkPackingLists(context: Context, asset: Asset, declared: DeclaredHash[]): Generator<RawFinding> {
  const facts = context.results.get(asset.id)?.facts;
  const location = locateAsset(context, asset);
  const intact = matchesAnyHash(declared, facts);
  for (const { hash, pkl } of asset.pklEntries) {
    if (!hash?.isUnusable) continue;
    const message = `The packing list gives the hash of ${location.file} ${describeUnusable(hash)}.${facts && !isComparable(declared) ? ' So a change to the file cannot be seen.' : ''}`;
    const values = { expected: hash.value, actual: findMeasuredHash(hash, facts) };
    // An original's documents are not held to their content models.
    const causedBy = location.package ? undefined : findValueCauses(DIGEST, hash.value);
    yield createFinding(PKL_HASH, { ...location, file: pkl, line: hash.line, message, ...values, causedBy });
  }
  for (const { hash, pkl } of intact ? asset.pklEntries : []) {
    if (!hash || hash.isUnusable || matchesHash(hash, facts) !== false) continue;
    const message = `The packing list has the wrong hash for ${location.file}: the file agrees with what the rest of the package says.`;
    const values = { expected: hash.value, actual: findMeasuredHash(hash, facts) };
    yield createFinding(PKL_HASH, {
      ...location,
      file: pkl,
      line: hash.line,
      message,
      ...values,
      causedBy: toBadCopyCauses(location),
    });
    return;
  }
  const wrong = intact === false ? declared.find((hash) => matchesHash(hash, facts) === false) : undefined;
  if (!wrong) return;
  const again = context.rechecked
    ? " A second read gave the same hash, but the system's cache may have served it: to rule out the drive, reconnect it and check again."
    : '';
  const message = `The file's hash is not the one in the ${asset.pklEntries.some(({ hash }) => hash === wrong) ? 'packing list' : 'CPL'}: it has changed since the package was made.${again}`;
  const causedBy = [{ code: 'file.size', file: location.file, package: location.package }];
  yield createFinding(FILE_HASH, {
    ...location,
    message,
    expected: wrong.value,
    actual: findMeasuredHash(wrong, facts),
    causedBy,
  });
}

/** Packing lists that disagree about a file that was not hashed. One is wrong: that which no playlist is with, or the later. */
function* checkConflictingLists(context: Context, asset: Asset, declared: DeclaredHash[]): Generator<RawFinding> {
  if (matchesAnyHash(declared, context.results.get(asset.id)?.facts) !== undefined) return;
  const [first, ...others] = asset.pklEntries.flatMap(({ pkl, hash }) =>
    hash && !hash.isUnusable ? { pkl, ...hash } : [],
  );
  const rival = others.find(
    ({ algorithm, value }) => algorithm === first?.algorithm && !isSameDigest(value, first?.value ?? ''),
  );
  if (!first || !rival) return;
  const countAgreeing = (hash: DeclaredHash): number =>
    declared.filter(({ value }) => isSameDigest(value, hash.value)).length;
  const [wrong, right] = countAgreeing(rival) > countAgreeing(first) ? [first, rival] : [rival, first];
  const location = locateAsset(context, asset);
  const message = `${wrong.pkl} and ${right.pkl} give different hashes for ${location.file}.`;
  yield createFinding(PKL_HASH, {
    ...location,
    file: wrong.pkl,
    line: wrong.line,
    message,
    expected: wrong.value,
    actual: right.value,
  });
}

function* checkPlaylists(context: Context, asset: Asset, declared: DeclaredHash[]): Generator<RawFinding> {
  const facts = context.results.get(asset.id)?.facts;
  const intact = matchesAnyHash(declared, facts);
  const { file } = locateAsset(context, asset);
  const reported = new Set<string>();
  for (const { composition, resource } of context.uses.get(asset.id) ?? []) {
    const { hash } = resource;
    if (
      !hash?.algorithm ||
      (!hash.isUnusable && matchesHash(hash, facts)) ||
      reported.has(composition.path + hash.value)
    )
      continue;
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
      ? `${resource.label}: the playlist has the wrong hash for ${file}. The file agrees with the packing list, so the copy is good.`
      : `${resource.label}: the playlist and the packing list give different hashes for ${file}.`;
    if (hash.isUnusable)
      message = `${resource.label}: the playlist gives the hash of ${file} ${describeUnusable(hash)}.`;
    yield createFinding(CPL_HASH, {
      causedBy: hash.isUnusable ? findValueCauses(DIGEST, hash.value) : undefined,
      file: composition.path,
      line: hash.line,
      assetId: asset.id,
      message,
      expected: hash.value,
      actual: findMeasuredHash(hash, facts) ?? listed[0]?.value,
      reference: { smpte: CPL_HASH.reference, interop: 'Interop CPL 6.2.2', imf: 'ST 2067-3 6.12.4' }[
        composition.standard
      ],
    });
  }
}

export const HASHES_CHECK: Check = {
  rules: [FILE_HASH, PKL_HASH, CPL_HASH, PKL_NO_HASH, PKL_HASH_ALGORITHM],
  *run(context) {
    const listsWhole = hasUsableLists(context.package);
    for (const asset of context.assets.values()) {
      if (asset.resolution?.status !== 'found') continue;
      const declared = listDeclaredHashes(asset, context);
      const location = locateAsset(context, asset);
      yield* checkPackingLists(context, asset, declared);
      yield* checkConflictingLists(context, asset, declared);
      yield* checkPlaylists(context, asset, declared);
      if (asset.pklEntries.some(({ hash }) => hash && !hash.algorithm)) {
        yield createFinding(PKL_HASH_ALGORITHM, {
          ...location,
          message: `A hash of ${location.file} is in an unknown algorithm, and was not checked.`,
        });
      } else if (
        !isComparable(declared) &&
        (location.package
          ? !asset.assetMapEntry || asset.pklEntries.length > 0
          : asset.pklEntries.length > 0 && listsWhole)
      ) {
        // Only Interop may leave it out.
        const isRequired =
          !location.package && asset.pklEntries.some(({ element }) => element.namespace !== NS.interopPkl);
        const unusable = asset.pklEntries.some(({ hash }) => hash) ? PKL_HASH : CPL_HASH;
        const causedBy = toCauses(declared.length > 0 ? unusable.code : isRequired ? XML_SCHEMA.code : undefined);
        const message = `Nothing gives a hash for ${location.file}, so a change to it cannot be seen.`;
        yield createFinding(PKL_NO_HASH, { ...location, message, causedBy });
      }
    }
  },
};
