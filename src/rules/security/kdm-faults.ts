// Why a server would refuse a KDM, as far as that shows without its private key.

import { groupBy } from '../../base/collections.js';
import { hashAlgorithmOf } from '../../base/digest.js';
import { formatPeriod, formatTime, parseTime } from '../../base/time.js';
import { formatList, pluralize, quote } from '../../base/words.js';
import type { Kdm } from '../../keys/types.js';
import type { Composition } from '../../package/composition.js';
import { resourcesOf } from '../../package/playback.js';
import { buildChain, formatShortName } from '../../xml/signature/chain.js';
import { ALGORITHM } from '../../xml/signature/dsig.js';
import type { Certificate, SignatureFacts } from '../../xml/signature/facts.js';
import { toNameKey } from '../../xml/signature/name.js';
import type { DocumentFinding } from '../rule.js';
import * as RULE from './kdm-rules.js';
import { SIGNATURE_UNCHECKED } from './signature-rules.js';

/** Each message follows "The KDM FILE". */
export type KdmFaults = Iterable<DocumentFinding>;

const KEY_TYPES: Record<string, string> = {
  picture: 'MDIK',
  'stereo-picture': 'MDIK',
  sound: 'MDAK',
  'timed-text': 'MDSK',
  'immersive-audio': 'MDEK',
};
/** The thumbprint of nothing, which means "trust any device". */
export const ANY_DEVICE = '2jmj7l5rSw0yVb/vlWAYkK/YBwk=';

export function readPeriod({ notValidBefore = '', notValidAfter = '' }: Kdm): (number | undefined)[] {
  return [notValidBefore, notValidAfter].map((each) => parseTime(each, 'utc'));
}

const formatMoment = (time: number): string => formatTime(new Date(time).toISOString());

/** A server knows only the one form of signature that ST 430-3 gives. */
function describeForm({ method, references }: SignatureFacts): string | undefined {
  if (references.length !== 2 || references.some(({ uri }) => !uri?.startsWith('#')))
    return 'it does not have one Reference to each of the two parts';
  if (references.some(({ transforms }) => transforms.length > 0)) return 'it has a transform';
  const isSha256 =
    method === ALGORITHM.rsaSha256 && references.every(({ digest }) => hashAlgorithmOf(digest) === 'sha256');
  return isSha256 ? undefined : 'it does not use RSA and SHA-256';
}

function describeSignature(kdm: Kdm, facts: SignatureFacts): { says: string; isUnchecked?: boolean } | undefined {
  const { outcome, signer, certificates, damagedCertificate, unreadCertificates } = facts;
  const unchecked = outcome.status === 'unchecked' ? outcome.reason : unreadCertificates;
  if (outcome.status === 'invalid') return { says: `has a signature that is not valid: ${outcome.reason}` };
  const form = kdm.isSmpte && describeForm(facts);
  if (form) return { says: `has a signature that is not of the form that servers read: ${form}` };
  if (unchecked) return { says: `has a signature that was not checked: ${unchecked}`, isUnchecked: true };
  if (damagedCertificate) return { says: 'has a damaged certificate in its signature' };
  if (!signer) return { says: 'has a signature that was not made with any certificate that it carries' };
  const chain = buildChain(signer, certificates);
  if (chain.gap?.kind === 'unchecked')
    return { says: `has certificates that were not checked: ${chain.gap.reason}`, isUnchecked: true };
  if (chain.gap) return { says: `has certificates that do not form a chain: ${chain.gap.reason}` };
  const [from = Number.NaN, until = Number.NaN] = readPeriod(kdm);
  const short = chain.certificates.find(({ notBefore, notAfter }) => from < notBefore || until > notAfter);
  if (!short) return undefined;
  const [what, limit] =
    from < short.notBefore ? ['is not valid until', short.notBefore] : ['expires at', short.notAfter];
  const period = formatPeriod(kdm.notValidBefore, kdm.notValidAfter);
  return {
    says: `is valid ${period}, but its signer's certificate ${formatShortName(short.subject)} ${what} ${formatMoment(limit)}`,
  };
}

/** The faults of a KDM by itself. */
export function* findOwnFaults(kdm: Kdm): KdmFaults {
  const { signature, devices, listedKeys, encryptedKeyCount } = kdm;
  const fault = signature ? describeSignature(kdm, signature) : { says: 'is not signed' };
  // Its keys can be used whatever its signature is, so a run that has them is not left incomplete.
  if (fault)
    yield { rule: fault.isUnchecked && !kdm.isOpened ? SIGNATURE_UNCHECKED : RULE.KDM_SIGNATURE, message: fault.says };
  if (listedKeys.length > encryptedKeyCount) {
    const message = `lists ${pluralize(listedKeys.length, 'key')}, but holds ${encryptedKeyCount}`;
    yield { rule: RULE.KDM_KEYS, message, expected: listedKeys.length, actual: encryptedKeyCount };
  }
  const odd = devices.find((each) => !/^[A-Za-z0-9+/]{27}=$/.test(each));
  if (odd !== undefined)
    yield { rule: RULE.KDM_DEVICES, message: `trusts the device ${quote(odd, 40)}, which is no thumbprint` };
  else if (devices.includes(ANY_DEVICE) && devices.some((each) => each !== ANY_DEVICE)) {
    const message = 'says "trust any device" beside a list of devices, so a server may trust only those';
    yield { rule: RULE.KDM_DEVICES, message };
  }
}

