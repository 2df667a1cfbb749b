import { hash, parseX509 } from '#platform';
import type { PublicKey, X509 } from '../../platform/types.js';
import { type Der, inside, TAG, unsigned } from './der.js';
import type { Certificate } from './facts.js';
import { checkIssuer } from './issuer.js';
import type { Holds } from './scheme.js';

/** Object identifiers, as the hex of their DER values. */
const EXTENSION = { keyUsage: '551d0f', basicConstraints: '551d13', authorityKeyId: '551d23' };
const NAME_CONSTRAINTS = '551d1e';
/** Key identifier, other names, revocation lists, policies and purposes: none limits a chain that asks for no policy. */
const USUAL = ['551d0e', '551d11', '551d12', '551d1f', '551d20', '551d21', '551d24', '551d25', '551d36'];
const KNOWN = [...Object.values(EXTENSION), NAME_CONSTRAINTS, ...USUAL];
const RSA_KEY = '2a864886f70d010101';

const MAX_BASE64 = 64 * 1024;
const MAX_CACHED = 256;

interface Entry {
  facts: Certificate;
  x509: X509;
  /** Whether its signature holds under another certificate's key. */
  signedBy: WeakMap<Entry, Holds>;
}

/** Every document of a package, and most packages of a facility, carry the same chain. */
const cache = new Map<string, Entry>();

const base64Of = (text: string): string => text.replace(/-----[A-Z ]{1,30}-----|\s+/g, '');

export function isTooLarge(text: string): boolean {
  return base64Of(text).length > MAX_BASE64;
}

/** Reads the text of an X509Certificate element, or a PEM block. Undefined if it is not a certificate. */
export function readCertificate(text: string): Certificate | undefined {
  return entryOf(base64Of(text))?.facts;
}

export function publicKeyOf({ der }: Certificate): PublicKey | undefined {
  return entryOf(der)?.x509.key;
}

export function isSignedBy(certificate: Certificate, issuer: Certificate): Holds {
  const [own, issuers] = [entryOf(certificate.der), entryOf(issuer.der)];
  if (!own || !issuers) return false;
  const holds = own.signedBy.get(issuers) ?? checkIssuer(own.x509.der, issuers.x509.key);
  own.signedBy.set(issuers, holds);
  return holds;
}

function entryOf(der: string): Entry | undefined {
  const cached = cache.get(der);
  if (cached || der.length > MAX_BASE64) return cached;
  try {
    const x509 = parseX509(Buffer.from(der, 'base64'));
    const entry = { facts: factsOf(x509), x509, signedBy: new WeakMap() };
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(der, entry);
    return entry;
  } catch {
    return undefined;
  }
}

function factsOf(x509: X509): Certificate {
  const { der, subject, issuer, notBefore, notAfter, key } = x509;
  if (Number.isNaN(notBefore + notAfter)) throw new RangeError('A certificate has a validity that is not a time');
  const [signed, algorithm] = inside(inside({ value: der })[0]);
  const fields = inside(signed);
  const version = fields[0]?.tag === TAG.version ? inside(fields.shift())[0] : undefined;
  // The serial number, algorithm, issuer, validity and subject come first. A bit string starts with a count of padding.
  const publicKey = inside(fields[5])[1]?.value.subarray(1) ?? '';
  const keyKind = inside(inside(fields[5])[0])[0]?.value.toString('hex');
  // Every OpenSSL knows RSA, so such a key is damaged.
  if (!key && keyKind === RSA_KEY) throw new RangeError('A certificate has an RSA key that cannot be read');
  const extensions = extensionsOf(fields);
  const has = (wanted: string): boolean => extensions.some(({ id }) => id === wanted);
  const extension = (wanted: string): Der | undefined => inside(extensions.find(({ id }) => id === wanted)?.content)[0];
  const constraints = extension(EXTENSION.basicConstraints);
  const usage = extension(EXTENSION.keyUsage);
  return {
    der: der.toString('base64'),
    subject,
    issuer,
    serial: x509.serial.replace(/[\dA-F]+/, (hex) => String(BigInt(`0x${hex}`))),
    notBefore,
    notAfter,
    version: (version ? unsigned(version) : 0) + 1,
    signatureAlgorithm: inside(algorithm)[0]?.value.toString('hex') ?? '',
    key: {
      type: key?.type,
      bits: key?.bits,
      exponent: key?.exponent,
      thumbprint: hash('sha1', publicKey).toString('base64'),
    },
    // An extension that is there but empty allows nothing.
    constraints: has(EXTENSION.basicConstraints) ? constraintsOf(inside(constraints)) : undefined,
    usage: has(EXTENSION.keyUsage) ? usageOf(usage?.value[1] ?? 0) : undefined,
    hasAuthorityKeyId: extension(EXTENSION.authorityKeyId) !== undefined,
    hasOtherCritical: extensions.some(({ id, critical }) => critical && !Object.values(EXTENSION).includes(id)),
    hasUnknownCritical: extensions.some(({ id, critical }) => critical && !KNOWN.includes(id)),
    hasNameConstraints: has(NAME_CONSTRAINTS),
    printableSubject: inside(fields[4])
      .flatMap(inside)
      .every((part) => inside(part)[1]?.tag === TAG.printableString),
  };
}

function extensionsOf(fields: Der[]): { id: string; critical: boolean; content?: Der }[] {
  const [list] = inside(fields.find(({ tag }) => tag === TAG.extensions));
  return inside(list)
    .map(inside)
    .map((parts) => ({ id: parts[0]?.value.toString('hex') ?? '', critical: hasTrue(parts), content: parts.at(-1) }));
}

function hasTrue(items: Der[]): boolean {
  return items.some((item) => item.tag === TAG.boolean && unsigned(item) !== 0);
}

function constraintsOf(items: Der[]): Certificate['constraints'] {
  const length = items.find(({ tag }) => tag === TAG.integer);
  const isNegative = (length?.value[0] ?? 0) >= 0x80;
  return { authority: hasTrue(items), pathLength: isNegative ? -1 : length && unsigned(length) };
}

function usageOf(bits: number): Certificate['usage'] {
  return { digitalSignature: (bits & 0x80) > 0, keyEncipherment: (bits & 0x20) > 0, keyCertSign: (bits & 0x04) > 0 };
}
