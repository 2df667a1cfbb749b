// Whether a signature leads to a certificate of `--trust`.
import { readCertificate } from '../../xml/signature/certificate.js';
import { chainOf, shortName } from '../../xml/signature/chain.js';
import type { Certificate, SignatureFacts } from '../../xml/signature/facts.js';
import type { Context, RawFinding } from '../rule.js';
import { blame, type Signed } from './signature-documents.js';
import { SIGNATURE_UNCHECKED, SIGNATURE_UNTRUSTED } from './signature-rules.js';

const anchorsByTrust = new WeakMap<string[], Certificate[]>();

/** The certificates of `--trust`. */
export function anchorsOf({ trust }: Context): Certificate[] {
  if (!trust) return [];
  const anchors = anchorsByTrust.get(trust) ?? trust.flatMap((pem) => readCertificate(pem) ?? []);
  anchorsByTrust.set(trust, anchors);
  return anchors;
}

export interface TrustPath {
  isTrusted: boolean;
  /** From the signer's up to the first that is trusted, or as far as the links hold. */
  certificates: Certificate[];
  /** Why a link does not hold, or why that is not known. Each is a clause. */
  fault?: string;
  unchecked?: string;
}

/** Follows the links from the signer up to a trusted certificate, carried or not. */
export function trustPathOf({ signer, certificates: carried }: SignatureFacts, anchors: Certificate[]): TrustPath {
  if (!signer) return { isTrusted: false, certificates: [] };
  const { certificates, gap } = chainOf(signer, [...anchors, ...carried], anchors);
  const at = certificates.findIndex(({ der }) => anchors.some((anchor) => anchor.der === der));
  if (at < 0) {
    const [fault, unchecked] = ['broken', 'unchecked'].map((kind) => (gap?.kind === kind ? gap.reason : undefined));
    return { isTrusted: false, certificates, fault, unchecked };
  }
  // RFC 5280 6.1.4 (o). It asks nothing of the trusted certificate itself.
  const odd = certificates.slice(0, at).find(({ hasUnknownCritical }) => hasUnknownCritical);
  const fault = odd && `the certificate ${shortName(odd.subject)} has a critical extension that is not known`;
  return { isTrusted: !odd, certificates: certificates.slice(0, at + 1), fault };
}

/** For a signature that holds. `reported` is the gap in its carried chain, if that has a finding already. */
export function* checkTrust(document: Signed, path: TrustPath, reported?: string): Iterable<RawFinding> {
  const { noun, facts } = document;
  const { isTrusted, certificates, fault, unchecked } = path;
  if (unchecked) {
    const message = `Whether the ${noun}'s signer is trusted was not checked: ${unchecked}.`;
    if (unchecked !== reported) yield blame(SIGNATURE_UNCHECKED, document, { message });
  } else if (!isTrusted) {
    const who = facts.signer ? `by ${shortName(facts.signer.subject)}` : 'with a bare key';
    const why = fault && fault !== reported ? `: ${fault}` : '';
    const message = `The ${noun} is signed ${who}, which does not lead to any certificate that you trust${why}.`;
    yield blame(SIGNATURE_UNTRUSTED, document, { message, actual: certificates.at(-1)?.issuer });
  }
  const limited = isTrusted && certificates.slice(1).find(({ hasNameConstraints }) => hasNameConstraints);
  if (limited) {
    const message = `The ${noun}'s signer leads to a certificate that you trust, but ${shortName(limited.subject)} may certify only some names, and that was not checked.`;
    yield blame(SIGNATURE_UNTRUSTED, document, { message, severity: 'warning' });
  }
}
