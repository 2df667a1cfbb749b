import { quote } from '../../base/words.js';
import { isSignedBy } from './certificate.js';
import type { Certificate } from './facts.js';
import { findNamePart, toNameKey } from './name.js';
import { findFirstValid } from './scheme.js';

export interface Chain {
  /** From the signer's certificate towards the root, as far as the signatures are valid. */
  certificates: Certificate[];
  /** Why the chain stops before a self-signed root, if it does. `absent` means that the next certificate is missing. */
  gap?: { kind: 'absent' | 'broken' | 'unchecked'; reason: string };
}

/** What people call a certificate or an issuer. */
export function formatShortName(name: string): string {
  return quote(findNamePart(name, 'CN') ?? name);
}

export const isSelfIssued = ({ issuer, subject }: Certificate): boolean => toNameKey(issuer) === toNameKey(subject);

/**
 * Follows the issuers of `leaf` through `pool`, which may be in any order. Dates are not looked at.
 * `anchors` are the certificates that the user trusts.
 */
export function buildChain(leaf: Certificate, pool: Certificate[], anchors: Certificate[] = []): Chain {
  const subjects = pool.map(({ subject }) => toNameKey(subject));
  const certificates = [leaf];
  // An authority that certifies its own new key does not add to the path length (RFC 5280 6.1.4 (l)).
  let authoritiesBelow = 0;
  for (let last = leaf; ; ) {
    const wanted = toNameKey(last.issuer);
    const named = pool.filter((each, index) => subjects[index] === wanted && !certificates.includes(each));
    const faultOf = (each: Certificate): string | undefined => findAuthorityFault(each, authoritiesBelow, anchors);
    // One key may have several certificates, so those without a fault are tried first.
    const candidates = [...named.filter((each) => !faultOf(each)), ...named.filter(faultOf)];
    if (isSelfIssued(last)) candidates.unshift(last);
    const { found: issuer, unchecked } = findFirstValid(candidates, (each) => isSignedBy(last, each));
    if (issuer === last) return { certificates };
    if (!issuer) return { certificates, gap: describeGap(last, candidates.length > 0, unchecked) };
    const fault = faultOf(issuer);
    if (fault) {
      const reason = `${formatShortName(last.issuer)} issued ${formatShortName(last.subject)}, but ${fault}`;
      return { certificates, gap: { kind: 'broken', reason } };
    }
    certificates.push(issuer);
    if (!isSelfIssued(issuer)) authoritiesBelow++;
    last = issuer;
  }
}

function describeGap({ subject, issuer }: Certificate, isIssuerThere: boolean, unchecked?: string): Chain['gap'] {
  const [own, issuers] = [formatShortName(subject), formatShortName(issuer)];
  if (unchecked) return { kind: 'unchecked', reason: `for the certificate ${own}, ${unchecked}` };
  return isIssuerThere
    ? { kind: 'broken', reason: `the certificate ${own} was not signed with the key of its issuer, ${issuers}` }
    : { kind: 'absent', reason: `the certificate of ${issuers}, which issued ${own}, is not there` };
}

/**
 * Before version 3, a certificate cannot say that it is an authority. Such a certificate counts as one only if it is
 * a root or the user trusts it, since any other may belong to a person or a device (RFC 5280 6.1.4 (k)).
 */
function isAuthority(certificate: Certificate, anchors: Certificate[]): boolean {
  if (certificate.constraints || certificate.version >= 3) return certificate.constraints?.authority === true;
  if (anchors.some(({ der }) => der === certificate.der)) return true;
  return isSelfIssued(certificate) && isSignedBy(certificate, certificate) !== false;
}

/** Why a certificate may not issue others, with `below` authorities under it in the chain. */
function findAuthorityFault(certificate: Certificate, below: number, anchors: Certificate[]): string | undefined {
  const { constraints, usage } = certificate;
  if (!isAuthority(certificate, anchors)) return 'is not a certificate authority';
  if (usage && !usage.keyCertSign) return 'its key is not for signing certificates';
  const allowed = constraints?.pathLength ?? Number.POSITIVE_INFINITY;
  return below > allowed ? 'its path length allows fewer authorities below it' : undefined;
}
