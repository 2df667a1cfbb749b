import { quoted } from '../quote.js';
import { isSignedBy } from './certificate.js';
import type { Certificate } from './facts.js';
import { nameKey, namePart } from './name.js';
import { bestOf } from './scheme.js';

export interface Chain {
  /** From the signer's certificate towards the root, as far as the links hold. */
  certificates: Certificate[];
  /** Why it goes no further, if it stops before a self-signed root. `absent` means that the next is not there. */
  gap?: { kind: 'absent' | 'broken' | 'unchecked'; reason: string };
}

/** What people call a certificate or an issuer. */
export function shortName(name: string): string {
  return quoted(namePart(name, 'CN') ?? name);
}

export const isSelfIssued = ({ issuer, subject }: Certificate): boolean => nameKey(issuer) === nameKey(subject);

/**
 * Follows the issuers of `leaf` through `pool`, which may be in any order. Dates are not looked at.
 * `anchors` are the certificates that the user trusts.
 */
export function chainOf(leaf: Certificate, pool: Certificate[], anchors: Certificate[] = []): Chain {
  const subjects = pool.map(({ subject }) => nameKey(subject));
  const certificates = [leaf];
  // An authority that certifies its own new key adds nothing to the length of a path (RFC 5280 6.1.4 (l)).
  let authoritiesBelow = 0;
  for (let last = leaf; ; ) {
    const wanted = nameKey(last.issuer);
    const named = pool.filter((each, index) => subjects[index] === wanted && !certificates.includes(each));
    const faultOf = (each: Certificate): string | undefined => authorityFault(each, authoritiesBelow, anchors);
    // One key may have several certificates, and any that is fit will do.
    const candidates = [...named.filter((each) => !faultOf(each)), ...named.filter(faultOf)];
    if (isSelfIssued(last)) candidates.unshift(last);
    const { found: issuer, unchecked } = bestOf(candidates, (each) => isSignedBy(last, each));
    if (issuer === last) return { certificates };
    if (!issuer) return { certificates, gap: gapAbove(last, candidates.length > 0, unchecked) };
    const fault = faultOf(issuer);
    if (fault) {
      const reason = `${shortName(last.issuer)} issued ${shortName(last.subject)}, but ${fault}`;
      return { certificates, gap: { kind: 'broken', reason } };
    }
    certificates.push(issuer);
    if (!isSelfIssued(issuer)) authoritiesBelow++;
    last = issuer;
  }
}

function gapAbove({ subject, issuer }: Certificate, isIssuerThere: boolean, unchecked?: string): Chain['gap'] {
  const [own, issuers] = [shortName(subject), shortName(issuer)];
  if (unchecked) return { kind: 'unchecked', reason: `for the certificate ${own}, ${unchecked}` };
  return isIssuerThere
    ? { kind: 'broken', reason: `the certificate ${own} was not signed with the key of its issuer, ${issuers}` }
    : { kind: 'absent', reason: `the certificate of ${issuers}, which issued ${own}, is not there` };
}

/**
 * Before version 3, a certificate has no extension in which to say that it is an authority. Only a root, or one that the
 * user names, is taken for one: any other may be that of a person or a device (RFC 5280 6.1.4 (k)).
 */
function isAuthority(certificate: Certificate, anchors: Certificate[]): boolean {
  if (certificate.constraints || certificate.version >= 3) return certificate.constraints?.authority === true;
  if (anchors.some(({ der }) => der === certificate.der)) return true;
  return isSelfIssued(certificate) && isSignedBy(certificate, certificate) !== false;
}

function authorityFault(
  certificate: Certificate,
  authoritiesBelow: number,
  anchors: Certificate[],
): string | undefined {
  const { constraints, usage } = certificate;
  if (!isAuthority(certificate, anchors)) return 'is not a certificate authority';
  if (usage && !usage.keyCertSign) return 'its key is not for signing certificates';
  if (authoritiesBelow > (constraints?.pathLength ?? Number.POSITIVE_INFINITY)) {
    return 'its path length allows fewer authorities below it';
  }
  return undefined;
}
