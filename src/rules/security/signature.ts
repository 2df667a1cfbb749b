// The signatures of playlists and packing lists.

import type { SignatureSummary } from '../../api/verify.js';
import { formatList } from '../../base/words.js';
import { lineOf, textOf, type XmlElement } from '../../xml/element.js';
import { quoted } from '../../xml/quote.js';
import { type Chain, chainOf, isSelfIssued, shortName } from '../../xml/signature/chain.js';
import { dsig } from '../../xml/signature/dsig.js';
import type { Certificate } from '../../xml/signature/facts.js';
import { misnaming } from '../../xml/signature/identity.js';
import { toCauses } from '../causes.js';
import type { Check, Context, FindingDetails, RawFinding } from '../rule.js';
import { blame, placeOf, type Signable, type Signed, signables } from './signature-documents.js';
import { algorithmFaults, profileFaults } from './signature-profile.js';
import * as RULE from './signature-rules.js';
import { anchorsOf, checkTrust, trustPathOf } from './signature-trust.js';

function* check(context: Context): Iterable<RawFinding> {
  for (const document of signables(context)) {
    const { facts } = document;
    yield* facts ? checkSigned({ ...document, facts }, context) : checkUnsigned(document, context);
  }
}

function* checkUnsigned(document: Signable, { trust }: Context): Iterable<RawFinding> {
  const { signer, noun, isForEncrypted } = document;
  const cause = signer
    ? blame(RULE.SIGNATURE_SIGNER, document, {
        message: `The ${noun} has a Signer, but no Signature.`,
        line: signer.line,
      })
    : isForEncrypted
      ? blame(RULE.SIGNATURE_ABSENT, document, { message: `The ${noun} is for encrypted content, but is not signed.` })
      : undefined;
  if (cause) yield cause;
  const message = `The ${noun} is not signed, so nothing shows that it comes from anyone you trust.`;
  if (trust)
    yield blame(RULE.SIGNATURE_UNTRUSTED, document, { message, severity: 'warning', causedBy: toCauses(cause?.code) });
}

function* checkSigned(document: Signed, context: Context): Iterable<RawFinding> {
  const { facts, noun, standard } = document;
  const anchors = anchorsOf(context);
  const failure = checkOutcome(document);
  if (failure) yield failure;
  yield* checkSigner(document, failure);
  if (standard !== 'imf') yield* checkAlgorithms(document, standard);

  const chain = facts.signer && chainOf(facts.signer, facts.certificates, anchors);
  const gap = chain || !failure ? checkChain(document, chain) : undefined;
  if (gap && !(gap.code === RULE.SIGNATURE_UNCHECKED.code && gap.code === failure?.code)) yield gap;
  const path = context.trust && trustPathOf(facts, anchors);
  // What a signature does not carry, the trust file may supply.
  const dated = path && chain && path.certificates.length > chain.certificates.length ? path : chain;
  if (dated) yield* checkDates(document, dated.certificates, context.now);
  const departures = chain && standard !== 'imf' ? profileFaults(facts, chain, standard) : [];
  if (departures.length > 0) {
    const message = `The ${noun}'s certificates are not as digital cinema asks: ${formatList(departures, 4)}.`;
    yield blame(RULE.SIGNATURE_PROFILE, document, { message });
  }
  if (path && failure) {
    const message = `The ${noun} has no good signature, so nothing shows that it comes from anyone you trust.`;
    yield blame(RULE.SIGNATURE_UNTRUSTED, document, { message, causedBy: toCauses(failure.code) });
  } else if (path && (path.isTrusted || !facts.unreadCertificates)) {
    yield* checkTrust(document, path, gap && chain?.gap?.reason);
  }
}

function* checkSigner(document: Signed, failure: RawFinding | undefined): Iterable<RawFinding> {
  const { facts, signer, noun, standard } = document;
  if (!signer) {
    yield blame(RULE.SIGNATURE_SIGNER, document, { message: `The ${noun} has a Signature, but no Signer.` });
  } else if (facts.signer) {
    const mismatch = disagreement(signer, facts.signer);
    // After an edit, what Signer says is no longer the signer's word.
    if (mismatch) yield blame(RULE.SIGNATURE_SIGNER, document, { ...mismatch, causedBy: toCauses(failure?.code) });
  } else if (!failure && standard === 'imf') {
    // In a DCP, the lack of certificates is an error of the chain.
    const message = `The ${noun} is signed with a bare key, so it was not checked that Signer names whoever signed.`;
    yield blame(RULE.SIGNATURE_SIGNER, document, { message, line: signer.line, severity: 'warning', action: 'review' });
  }
}

/** How Signer fails to name this certificate, if it does. */
function disagreement(signer: XmlElement, certificate: Certificate): Omit<FindingDetails, 'file'> | undefined {
  const fault = misnaming(dsig(signer, 'X509Data'), certificate);
  if (fault === 'unnamed') {
    return { message: 'Signer does not name one certificate by its issuer and serial number.', line: signer.line };
  }
  if (!fault) return undefined;
  const { what, element, actual } = fault;
  const [declared, found] = [quoted(element.text, 200), quoted(actual, 200)];
  const message = `Signer gives the ${what} ${declared}, but the certificate that signed has ${found}.`;
  return { message, line: element.line, expected: element.text.slice(0, 1000), actual };
}

