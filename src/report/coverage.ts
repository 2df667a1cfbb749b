// What a run did and did not check, in words.

import type { AssetSummary, Coverage, PackageReport, SignatureSummary, Traffic, VerifyReport } from '../api/verify.js';
import { groupBy } from '../base/collections.js';
import { formatTime } from '../base/time.js';
import { formatBytes, formatList, formatNumber, pluralize } from '../base/words.js';
import { type Fact, joinSentences, sum, toFacts } from './wording.js';

type Depth = VerifyReport['depth'];
type Count = Exclude<keyof Coverage, 'withoutKey'>;

const MAX_SIGNERS = 3;
const FRAME_NAMES = ['picture frame', 'sound frame', 'data frame'];

const sumCoverage = (packages: PackageReport[], count: Count): number =>
  sum(packages, ({ coverage }) => coverage[count] ?? 0);

/** The tone `caution` marks something that was not checked. */
function toFact(label: string, value: string, isGap = false): Fact {
  return { label, value, tone: isGap ? 'caution' : undefined };
}

function describeHashes(packages: PackageReport[], depth: Depth): Fact {
  const [files, hashed] = [sumCoverage(packages, 'files'), sumCoverage(packages, 'hashed')];
  if (files === 0) return toFact('Hashes', 'Not checked: no file is listed.', true);
  const bytes = sum(packages, ({ assets }) => sum(assets, ({ hash, size }) => (hash ? (size ?? 0) : 0)));
  const done = `${formatNumber(hashed)} of ${pluralize(files, 'file')} hashed (${formatBytes(bytes)}).`;
  if (hashed >= files) return toFact('Hashes', done);
  const rest = `${formatNumber(files - hashed)} not hashed${depth === 'quick' ? ' (--quick)' : ''}.`;
  return toFact('Hashes', `${done} ${rest}`, true);
}

/** Undefined for what has no frames to count: a file that was not read, timed text, and a clip of sound, which counts in samples. */
function nameFrames({ size, track, framesChecked }: AssetSummary): string | undefined {
  if (size === null || track?.wrapping !== 'frame') return undefined;
  if (track.essence.endsWith('picture')) return 'picture frame';
  if (track.essence === 'sound') return 'sound frame';
  return framesChecked ? 'data frame' : undefined;
}

function describeFrames(packages: PackageReport[], depth: Depth): Fact {
  const assets = packages.flatMap((item) => item.assets);
  const groups = [...groupBy(assets, nameFrames)].sort(([a], [b]) => FRAME_NAMES.indexOf(a) - FRAME_NAMES.indexOf(b));
  const counts = groups.map(([name, files]) => ({
    name,
    checked: sum(files, ({ framesChecked }) => framesChecked ?? 0),
    total: sum(files, ({ track, framesChecked }) => Math.max(track?.duration ?? 0, framesChecked ?? 0)),
  }));
  if (counts.every(({ checked }) => checked === 0)) {
    return toFact('Frames', depth === 'quick' ? 'Not checked (--quick).' : 'None checked.', true);
  }
  const parts = counts.map(({ name, checked, total }) => `${formatNumber(checked)} of ${pluralize(total, name)}`);
  const scope = assets.some(({ size }) => size === null) ? ', in the files that were read' : '';
  const hasStills = packages.some(({ compositions }) => compositions.some(({ analysis }) => analysis?.stills.length));
  const text = `${formatList(parts)} checked for structure${scope}. ${hasStills ? 'Only the stills were decoded.' : 'None was decoded.'}`;
  return toFact(
    'Frames',
    text,
    counts.some(({ checked, total }) => checked < total),
  );
}

/** The common name in a certificate's subject, or else all of it. */
function nameSigner(signer: string | null): string {
  return /(?:^|[,\n])\s*CN=((?:\\.|[^,\n])+)/.exec(signer ?? '')?.[1] ?? signer ?? 'an unknown signer';
}

function formatTrust(valid: SignatureSummary[], canTrust: boolean): string {
  const untrusted = valid.filter(({ trusted }) => trusted === false).length;
  if (untrusted > 0) return `${pluralize(untrusted, 'chain does', 'chains do')} not end in a root of --trust.`;
  return valid.every(({ trusted }) => trusted)
    ? 'Each chain ends in a root of --trust.'
    : `Unchanged since signing. The signer was not checked${canTrust ? ' (use --trust)' : ''}.`;
}

/** `canTrust`: whether the command has a `--trust` to point to. */
export function formatSignatures(signatures: SignatureSummary[], canTrust = true): string {
  if (signatures.length === 0) return 'None found.';
  const valid = signatures.filter((signature) => signature.valid);
  const held = `${formatNumber(valid.length)} of ${formatNumber(signatures.length)} valid`;
  if (valid.length === 0) return `${held}.`;
  const signers = [...groupBy(valid, ({ signer }) => nameSigner(signer)).keys()];
  return `${held}, signed by ${formatList(signers, MAX_SIGNERS)}. ${formatTrust(valid, canTrust)}`;
}

