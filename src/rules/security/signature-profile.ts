// What the DCP standards ask of a signature beyond its being valid: its algorithms, and its certificates.
import { quote } from '../../base/words.js';
import { type Chain, formatShortName } from '../../xml/signature/chain.js';
import { ALGORITHM } from '../../xml/signature/dsig.js';
import type { Certificate, SignatureFacts } from '../../xml/signature/facts.js';
import { findNamePart } from '../../xml/signature/name.js';

type Dialect = 'smpte' | 'interop';

const SHA256_WITH_RSA = '2a864886f70d01010b';
const SHA1_WITH_RSA = '2a864886f70d010105';

interface AlgorithmFault {
  /** A part of a sentence, for the message. */
  reason: string;
  /** Common writers do it, and servers accept it. */
  tolerated: boolean;
}

export function* findAlgorithmFaults(facts: SignatureFacts, dialect: Dialect): Iterable<AlgorithmFault> {
  const { method, canonicalization, references, hasObject } = facts;
  if (hasObject) yield { reason: 'it holds an Object element', tolerated: false };
  // If the signature value is not valid, the algorithms that it names may not be those that the signer used.
  if (!facts.signatureValueValid) return;
  const wanted = dialect === 'smpte' ? ALGORITHM.rsaSha256 : ALGORITHM.rsaSha1;
  if (method !== wanted) {
    const reason = `its SignatureMethod is ${formatAlgorithm(method)}, not ${formatAlgorithm(wanted)}`;
    yield { reason, tolerated: method === ALGORITHM.rsaSha256 };
  }
  const digest = references.find((each) => each.digest !== ALGORITHM.sha1)?.digest;
  if (digest !== undefined)
    yield { reason: `its DigestMethod is ${formatAlgorithm(digest)}, not "sha1"`, tolerated: false };
  if (references.length !== 1 || references[0]?.uri !== '') {
    yield { reason: 'it has a Reference whose URI is not empty, or more than one', tolerated: false };
  }
  if (canonicalization !== ALGORITHM.c14n) {
    yield { reason: `its CanonicalizationMethod is ${quote(canonicalization)}`, tolerated: true };
  }
  if (references.some(({ transforms }) => transforms.length > 1)) {
    yield { reason: 'it has more than one Transform', tolerated: true };
  }
}

function formatAlgorithm(uri: string): string {
  return quote(uri.slice(uri.indexOf('#') + 1));
}

/** How the certificates of a signature depart from ST 430-2, and from how they are to be carried. Each is a phrase. */
export function findProfileFaults(facts: SignatureFacts, chain: Chain, dialect: Dialect): string[] {
  const faults = findCertificateFaults(chain.certificates, dialect);
  const stray = chain.gap ? undefined : facts.certificates.find((each) => !chain.certificates.includes(each));
  if (stray) faults.push(`${formatShortName(stray.subject)} is carried, but is not in the signer's chain`);
  if (facts.mislabelledCertificate) {
    faults.push(
      `the X509Data on line ${facts.mislabelledCertificate} is not one certificate with its issuer and serial number`,
    );
  }
  return faults;
}

function findCertificateFaults(chain: Certificate[], dialect: Dialect): string[] {
  return chain.flatMap((certificate, index) => {
    const faults = [
      ...findFormFaults(certificate, dialect),
      ...(index === 0 ? findLeafFaults(certificate) : findAuthorityFaults(certificate)),
      ...findIssuerFaults(certificate, chain[index + 1]),
    ];
    return faults.map((fault) => `${formatShortName(certificate.subject)} ${fault}`);
  });
}

function* findFormFaults(certificate: Certificate, dialect: Dialect): Iterable<string> {
  const { version, signatureAlgorithm, key, serial, subject, constraints, usage } = certificate;
  if (version !== 3) yield `is of X.509 version ${version}, not 3`;
  if (signatureAlgorithm !== SHA256_WITH_RSA && !(dialect === 'interop' && signatureAlgorithm === SHA1_WITH_RSA)) {
    yield 'is not signed with SHA-256 and RSA';
  }
  if (key.type !== 'rsa' || key.bits !== 2048 || key.exponent !== 65537) {
    yield 'does not have a 2048-bit RSA key with the exponent 65537';
  }
  if (BigInt.asUintN(64, BigInt(serial)) !== BigInt(serial)) yield 'has a serial number that is not 64 unsigned bits';
  if (!constraints) yield 'has no basic constraints';
  if (!usage) yield 'has no key usage';
  if (!certificate.hasAuthorityKeyId) yield 'has no authority key identifier';
  if (certificate.hasOtherCritical) yield 'has a critical extension that a server may not know';
  if (!certificate.printableSubject) yield 'has a name that is not encoded as PrintableString';
  if (findNamePart(subject, 'DNQUALIFIER') !== key.thumbprint)
    yield "does not have its key's thumbprint as dnQualifier";
}

function* findLeafFaults({ constraints, usage, subject }: Certificate): Iterable<string> {
  if (constraints?.authority || usage?.keyCertSign) yield 'signed the document, but is a certificate authority';
  else if (usage && !(usage.digitalSignature && usage.keyEncipherment)) {
    yield 'lacks the key usage digitalSignature or keyEncipherment';
  }
  // Roles are the words before the first full stop.
  if (!/^[A-Za-z][A-Za-z ]*\./.test(findNamePart(subject, 'CN') ?? ''))
    yield 'has no role, such as CS, in its common name';
}

function* findAuthorityFaults({ constraints }: Certificate): Iterable<string> {
  if (constraints && constraints.pathLength === undefined) yield 'is an authority with no path length';
}

function* findIssuerFaults(
  { subject, issuer: name, notBefore, notAfter }: Certificate,
  issuer?: Certificate,
): Iterable<string> {
  if (findNamePart(subject, 'O') === undefined) yield 'has no organization name';
  else if (findNamePart(subject, 'O') !== findNamePart(name, 'O')) yield "does not have its issuer's organization name";
  if (issuer && (notBefore < issuer.notBefore || notAfter > issuer.notAfter)) {
    yield 'is valid at a time when its issuer is not';
  }
}
