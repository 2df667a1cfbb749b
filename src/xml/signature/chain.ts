import { quoted } from '../quote.js';
import { isSignedBy } from './certificate.js';
import type { Certificate } from './facts.js';
import { nameKey, namePart } from './name.js';

export interface Chain {
  /** From the signer's certificate towards the root, as far as the links hold. */
  certificates: Certificate[];
  /** Why it goes no further, if it stops before a self-signed root. `absent` means that the next is not there. */
  gap?: { absent: boolean; reason: string };
}

/** What people call a certificate or an issuer. */
export function shortName(name: string): string {
  return quoted(namePart(name, 'CN') ?? name);
}

/** Follows the issuers of `leaf` through `pool`, which may be in any order. Dates are not looked at. */
export function chainOf(leaf: Certificate, pool: Certificate[]): Chain {
  const subjects = pool.map(({ subject }) => nameKey(subject));
  const certificates = [leaf];
  for (let last = leaf; ; ) {
    const wanted = nameKey(last.issuer);
    const selfIssued = wanted === nameKey(last.subject);
    if (selfIssued && isSignedBy(last, last)) return { certificates };
    const named = pool.filter((each, index) => subjects[index] === wanted && !certificates.includes(each));
    const issuer = named.find((each) => isSignedBy(last, each));
    const fault = issuer ? authorityFault(issuer, certificates.length - 1) : undefined;
    if (!issuer || fault) {
      const absent = named.length === 0 && !selfIssued;
      const [own, issuers] = [shortName(last.subject), shortName(last.issuer)];
      const unlinked = absent
        ? `the certificate of ${issuers}, which issued ${own}, is not there`
        : `the certificate ${own} was not signed with the key of its issuer, ${issuers}`;
      return { certificates, gap: { absent, reason: fault ? `${issuers} issued ${own}, but ${fault}` : unlinked } };
    }
    certificates.push(issuer);
    last = issuer;
  }
}

function authorityFault({ constraints, usage, version }: Certificate, authoritiesBelow: number): string | undefined {
  // A version 1 root has no extensions in which to say that it is an authority.
  if (version >= 3 && !constraints?.authority) return 'is not a certificate authority';
  if (usage && !usage.keyCertSign) return 'its key is not for signing certificates';
  if (authoritiesBelow > (constraints?.pathLength ?? Number.POSITIVE_INFINITY)) {
    return 'its path length allows fewer authorities below it';
  }
  return undefined;
}
