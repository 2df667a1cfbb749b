// Whether the KDMs that were given open each composition: on that server, and at that time.

import type { KdmMatch, KdmSummary } from '../../api/verify.js';
import { groupBy, memoize } from '../../base/collections.js';
import { formatList, pluralize, quote } from '../../base/words.js';
import type { Kdm, UnusableKdm } from '../../keys/types.js';
import type { Composition } from '../../package/composition.js';
import { resourcesOf } from '../../package/playback.js';
import { frameFactsOf } from '../../scan/job.js';
import { findNamePart } from '../../xml/signature/name.js';
import { type Check, type Context, createFinding, type DocumentFinding, type RawFinding, WARNING } from '../rule.js';
import {
  ANY_DEVICE,
  findOwnFaults,
  findPlaylistFaults,
  findRecipientFaults,
  findWindowFaults,
  readPeriod,
} from './kdm-faults.js';
import * as RULE from './kdm-rules.js';

/** A KDM that is for a composition, or has some of its keys. */
interface Candidate {
  kdm: Kdm;
  faults: DocumentFinding[];
  opens: boolean;
}

/** The keys that a playlist says it needs. */
export function collectKeyIds(composition: Composition): Set<string> {
  return new Set(resourcesOf(composition).flatMap(({ keyId }) => keyId ?? []));
}

/** A shelf holds each KDM against many compositions, but its signature is checked once. */
const listOwnFaults = memoize((kdm: Kdm) => [...findOwnFaults(kdm)]);

const has = ({ faults }: Candidate, wanted: DocumentFinding['rule']): boolean =>
  faults.some(({ rule }) => rule === wanted);

/** The best comes first. */
function listCandidates({ kdms, show, now, package: model }: Context, composition: Composition): Candidate[] {
  const keyIds = collectKeyIds(composition);
  if (kdms.length === 0 || keyIds.size === 0) return [];
  const signers = model.documents.find(({ path }) => path === composition.path)?.xml.signature?.certificates ?? [];
  const candidates = kdms
    .filter((kdm) => kdm.compositionId === composition.id || kdm.keyIds.some((id) => keyIds.has(id)))
    .map((kdm): Candidate => {
      const faults = [
        ...findPlaylistFaults(kdm, composition, signers),
        ...(show.recipient ? findRecipientFaults(kdm, show.recipient) : []),
        ...findWindowFaults(kdm, show.time ?? now.getTime(), show.time === undefined),
        ...listOwnFaults(kdm),
      ];
      return { kdm, faults, opens: faults.every(({ rule }) => rule === RULE.KDM_DEVICES) };
    });
  const rank = (each: Candidate): number =>
    (each.opens ? 0 : 100) +
    (has(each, RULE.KDM_PLAYLIST) ? 1000 : 0) +
    (has(each, RULE.KDM_RECIPIENT) ? 2000 : 0) +
    each.faults.length;
  const endOf = ({ kdm }: Candidate): number => readPeriod(kdm)[1] ?? 0;
  return candidates.sort((a, b) => rank(a) - rank(b) || endOf(b) - endOf(a));
}

function toFinding(kdm: Kdm, { rule, message, ...details }: DocumentFinding, file: string): RawFinding {
  const gentler = kdm.isOpened && rule.severity === 'error' && WARNING;
  return createFinding(rule, { file, message: `The KDM ${kdm.path} ${message}.`, ...details, ...gentler });
}

function* reportCandidates({ show }: Context, { path }: Composition, candidates: Candidate[]): Iterable<RawFinding> {
  const [best] = candidates;
  if (!best) return;
  // KDMs for other screens or other versions say nothing new, if there is one that was meant for this.
  const peers = candidates.filter((each) =>
    [RULE.KDM_RECIPIENT, RULE.KDM_PLAYLIST].every((rule) => has(each, rule) === has(best, rule)),
  );
  const faults = (best.opens ? [best] : peers).flatMap(({ kdm, faults }) => faults.map((fault) => ({ kdm, fault })));
  for (const [rule, group] of groupBy(faults, ({ fault }) => fault.rule)) {
    const [{ kdm, fault }] = group;
    const others = new Set(group.map((each) => each.kdm)).size - 1;
    const more = others > 0 ? `. ${pluralize(others, 'other KDM has', 'other KDMs have')} such a fault too` : '';
    const isNote = rule === RULE.KDM_WINDOW && kdm.isOpened && show.time === undefined;
    const shown = isNote
      ? { rule: RULE.KDM_VALIDITY, message: `${fault.message}. Its keys were still used for checking` }
      : { ...fault, message: fault.message + more };
    yield toFinding(kdm, shown, path);
  }
}

