import { hash, parseX509 } from '#platform';
import type { PublicKey, SignatureScheme, X509 } from '../../platform/types.js';
import { type DerItem, readItems, readUnsigned, TAG } from './der.js';
import type { Certificate } from './facts.js';
import { checkValue, describeRefusal, type Validity } from './scheme.js';

/** Object identifiers, as the hex of their DER values. */
const EXTENSION = { keyUsage: '551d0f', basicConstraints: '551d13', authorityKeyId: '551d23' };
const NAME_CONSTRAINTS = '551d1e';
/** Key identifier, other names, revocation lists, policies and purposes. None limits a chain that needs no policy. */
const USUAL_EXTENSIONS = ['551d0e', '551d11', '551d12', '551d1f', '551d20', '551d21', '551d24', '551d25', '551d36'];
const KNOWN_EXTENSIONS = [...Object.values(EXTENSION), NAME_CONSTRAINTS, ...USUAL_EXTENSIONS];
const RSA_KEY = '2a864886f70d010101';

const MAX_BASE64_LENGTH = 64 * 1024;
const MAX_CACHED_CERTIFICATES = 256;

interface CacheEntry {
  facts: Certificate;
  x509: X509;
  /** Whether its signature holds under another certificate's key. */
  signedBy: WeakMap<CacheEntry, Validity>;
}

/** Every document of a package, and most packages of a facility, carry the same chain. */
const cache = new Map<string, CacheEntry>();

const stripPem = (text: string): string => text.replace(/-----[A-Z ]{1,30}-----|\s+/g, '');

export function isTooLarge(text: string): boolean {
  return stripPem(text).length > MAX_BASE64_LENGTH;
}

/** Reads the text of an X509Certificate element, or a PEM block. Undefined if it is not a certificate. */
export function readCertificate(text: string): Certificate | undefined {
  return loadEntry(stripPem(text))?.facts;
}

export function publicKeyOf({ der }: Certificate): PublicKey | undefined {
  return loadEntry(der)?.x509.key;
}

export function isSignedBy(certificate: Certificate, issuer: Certificate): Validity {
  const [own, issuers] = [loadEntry(certificate.der), loadEntry(issuer.der)];
  if (!own || !issuers) return false;
  const holds = own.signedBy.get(issuers) ?? checkIssuer(own.x509.der, issuers.x509.key);
  own.signedBy.set(issuers, holds);
  return holds;
}

function loadEntry(der: string): CacheEntry | undefined {
  const cached = cache.get(der);
  if (cached || der.length > MAX_BASE64_LENGTH) return cached;
  try {
    const x509 = parseX509(Buffer.from(der, 'base64'));
    const entry = { facts: readFacts(x509), x509, signedBy: new WeakMap() };
    if (cache.size >= MAX_CACHED_CERTIFICATES) cache.clear();
    cache.set(der, entry);
    return entry;
  } catch {
    return undefined;
  }
}

function readFacts(x509: X509): Certificate {
  const { der, subject, issuer, notBefore, notAfter, key } = x509;
  if (Number.isNaN(notBefore + notAfter)) throw new RangeError('A certificate has a validity that is not a time');
  const [signed, algorithm] = readItems(readItems({ value: der })[0]);
  const fields = readItems(signed);
  const version = fields[0]?.tag === TAG.version ? readItems(fields.shift())[0] : undefined;
  // The key follows the serial number, algorithm, issuer, validity and subject. Its first byte counts padding bits.
  const publicKey = readItems(fields[5])[1]?.value.subarray(1) ?? '';
  const keyKind = readItems(readItems(fields[5])[0])[0]?.value.toString('hex');
  // Every OpenSSL knows RSA, so an RSA key that it cannot read is damaged.
  if (!key && keyKind === RSA_KEY) throw new RangeError('A certificate has an RSA key that cannot be read');
  const extensions = readExtensions(fields);
  const has = (wanted: string): boolean => extensions.some(({ id }) => id === wanted);
  const extension = (wanted: string): DerItem | undefined =>
    readItems(extensions.find(({ id }) => id === wanted)?.content)[0];
  const constraints = extension(EXTENSION.basicConstraints);
  const usage = extension(EXTENSION.keyUsage);
  return {
    der: der.toString('base64'),
    thumbprint: hash('sha1', signed?.encoded ?? '').toString('base64'),
    subject,
    issuer,
    serial: x509.serial.replace(/[\dA-F]+/, (hex) => String(BigInt(`0x${hex}`))),
    notBefore,
    notAfter,
    version: (version ? readUnsigned(version) : 0) + 1,
    signatureAlgorithm: readItems(algorithm)[0]?.value.toString('hex') ?? '',
    key: {
      type: key?.type,
      bits: key?.bits,
      exponent: key?.exponent,
      thumbprint: hash('sha1', publicKey).toString('base64'),
    },
    // An extension that is there but empty allows nothing.
    constraints: has(EXTENSION.basicConstraints) ? readConstraints(readItems(constraints)) : undefined,
    usage: has(EXTENSION.keyUsage) ? readUsage(usage?.value[1] ?? 0) : undefined,
    hasAuthorityKeyId: extension(EXTENSION.authorityKeyId) !== undefined,
    hasOtherCritical: extensions.some(({ id, critical }) => critical && !Object.values(EXTENSION).includes(id)),
    hasUnknownCritical: extensions.some(({ id, critical }) => critical && !KNOWN_EXTENSIONS.includes(id)),
    hasNameConstraints: has(NAME_CONSTRAINTS),
    printableSubject: readItems(fields[4])
      .flatMap(readItems)
      .every((part) => readItems(part)[1]?.tag === TAG.printableString),
  };
}

