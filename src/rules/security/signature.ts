// The signatures of playlists and packing lists.

import type { SignatureSummary } from '../../api/verify.js';
import { formatList, quote } from '../../base/words.js';
import { lineOf, textOf, type XmlElement } from '../../xml/element.js';
import { buildChain, type Chain, formatShortName, isSelfIssued } from '../../xml/signature/chain.js';
import { dsig, findMisnaming } from '../../xml/signature/dsig.js';
import type { Certificate } from '../../xml/signature/facts.js';
import { toCauses } from '../causes.js';
import { type Check, type Context, type DocumentFinding, WARNING } from '../rule.js';
import {
  listSignables,
  locateDocument,
  placeFinding,
  type SignableDocument,
  type SignedDocument,
} from './signature-documents.js';
import { findAlgorithmFaults, findProfileFaults } from './signature-profile.js';
import * as RULE from './signature-rules.js';
import { checkTrust, findTrustPath, readAnchors } from './signature-trust.js';

function* checkUnsigned(document: SignableDocument, { trust }: Context): Iterable<DocumentFinding> {
  const { signer, noun, isForEncrypted } = document;
  let cause: DocumentFinding | undefined;
  if (signer) {
    cause = { rule: RULE.SIGNATURE_SIGNER, message: `The ${noun} has a Signer, but no Signature.`, line: signer.line };
  } else if (isForEncrypted) {
    cause = { rule: RULE.SIGNATURE_ABSENT, message: `The ${noun} is for encrypted content, but is not signed.` };
  }
  if (cause) yield cause;
  const message = `The ${noun} is not signed, so nothing shows that it comes from anyone you trust.`;
  if (trust)
    yield { rule: RULE.SIGNATURE_UNTRUSTED, message, severity: 'warning', causedBy: toCauses(cause?.rule.code) };
}

function* checkSigned(document: SignedDocument, context: Context): Iterable<DocumentFinding> {
  const { facts, noun, standard } = document;
  const anchors = context.trust ? readAnchors(context.trust) : [];
  const failure = checkOutcome(document);
  if (failure) yield failure;
  yield* checkSigner(document, failure);
  if (standard !== 'imf') yield* checkAlgorithms(document, standard);

  const chain = facts.signer && buildChain(facts.signer, facts.certificates, anchors);
  const gap = chain || !failure ? checkChain(document, chain) : undefined;
  if (gap && !(gap.rule === RULE.SIGNATURE_UNCHECKED && gap.rule === failure?.rule)) yield gap;
  const path = context.trust && findTrustPath(facts, anchors);
  // The trust file may supply certificates that the signature does not carry. Their dates count too.
  const dated = path && chain && path.certificates.length > chain.certificates.length ? path : chain;
  if (dated) yield* checkDates(document, dated.certificates, context.now);
  const departures = chain && standard !== 'imf' ? findProfileFaults(facts, chain, standard) : [];
  if (departures.length > 0) {
    const message = `The ${noun}'s certificates do not follow the rules of digital cinema: ${formatList(departures, 4)}.`;
    yield { rule: RULE.SIGNATURE_PROFILE, message };
  }
  if (path && failure) {
    const message = `The ${noun} has no good signature, so nothing shows that it comes from anyone you trust.`;
    yield { rule: RULE.SIGNATURE_UNTRUSTED, message, causedBy: toCauses(failure.rule.code) };
  } else if (path && (path.isTrusted || !facts.unreadCertificates)) {
    yield* checkTrust(document, path, gap && chain?.gap?.reason);
  }
}

function* checkSigner(document: SignedDocument, failure: DocumentFinding | undefined): Iterable<DocumentFinding> {
  const { facts, signer, noun, standard } = document;
  if (!signer) {
    yield { rule: RULE.SIGNATURE_SIGNER, message: `The ${noun} has a Signature, but no Signer.` };
  } else if (facts.signer) {
    const mismatch = findSignerMismatch(signer, facts.signer);
    // If the signature fails, Signer may have been edited too.
    if (mismatch) yield { ...mismatch, causedBy: toCauses(failure?.rule.code) };
  } else if (!failure && standard === 'imf') {
    // In a DCP, the lack of certificates is an error of the chain.
    const message = `The ${noun} is signed with a bare key, so it was not checked that Signer names whoever signed.`;
    yield { rule: RULE.SIGNATURE_SIGNER, message, line: signer.line, ...WARNING };
  }
}

/** How Signer fails to name this certificate, if it does. */
function findSignerMismatch(signer: XmlElement, certificate: Certificate): DocumentFinding | undefined {
  const rule = RULE.SIGNATURE_SIGNER;
  const fault = findMisnaming(dsig(signer, 'X509Data'), certificate);
  if (fault === 'unnamed') {
    const message = 'Signer does not name one certificate by its issuer and serial number.';
    return { rule, message, line: signer.line };
  }
  if (!fault) return undefined;
  const { what, element, actual } = fault;
  const [declared, found] = [quote(element.text, 200), quote(actual, 200)];
  const message = `Signer gives the ${what} ${declared}, but the certificate that signed has ${found}.`;
  return { rule, message, line: element.line, expected: element.text.slice(0, 1000), actual };
}