function describeKeys(packages: PackageReport[], depth: Depth): Fact {
  const encrypted = sumCoverage(packages, 'encrypted');
  const needsKdm = packages.some(({ compositions }) => compositions.some(({ screening }) => screening.encrypted));
  if (encrypted === 0 && needsKdm) return toFact('Keys', 'A KDM is needed. No encrypted file was read.');
  if (encrypted === 0) return toFact('Keys', 'None needed: no encrypted file was read.');
  const files = pluralize(encrypted, 'encrypted file');
  const authenticated = sum(packages, ({ assets }) => sum(assets, (asset) => asset.framesAuthenticated ?? 0));
  if (depth === 'quick' && authenticated === 0) return toFact('Keys', `Not checked (--quick): ${files}.`, true);
  const without = packages.flatMap(({ coverage }) => coverage.withoutKey);
  if (without.length === encrypted) {
    return toFact('Keys', `${files} checked, but not decrypted: no key was given (--keys, --private-key).`, true);
  }
  const names = packages.length === 1 && without.length <= 2 ? formatList(without) : pluralize(without.length, 'file');
  const text = joinSentences(
    `${files}; ${pluralize(authenticated, 'frame')} authenticated.`,
    without.length > 0 && `Not decrypted: no key was given for ${names} (--keys, --private-key).`,
  );
  return toFact('Keys', text, without.length > 0);
}

function describeOvAssets(packages: PackageReport[]): Fact {
  const [verified, external] = [sumCoverage(packages, 'borrowed'), sumCoverage(packages, 'external')];
  const unread = sumCoverage(packages, 'fromFingerprint');
  const wasSought = packages.some(({ findings }) => findings.some(({ code }) => code === 'cpl.unresolved-asset'));
  const advice = wasSought ? 'It was not found with --ov.' : 'Give its folder with --ov.';
  const text = joinSentences(
    verified > 0 && `${pluralize(verified, 'file')} checked.`,
    unread > 0 && `${pluralize(unread, 'file')} compared with a fingerprint: the bytes were not read.`,
    external > 0 && `Needed for ${pluralize(external, 'file')}, not checked. ${advice}`,
  );
  return toFact('Original (OV)', text || 'Not needed.', external + unread > 0);
}

function formatJournalUse(packages: PackageReport[]): string | undefined {
  const times = packages.flatMap(({ assets }) => assets.flatMap(({ journaledAt }) => journaledAt ?? [])).sort();
  const [first, last] = [times[0], times.at(-1)].map((time) => time?.slice(0, 16).replace('T', ' '));
  if (first === undefined) return undefined;
  const when = first === last ? first : `from ${first} to ${last}`;
  return `${pluralize(times.length, 'file')} not read in this run, but measured ${when} UTC.`;
}

export function formatTraffic(traffic: Traffic | undefined): string | undefined {
  return traffic && `${formatBytes(traffic.bytes)} in ${pluralize(traffic.requests, 'request')}.`;
}

/** The entries for borrowed files that their own package, or an earlier borrower, has too. */
function findRepeats<Entry extends { package?: string }>(
  packages: PackageReport[],
  entriesOf: (item: PackageReport) => Entry[],
  nameOf: (entry: Entry) => string,
): Set<Entry> {
  const all = packages.flatMap((item) =>
    entriesOf(item).map((entry) => ({ entry, key: `${entry.package ?? item.location}\0${nameOf(entry)}` })),
  );
  const repeats = [...groupBy(all, ({ key }) => key).values()].flatMap((group) => {
    const borrowed = group.flatMap(({ entry }) => (entry.package ? entry : []));
    return borrowed.length < group.length ? borrowed : borrowed.slice(1);
  });
  return new Set(repeats);
}

/** A borrowed file is in the report of each package that uses it. It was read once, so a total counts it once. */
function dropRepeatedFiles(packages: PackageReport[]): PackageReport[] {
  const assets = findRepeats(
    packages,
    (item) => item.assets,
    ({ id }) => id,
  );
  const signatures = findRepeats(
    packages,
    (item) => item.signatures,
    ({ file }) => file,
  );
  return packages.map((item) => {
    const repeats = item.assets.filter((each) => assets.has(each));
    const paths = new Set(repeats.map(({ path }) => path));
    const { files, hashed, encrypted, withoutKey } = item.coverage;
    return {
      ...item,
      assets: item.assets.filter((each) => !assets.has(each)),
      signatures: item.signatures.filter((each) => !signatures.has(each)),
      coverage: {
        ...item.coverage,
        files: files - repeats.length,
        hashed: hashed - repeats.filter(({ hash }) => hash).length,
        encrypted: encrypted - repeats.filter(({ track }) => track?.keyId).length,
        withoutKey: withoutKey.filter((path) => !paths.has(path)),
      },
    };
  });
}

export function describeCoverage(reports: PackageReport[], depth: Depth): Fact[] {
  const packages = dropRepeatedFiles(reports);
  return [
    describeHashes(packages, depth),
    describeFrames(packages, depth),
    toFact('Signatures', formatSignatures(packages.flatMap(({ signatures }) => signatures))),
    describeKeys(packages, depth),
    describeOvAssets(packages),
    ...toFacts(['Journal', formatJournalUse(packages)]),
  ];
}

export function describeRun({ packages, depth, specs, showTime, ignored, s3 }: VerifyReport): Fact[] {
  return [
    ...(packages.length > 0 ? describeCoverage(packages, depth) : []),
    ...toFacts(
      ['Rule sets', specs.length > 0 && `${formatList(specs, specs.length)}.`],
      ['Time of show', showTime && `${formatTime(showTime)}, for KDMs.`],
      ['Ignored', ignored > 0 && `${pluralize(ignored, 'finding')} (--ignore).`],
      ['S3', formatTraffic(s3)],
    ),
  ];
}