function checkOutcome(document: Signed): RawFinding | undefined {
  const { noun, standard, signer, facts } = document;
  const { outcome, certificates, damagedCertificate, unreadCertificates } = facts;
  const invalid = (reason: string): RawFinding =>
    blame(RULE.SIGNATURE_INVALID, document, { message: `The ${noun}'s signature does not hold: ${reason}.` });
  const unchecked = (reason: string): RawFinding =>
    blame(RULE.SIGNATURE_UNCHECKED, document, { message: `The ${noun}'s signature was not checked: ${reason}.` });
  if (outcome.status === 'valid') return undefined;
  if (outcome.status === 'invalid') return invalid(outcome.reason);
  if (outcome.status === 'unchecked') return unchecked(outcome.reason);
  if (unreadCertificates) return unchecked(unreadCertificates);

  // A root before version 3 cannot say that it is an authority.
  const isLeaf = (each: Certificate): boolean =>
    !(each.constraints?.authority ?? (each.version < 3 && isSelfIssued(each)));
  const hasLeaf = certificates.some((each) => isLeaf(each) || (signer && !disagreement(signer, each)));
  if (hasLeaf) return invalid('its value was changed, or was not made with the key of any certificate that it carries');
  if (damagedCertificate) return blame(RULE.SIGNATURE_CHAIN, document, damaged(document));
  if (standard === 'imf') return unchecked("it does not carry the signer's certificate");
  return blame(RULE.SIGNATURE_CHAIN, document, {
    message: `The ${noun}'s signature does not carry the signer's certificate.`,
  });
}

function damaged(document: Signed): Omit<FindingDetails, 'file'> {
  const message = `A certificate in the ${document.noun}'s signature is damaged, and cannot be read.`;
  return { message, line: document.facts.damagedCertificate };
}

function checkChain(document: Signed, chain: Chain | undefined): RawFinding | undefined {
  const { noun, standard, facts } = document;
  if (facts.damagedCertificate) return blame(RULE.SIGNATURE_CHAIN, document, damaged(document));
  const gap: Chain['gap'] = chain ? chain.gap : { kind: 'absent', reason: 'it carries none' };
  const subject = `The certificates of the ${noun}'s signature`;
  const unchecked = facts.unreadCertificates ?? (gap?.kind === 'unchecked' ? gap.reason : undefined);
  if (unchecked)
    return blame(RULE.SIGNATURE_UNCHECKED, document, { message: `${subject} were not checked: ${unchecked}.` });
  // IMF does not ask for the whole chain, or for certificates at all.
  if (!gap || (gap.kind === 'absent' && standard === 'imf')) return undefined;
  const message = `${subject} do not chain: ${gap.reason}.`;
  return blame(RULE.SIGNATURE_CHAIN, document, { message });
}

function* checkAlgorithms(document: Signed, standard: 'smpte' | 'interop'): Iterable<RawFinding> {
  const faults = [...algorithmFaults(document.facts, standard)];
  if (faults.length === 0) return;
  const reasons = formatList(faults.map(({ reason }) => reason));
  yield blame(RULE.SIGNATURE_ALGORITHM, document, {
    message: `The ${document.noun}'s signature is not of the form that ${standard === 'smpte' ? 'SMPTE' : 'Interop'} asks for: ${reasons}.`,
    severity: faults.every(({ tolerated }) => tolerated) ? 'warning' : 'error',
  });
}

function* checkDates(document: Signed, certificates: Certificate[], now: Date): Iterable<RawFinding> {
  const written = textOf(document.root, 'IssueDate') ?? '';
  // With no time zone, the result must not depend on where it is checked.
  const zoned = /(Z|[+-]\d\d:\d\d)$/.test(written) ? written : `${written}Z`;
  const issued = /^\d{4}-/.test(written) ? Date.parse(zoned) : Number.NaN;
  const time = (milliseconds: number): string => new Date(milliseconds).toISOString().replace('.000', '');
  const unfit = certificates.find(({ notBefore, notAfter }) => issued < notBefore || issued > notAfter);
  const lapsed = certificates.find(({ notAfter }) => notAfter < now.getTime());
  if (Number.isNaN(issued)) {
    yield blame(RULE.SIGNATURE_EXPIRED, document, {
      message: `The ${document.noun} has no IssueDate that can be read, so it was not checked that its certificates were valid then.`,
      line: lineOf(document.root, 'IssueDate'),
      // The structure of an original's documents is not checked, so nothing else tells of it there.
      causedBy: document.home === undefined ? toCauses('xml.schema') : [],
    });
  }
  if (unfit) {
    const state =
      issued < unfit.notBefore ? `was not valid until ${time(unfit.notBefore)}` : `expired at ${time(unfit.notAfter)}`;
    const message = `The ${document.noun} was issued at ${time(issued)}, but the certificate ${shortName(unfit.subject)} ${state}.`;
    yield blame(RULE.SIGNATURE_EXPIRED, document, { message });
  } else if (lapsed) {
    const since = Number.isNaN(issued) ? '' : `, after the ${document.noun} was issued`;
    const message = `The certificate ${shortName(lapsed.subject)} expired at ${time(lapsed.notAfter)}${since}.`;
    yield blame(RULE.SIGNATURE_EXPIRED, document, { message, severity: 'info' });
  }
}

/** Who signed each signed playlist and packing list. One that is an original's has `package`, as a finding does. */
export function signatureSummaries(context: Context): SignatureSummary[] {
  return signables(context).flatMap((document) => {
    const { facts } = document;
    if (!facts) return [];
    const valid = facts.outcome.status === 'valid';
    const trusted = context.trust ? valid && trustPathOf(facts, anchorsOf(context)).isTrusted : null;
    return [{ ...placeOf(document), signer: facts.signer?.subject ?? null, valid, trusted }];
  });
}

export const SIGNATURE_CHECK: Check = { rules: Object.values(RULE), run: check };