function checkOutcome(document: SignedDocument): DocumentFinding | undefined {
  const { noun, standard, signer, facts } = document;
  const { outcome, certificates, damagedCertificate, unreadCertificates } = facts;
  const toInvalid = (reason: string): DocumentFinding => ({
    rule: RULE.SIGNATURE_INVALID,
    message: `The ${noun}'s signature is not valid: ${reason}.`,
  });
  const toUnchecked = (reason: string): DocumentFinding => ({
    rule: RULE.SIGNATURE_UNCHECKED,
    message: `The ${noun}'s signature was not checked: ${reason}.`,
  });
  if (outcome.status === 'valid') return undefined;
  if (outcome.status === 'invalid') return toInvalid(outcome.reason);
  if (outcome.status === 'unchecked') return toUnchecked(outcome.reason);
  if (unreadCertificates) return toUnchecked(unreadCertificates);

  // A root before version 3 cannot say that it is an authority.
  const isLeaf = (each: Certificate): boolean =>
    !(each.constraints?.authority ?? (each.version < 3 && isSelfIssued(each)));
  const hasLeaf = certificates.some((each) => isLeaf(each) || (signer && !findSignerMismatch(signer, each)));
  if (hasLeaf)
    return toInvalid('its value was changed, or was not made with the key of any certificate that it carries');
  if (damagedCertificate) return describeDamage(document);
  if (standard === 'imf') return toUnchecked("it does not carry the signer's certificate");
  return { rule: RULE.SIGNATURE_CHAIN, message: `The ${noun}'s signature does not carry the signer's certificate.` };
}

function describeDamage(document: SignedDocument): DocumentFinding {
  const message = `A certificate in the ${document.noun}'s signature is damaged, and cannot be read.`;
  return { rule: RULE.SIGNATURE_CHAIN, message, line: document.facts.damagedCertificate };
}

function checkChain(document: SignedDocument, chain: Chain | undefined): DocumentFinding | undefined {
  const { noun, standard, facts } = document;
  if (facts.damagedCertificate) return describeDamage(document);
  const gap: Chain['gap'] = chain ? chain.gap : { kind: 'absent', reason: 'it carries none' };
  const subject = `The certificates of the ${noun}'s signature`;
  const unchecked = facts.unreadCertificates ?? (gap?.kind === 'unchecked' ? gap.reason : undefined);
  if (unchecked) return { rule: RULE.SIGNATURE_UNCHECKED, message: `${subject} were not checked: ${unchecked}.` };
  // IMF does not ask for the whole chain, or for certificates at all.
  if (!gap || (gap.kind === 'absent' && standard === 'imf')) return undefined;
  return { rule: RULE.SIGNATURE_CHAIN, message: `${subject} do not form a chain: ${gap.reason}.` };
}

function* checkAlgorithms(document: SignedDocument, standard: 'smpte' | 'interop'): Iterable<DocumentFinding> {
  const faults = [...findAlgorithmFaults(document.facts, standard)];
  if (faults.length === 0) return;
  const reasons = formatList(faults.map(({ reason }) => reason));
  yield {
    rule: RULE.SIGNATURE_ALGORITHM,
    message: `The ${document.noun}'s signature is not of the form that ${standard === 'smpte' ? 'SMPTE' : 'Interop'} asks for: ${reasons}.`,
    severity: faults.every(({ tolerated }) => tolerated) ? 'warning' : 'error',
  };
}

function* checkDates(document: SignedDocument, certificates: Certificate[], now: Date): Iterable<DocumentFinding> {
  const written = textOf(document.root, 'IssueDate') ?? '';
  // With no time zone, the result must not depend on where it is checked.
  const zoned = /(Z|[+-]\d\d:\d\d)$/.test(written) ? written : `${written}Z`;
  const issued = /^\d{4}-/.test(written) ? Date.parse(zoned) : Number.NaN;
  const formatTime = (milliseconds: number): string => new Date(milliseconds).toISOString().replace('.000', '');
  const unfit = certificates.find(({ notBefore, notAfter }) => issued < notBefore || issued > notAfter);
  const lapsed = certificates.find(({ notAfter }) => notAfter < now.getTime());
  if (Number.isNaN(issued)) {
    yield {
      rule: RULE.SIGNATURE_EXPIRED,
      message: `The ${document.noun} has no IssueDate that can be read, so it was not checked that its certificates were valid then.`,
      line: lineOf(document.root, 'IssueDate'),
      // The schema's finding for this date is made only for the package's own documents.
      causedBy: document.ovLocation === undefined ? toCauses('xml.schema') : [],
    };
  }
  if (unfit) {
    const state =
      issued < unfit.notBefore
        ? `was not valid until ${formatTime(unfit.notBefore)}`
        : `expired at ${formatTime(unfit.notAfter)}`;
    const message = `The ${document.noun} was issued at ${formatTime(issued)}, but the certificate ${formatShortName(unfit.subject)} ${state}.`;
    yield { rule: RULE.SIGNATURE_EXPIRED, message };
  } else if (lapsed) {
    const since = Number.isNaN(issued) ? '' : `, after the ${document.noun} was issued`;
    const message = `The certificate ${formatShortName(lapsed.subject)} expired at ${formatTime(lapsed.notAfter)}${since}.`;
    yield { rule: RULE.SIGNATURE_EXPIRED, message, severity: 'info' };
  }
}

/** Who signed each signed playlist and packing list. One that is an original's has `package`, as a finding does. */
export function summarizeSignatures(context: Context): SignatureSummary[] {
  return listSignables(context).flatMap((document) => {
    const { facts } = document;
    if (!facts) return [];
    const valid = facts.outcome.status === 'valid';
    const trusted = context.trust ? valid && findTrustPath(facts, readAnchors(context.trust)).isTrusted : null;
    return [{ ...locateDocument(document), signer: facts.signer?.subject ?? null, valid, trusted }];
  });
}

export const SIGNATURE_CHECK: Check = {
  rules: Object.values(RULE),
  *run(context) {
    for (const document of listSignables(context)) {
      const { facts } = document;
      const found = facts ? checkSigned({ ...document, facts }, context) : checkUnsigned(document, context);
      for (const each of found) yield placeFinding(document, each);
    }
  },
};
