// Whether a signature leads to a certificate of `--trust`.
import { memoize } from '../../base/collections.js';
import { readCertificate } from '../../xml/signature/certificate.js';
import { buildChain, formatShortName } from '../../xml/signature/chain.js';
import type { Certificate, SignatureFacts } from '../../xml/signature/facts.js';
import type { DocumentFinding } from '../rule.js';
import type { SignedDocument } from './signature-documents.js';
import { SIGNATURE_UNCHECKED, SIGNATURE_UNTRUSTED } from './signature-rules.js';

/** The certificates of `--trust`. */
export const readAnchors = memoize((trust: string[]) => trust.flatMap((pem) => readCertificate(pem) ?? []));

interface TrustPath {
  isTrusted: boolean;
  /** From the signer's up to the first that is trusted, or as far as the links hold. */
  certificates: Certificate[];
  /** Why a link does not hold, or why that is not known. Each is a part of a sentence. */
  fault?: string;
  unchecked?: string;
}

/** Follows the links from the signer up to a trusted certificate, carried or not. */
export function findTrustPath({ signer, certificates: carried }: SignatureFacts, anchors: Certificate[]): TrustPath {
  if (!signer) return { isTrusted: false, certificates: [] };
  const { certificates, gap } = buildChain(signer, [...anchors, ...carried], anchors);
  const at = certificates.findIndex(({ der }) => anchors.some((anchor) => anchor.der === der));
  if (at < 0) {
    const [fault, unchecked] = ['broken', 'unchecked'].map((kind) => (gap?.kind === kind ? gap.reason : undefined));
    return { isTrusted: false, certificates, fault, unchecked };
  }
  // RFC 5280 6.1.4 (o). It asks nothing of the trusted certificate itself.
  const odd = certificates.slice(0, at).find(({ hasUnknownCritical }) => hasUnknownCritical);
  const fault = odd && `the certificate ${formatShortName(odd.subject)} has a critical extension that is not known`;
  return { isTrusted: !odd, certificates: certificates.slice(0, at + 1), fault };
}

/** For a valid signature. `reported` is the gap in its carried chain, if that has a finding already. */
export function* checkTrust(document: SignedDocument, path: TrustPath, reported?: string): Iterable<DocumentFinding> {
  const { noun, facts } = document;
  const { isTrusted, certificates, fault, unchecked } = path;
  if (unchecked) {
    const message = `Whether the ${noun}'s signer is trusted was not checked: ${unchecked}.`;
    if (unchecked !== reported) yield { rule: SIGNATURE_UNCHECKED, message };
  } else if (!isTrusted) {
    const who = facts.signer ? `by ${formatShortName(facts.signer.subject)}` : 'with a bare key';
    const why = fault && fault !== reported ? `: ${fault}` : '';
    const message = `The ${noun} is signed ${who}, which does not lead to any certificate that you trust${why}.`;
    yield { rule: SIGNATURE_UNTRUSTED, message, actual: certificates.at(-1)?.issuer };
  }
  const limited = isTrusted && certificates.slice(1).find(({ hasNameConstraints }) => hasNameConstraints);
  if (limited) {
    const message = `The ${noun}'s signer leads to a certificate that you trust, but ${formatShortName(limited.subject)} may certify only some names, and that was not checked.`;
    yield { rule: SIGNATURE_UNTRUSTED, message, severity: 'warning' };
  }
}