function readExtensions(fields: DerItem[]): { id: string; critical: boolean; content?: DerItem }[] {
  const [list] = readItems(fields.find(({ tag }) => tag === TAG.extensions));
  return readItems(list)
    .map(readItems)
    .map((parts) => ({ id: parts[0]?.value.toString('hex') ?? '', critical: hasTrue(parts), content: parts.at(-1) }));
}

function hasTrue(items: DerItem[]): boolean {
  return items.some((item) => item.tag === TAG.boolean && readUnsigned(item) !== 0);
}

function readConstraints(items: DerItem[]): Certificate['constraints'] {
  const length = items.find(({ tag }) => tag === TAG.integer);
  const isNegative = (length?.value[0] ?? 0) >= 0x80;
  return { authority: hasTrue(items), pathLength: isNegative ? -1 : length && readUnsigned(length) };
}

function readUsage(bits: number): Certificate['usage'] {
  return { digitalSignature: (bits & 0x80) > 0, keyEncipherment: (bits & 0x20) > 0, keyCertSign: (bits & 0x04) > 0 };
}

/** Object identifiers, as the hex of their DER values. */
const PSS = '2a864886f70d01010a';
const SCHEMES: Record<string, [SignatureScheme['family'], SignatureScheme['hash']]> = {
  '2a864886f70d010104': ['rsa', 'md5'],
  '2a864886f70d010105': ['rsa', 'sha1'],
  '2a864886f70d01010b': ['rsa', 'sha256'],
  '2a864886f70d01010c': ['rsa', 'sha384'],
  '2a864886f70d01010d': ['rsa', 'sha512'],
  '2a864886f70d01010e': ['rsa', 'sha224'],
  [PSS]: ['rsa-pss', 'sha1'],
  '2a8648ce3d0401': ['ec', 'sha1'],
  '2a8648ce3d040301': ['ec', 'sha224'],
  '2a8648ce3d040302': ['ec', 'sha256'],
  '2a8648ce3d040303': ['ec', 'sha384'],
  '2a8648ce3d040304': ['ec', 'sha512'],
  '2a8648ce380403': ['dsa', 'sha1'],
  '608648016503040302': ['dsa', 'sha256'],
  '2b6570': ['ed25519', null],
};
/** The identifiers of the SHA-2 hashes differ only in their last byte, which counts from 1. */
const SHA2 = { prefix: '6086480165030402', names: ['sha256', 'sha384', 'sha512', 'sha224'] };

function readScheme(algorithm: DerItem): SignatureScheme | undefined {
  const [id, parameters] = readItems(algorithm).map(({ value }) => value.toString('hex'));
  const [family, usual = null] = SCHEMES[id ?? ''] ?? [];
  const named = id === PSS ? SHA2.names.find((_, i) => parameters?.includes(`${SHA2.prefix}0${i + 1}`)) : undefined;
  return family && { family, hash: named ?? usual, encoding: 'der' };
}

/** Whether the certificate `der` was signed with this key. */
function checkIssuer(der: Buffer, key: PublicKey | undefined): Validity {
  let refusal: unknown;
  try {
    if (key?.verifyCertificate(der)) return true;
  } catch (error) {
    refusal = error;
  }
  // `verifyCertificate` also says "no" to what it cannot check, so only a second check shows a wrong signature.
  const [signed, algorithm, bits] = readItems(readItems({ value: der })[0]);
  // A valid certificate names its algorithm twice, and its signature has no padding bits.
  if (!signed || !algorithm || bits?.value[0] !== 0 || !signed.value.includes(algorithm.encoded)) return false;
  const scheme = readScheme(algorithm);
  if (!scheme) return { unchecked: 'its algorithm is not known' };
  const holds = checkValue(scheme, signed.encoded, bits.value.subarray(1), key);
  return holds === true ? describeRefusal('check a certificate of this kind', refusal) : holds;
}
