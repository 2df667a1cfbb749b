// What a run did and did not check, in words.

import type { Coverage, PackageReport, SignatureSummary, Traffic, VerifyReport } from '../api/verify.js';
import { groupBy } from '../base/group.js';
import { formatBytes, formatList, formatNumber, pluralize } from '../base/words.js';
import { type Fact, facts, joined, sum } from './wording.js';

type Depth = VerifyReport['depth'];
type Count = Exclude<keyof Coverage, 'withoutKey'>;

const MAX_SIGNERS = 3;

const total = (packages: PackageReport[], count: Count): number => sum(packages, ({ coverage }) => coverage[count]);

/** A fact with the tone `caution` tells of something that was not checked. */
const fact = (label: string, value: string, isGap = false): Fact => ({
  label,
  value,
  tone: isGap ? 'caution' : undefined,
});

function hashes(packages: PackageReport[], depth: Depth): Fact {
  const [files, hashed] = [total(packages, 'files'), total(packages, 'hashed')];
  if (files === 0) return fact('Hashes', 'Not checked: no file is listed.', true);
  const bytes = sum(packages, ({ assets }) => sum(assets, ({ hash, size }) => (hash ? (size ?? 0) : 0)));
  const done = `${formatNumber(hashed)} of ${pluralize(files, 'file')} hashed (${formatBytes(bytes)}).`;
  if (hashed >= files) return fact('Hashes', done);
  const rest = `${formatNumber(files - hashed)} not hashed${depth === 'quick' ? ' (--quick)' : ''}.`;
  return fact('Hashes', `${done} ${rest}`, true);
}

function frames(packages: PackageReport[], depth: Depth): Fact {
  const count = total(packages, 'frames');
  if (count > 0) return fact('Frames', `${formatNumber(count)} checked for structure; none is decoded.`);
  return fact('Frames', depth === 'quick' ? 'Not checked (--quick).' : 'None checked.', true);
}

/** The common name in a certificate's subject, or else all of it. */
export function signerName(signer: string | null): string {
  return /(?:^|[,\n])\s*CN=((?:\\.|[^,\n])+)/.exec(signer ?? '')?.[1] ?? signer ?? 'an unknown signer';
}

function trustText(valid: SignatureSummary[], canTrust: boolean): string {
  const untrusted = valid.filter(({ trusted }) => trusted === false).length;
  if (untrusted > 0) return `${pluralize(untrusted, 'chain does', 'chains do')} not end in a root of --trust.`;
  return valid.every(({ trusted }) => trusted)
    ? 'Each chain ends in a root of --trust.'
    : `This shows integrity, not trust${canTrust ? ': --trust names the roots to accept' : ''}.`;
}

/** `canTrust`: whether the command has a `--trust` to point to. */
export function signaturesText(signatures: SignatureSummary[], canTrust = true): string {
  if (signatures.length === 0) return 'None found.';
  const valid = signatures.filter((signature) => signature.valid);
  const held = `${formatNumber(valid.length)} of ${formatNumber(signatures.length)} valid`;
  if (valid.length === 0) return `${held}.`;
  const signers = [...groupBy(valid, ({ signer }) => signerName(signer)).keys()];
  return `${held}, signed by ${formatList(signers, MAX_SIGNERS)}. ${trustText(valid, canTrust)}`;
}

function keys(packages: PackageReport[], depth: Depth): Fact {
  const encrypted = total(packages, 'encrypted');
  if (encrypted === 0) return fact('Keys', 'None needed: no encrypted file was read.');
  const files = pluralize(encrypted, 'encrypted file');
  const authenticated = sum(packages, ({ assets }) => sum(assets, (asset) => asset.framesAuthenticated ?? 0));
  if (depth === 'quick' && authenticated === 0) return fact('Keys', `Not checked (--quick): ${files}.`, true);
  const without = packages.flatMap(({ coverage }) => coverage.withoutKey);
  const names = packages.length === 1 ? formatList(without, 4) : pluralize(without.length, 'file');
  const text = joined(
    ' ',
    `${files}; ${pluralize(authenticated, 'frame')} authenticated.`,
    without.length > 0 && `Integrity codes not checked, with no key for ${names} (--keys, --kdm).`,
  );
  return fact('Keys', text, without.length > 0);
}

function borrowed(packages: PackageReport[]): Fact {
  const [verified, external] = [total(packages, 'borrowed'), total(packages, 'external')];
  const text = joined(
    ' ',
    verified > 0 && `${pluralize(verified, 'asset')} of another package checked.`,
    external > 0 && `${pluralize(external, 'asset')} of another package not checked: --ov says where it is.`,
  );
  return fact('Borrowed', text || 'Nothing from another package.', external > 0);
}

function journal(packages: PackageReport[]): string | undefined {
  const times = packages.flatMap(({ assets }) => assets.flatMap(({ journaledAt }) => journaledAt ?? [])).sort();
  const [first, last] = [times[0], times.at(-1)].map((time) => time?.slice(0, 16).replace('T', ' '));
  if (first === undefined) return undefined;
  const when = first === last ? first : `from ${first} to ${last}`;
  return `${pluralize(times.length, 'file')} not read in this run, but measured ${when} UTC.`;
}

export function trafficText(traffic: Traffic | undefined): string | undefined {
  return traffic && `${formatBytes(traffic.bytes)} in ${pluralize(traffic.requests, 'request')}.`;
}

export function coverageFacts(packages: PackageReport[], depth: Depth): Fact[] {
  return [
    hashes(packages, depth),
    frames(packages, depth),
    fact('Signatures', signaturesText(packages.flatMap(({ signatures }) => signatures))),
    keys(packages, depth),
    borrowed(packages),
    ...facts(['Journal', journal(packages)]),
  ];
}

/** For the run as a whole. */
export function runFacts({ packages, depth, ignored, s3 }: VerifyReport): Fact[] {
  return [
    ...(packages.length > 0 ? coverageFacts(packages, depth) : []),
    ...facts(['Ignored', ignored > 0 && `${pluralize(ignored, 'finding')} (--ignore).`], ['S3', trafficText(s3)]),
  ];
}