function describeOthers(kdms: Kdm[]): string {
  const described = [...groupBy(kdms, ({ compositionId }) => compositionId).values()].map(
    ([{ path, title, compositionId }]) =>
      `${path} is for ${title ? `${quote(title)}, ` : ''}${compositionId.slice(0, 100)}`,
  );
  return formatList(described, 3);
}

function* checkKdms(context: Context): Iterable<RawFinding> {
  const { kdms, package: model, results } = context;
  const [first] = kdms;
  if (!first) return;
  const encrypted = model.compositions
    .filter((composition) => collectKeyIds(composition).size > 0)
    .map((composition) => ({ composition, candidates: listCandidates(context, composition) }));
  // As a source of keys, a KDM for one composition of a package is enough.
  const isServed = first.isOpened && encrypted.some(({ candidates }) => candidates.length > 0);
  for (const { composition, candidates } of encrypted) {
    yield* reportCandidates(context, composition, candidates);
    if (candidates.length > 0 || isServed) continue;
    yield createFinding(RULE.KDM_COMPOSITION, {
      message: `No KDM that was given is for this composition, or holds any of its keys: ${describeOthers(kdms)}.`,
      file: composition.path,
      expected: composition.id,
      actual: first.compositionId,
    });
  }
  const hasEncryptedFile = [...results.values()].some(({ facts }) => facts?.mxf?.header?.track?.keyId);
  if (first.isOpened || model.compositions.length > 0 || !hasEncryptedFile) return;
  yield createFinding(RULE.KDM_COMPOSITION, {
    file: '.',
    message: 'A KDM is held against a playlist, but none was read.',
  });
}

export const KDM_CHECK: Check = { rules: Object.values(RULE), run: checkKdms };

/** What is wrong with a KDM by itself, for `inspect`. */
export function checkKdmAlone(kdm: Kdm): RawFinding[] {
  return listOwnFaults(kdm).map((fault) => toFinding(kdm, fault, kdm.path));
}

export function toUnusableFinding({ path, cause }: UnusableKdm): RawFinding {
  return createFinding(RULE.KDM_UNUSABLE, { file: path, message: `The file cannot be used as a KDM: ${cause}.` });
}

/** Whether the keys that were given failed on a file of the composition. That has a finding of its own. */
function hasWrongKey({ results }: Context, composition: Composition): boolean {
  return resourcesOf(composition).some(({ trackFileId = '' }) =>
    frameFactsOf(results.get(trackFileId)?.facts?.mxf).faults.some(({ kind }) => kind === 'key'),
  );
}

function summarizePeriod({ path, recipient, notValidBefore, notValidAfter }: Kdm): Omit<KdmMatch, 'opens' | 'faults'> {
  const server = recipient.subject === undefined ? null : (findNamePart(recipient.subject, 'CN') ?? recipient.subject);
  return { file: path, server, notValidBefore: notValidBefore ?? null, notValidAfter: notValidAfter ?? null };
}

/** Undefined if no KDM was given, or the composition needs none. */
export function summarizeKdmMatches(context: Context, composition: Composition): KdmMatch[] | undefined {
  if (context.kdms.length === 0 || collectKeyIds(composition).size === 0) return undefined;
  const isWrong = hasWrongKey(context, composition);
  return listCandidates(context, composition).map(({ kdm, opens, faults }) => {
    const codes = new Set(faults.map(({ rule }) => rule.code));
    if (isWrong && kdm.isOpened) codes.add('essence.key');
    return { ...summarizePeriod(kdm), opens: opens && !codes.has('essence.key'), faults: [...codes] };
  });
}

export function summarizeKdm(kdm: Kdm): KdmSummary {
  const { id, compositionId, title, recipient, listedKeys, devices, authenticator, signature } = kdm;
  return {
    ...summarizePeriod(kdm),
    id: id ?? null,
    compositionId: compositionId || null,
    title: title ?? null,
    recipient: {
      subject: recipient.subject ?? null,
      issuer: recipient.issuer ?? null,
      serial: recipient.serial ?? null,
    },
    keys: listedKeys.map((key) => ({ id: key.id, type: key.type || null })),
    devices: devices.filter((each) => each !== ANY_DEVICE),
    trustsAnyDevice: devices.includes(ANY_DEVICE),
    contentAuthenticator: authenticator ?? null,
    signer: signature?.signer?.subject ?? null,
    signatureValid: signature?.outcome.status === 'valid',
  };
}