function* findKeyFaults({ keyIds, listedKeys }: Kdm, composition: Composition): KdmFaults {
  const needed = [...groupBy(resourcesOf(composition), ({ keyId }) => keyId)].map(([id, [resource]]) => ({
    id,
    resource,
  }));
  const [held, listed] = [new Set(keyIds), groupBy(listedKeys, ({ id }) => id)];
  const lacking = needed.filter(({ id }) => !held.has(id) || !listed.has(id));
  if (lacking[0]) {
    const names = formatList(lacking.map(({ resource }) => resource.label.toLowerCase()));
    const { id: expected, resource } = lacking[0];
    yield {
      rule: RULE.KDM_KEYS,
      message: `has no key for ${names}`,
      expected,
      actual: null,
      assetId: resource.trackFileId,
    };
    return;
  }
  for (const { id, resource } of needed) {
    const [expected, types = []] = [KEY_TYPES[resource.kind], listed.get(id)?.map(({ type }) => type)];
    if (!expected || types.some((type) => type === undefined || type === expected)) continue;
    const message = `gives the key for ${resource.label.toLowerCase()} the type ${quote(types[0] ?? '', 20)}, not ${expected}`;
    yield { rule: RULE.KDM_KEYS, message, expected, actual: types[0]?.slice(0, 20), assetId: resource.trackFileId };
    return;
  }
}

/** `signers` are the certificates in the playlist's signature. */
export function* findPlaylistFaults(kdm: Kdm, composition: Composition, signers: Certificate[]): KdmFaults {
  const { compositionId: actual, title, authenticator } = kdm;
  if (actual !== composition.id) {
    const message = `has keys of this composition, but is for another playlist: ${title ? `${quote(title)}, ` : ''}${actual.slice(0, 100)}`;
    // That explains any key or signer that does not fit.
    yield { rule: RULE.KDM_PLAYLIST, message, expected: composition.id, actual: actual.slice(0, 100) };
    return;
  }
  yield* findKeyFaults(kdm, composition);
  if (authenticator === undefined || signers.some(({ thumbprint }) => thumbprint === authenticator)) return;
  const fact = signers.length > 0 ? 'no certificate of its signature has that' : 'this one is not signed';
  yield {
    rule: RULE.KDM_AUTHENTICATOR,
    message: `is for a playlist whose signer has the thumbprint ${quote(authenticator, 40)}, but ${fact}`,
  };
}

function isRecipient({ recipient: { issuer = '', subject, serial = '' } }: Kdm, certificate: Certificate): boolean {
  return (
    serial.replace(/^\+?0*(?=\d)/, '') === certificate.serial &&
    toNameKey(issuer) === toNameKey(certificate.issuer) &&
    (subject === undefined || toNameKey(subject) === toNameKey(certificate.subject))
  );
}

export function* findRecipientFaults(kdm: Kdm, certificates: Certificate[]): KdmFaults {
  if (certificates.some((each) => isRecipient(kdm, each))) return;
  const server = certificates.find(({ constraints }) => !constraints?.authority) ?? certificates[0];
  const describe = ({ subject = '', serial = '' }: Kdm['recipient']): string =>
    `${formatShortName(subject)} (serial number ${serial.slice(0, 60)})`;
  const [theirs, ours] = [describe(kdm.recipient), describe(server ?? {})];
  const message = `is for the server ${theirs}, but this one is ${theirs === ours ? 'another of that name, with another issuer or subject' : ours}`;
  yield {
    rule: RULE.KDM_RECIPIENT,
    message,
    expected: server?.subject,
    actual: kdm.recipient.subject?.slice(0, 500) ?? null,
  };
}

export function* findWindowFaults(kdm: Kdm, time: number, isNow: boolean): KdmFaults {
  const [from, until] = readPeriod(kdm);
  // A KDM's times are whole seconds.
  if (from !== undefined && until !== undefined && time >= from && time < until + 1000) return;
  const state =
    from !== undefined && time < from
      ? 'is not valid yet'
      : until !== undefined && time > until
        ? 'is no longer valid'
        : 'may not be valid';
  const message = `${state} ${isNow ? 'now' : 'at the time of the show'}, ${formatMoment(time)}. It is valid ${formatPeriod(kdm.notValidBefore, kdm.notValidAfter)}`;
  yield { rule: RULE.KDM_WINDOW, message };
}
