// Gathers what the enveloped signature of a document shows, while libxml2 still holds the document.
import { importRsaKey } from '#platform';
import { quote } from '../../base/words.js';
import type { PublicKey } from '../../platform/types.js';
import type { XmlElement } from '../element.js';
import type { LibXml, Pointer } from '../libxml.js';
import { CanonicalizationError, Canonicalizer } from './canonical.js';
import { isTooLarge, publicKeyOf, readCertificate } from './certificate.js';
import { algorithmOf, bytesOf, dsig, findMisnaming, findVerifier } from './dsig.js';
import type { Certificate, SignatureFacts } from './facts.js';
import { checkReferences, readCanonicalization, type SignedTree } from './references.js';
import { findFirstValid, type Validity } from './scheme.js';

const MAX_CERTIFICATES = 32;

type CarriedCertificates = Pick<
  SignatureFacts,
  'certificates' | 'unreadCertificates' | 'damagedCertificate' | 'mislabelledCertificate'
>;
type SignatureVerdict = Pick<SignatureFacts, 'outcome' | 'signatureValueValid' | 'signer'>;

/** Also empties the Signature element: its content is not signed, so nothing else may read it. */
export function readSignature(lib: LibXml, document: Pointer, root: XmlElement): SignatureFacts | undefined {
  const signatures = dsig(root, 'Signature');
  const [signature] = signatures;
  if (!signature) return undefined;
  const carried = readCertificates(signature);
  const fault = signatures.length > 1 ? 'the document has more than one Signature' : findStructureFault(signature);
  const verdict: SignatureVerdict = fault
    ? { outcome: { status: 'invalid', reason: fault }, signatureValueValid: false }
    : verifySignature({ root, signature, canonicalizer: new Canonicalizer(lib, document, root) }, carried.certificates);
  const facts = {
    line: signature.line,
    ...verdict,
    ...carried,
    canonicalization: algorithmOf(dsig(signature, 'SignedInfo', 'CanonicalizationMethod')[0]),
    method: algorithmOf(dsig(signature, 'SignedInfo', 'SignatureMethod')[0]),
    references: dsig(signature, 'SignedInfo', 'Reference').map((reference) => ({
      uri: reference.attributes.URI,
      digest: algorithmOf(dsig(reference, 'DigestMethod')[0]),
      transforms: dsig(reference, 'Transforms', 'Transform').map(algorithmOf),
    })),
    hasObject: dsig(signature, 'Object').length > 0,
  };
  for (const each of signatures) each.children = [];
  return facts;
}

function findStructureFault(signature: XmlElement): string | undefined {
  const once = [
    ['SignedInfo'],
    ['SignatureValue'],
    ['SignedInfo', 'CanonicalizationMethod'],
    ['SignedInfo', 'SignatureMethod'],
  ];
  for (const path of once) {
    const { length } = dsig(signature, ...path);
    if (length !== 1) return `it has ${length ? 'more than one' : 'no'} ${path.at(-1)}`;
  }
  const parts = new Set(['SignedInfo', 'SignatureValue', 'KeyInfo', 'Object'].flatMap((name) => dsig(signature, name)));
  const unexpectedElement = signature.children.find((each) => !parts.has(each));
  if (unexpectedElement)
    return `it holds the element ${quote(unexpectedElement.name)}, which is no part of a signature`;
  return dsig(signature, 'SignatureValue')[0]?.text ? undefined : 'its SignatureValue is empty';
}

function readCertificates(signature: XmlElement): CarriedCertificates {
  const carried: CarriedCertificates = { certificates: [] };
  const entries = dsig(signature, 'KeyInfo', 'X509Data').flatMap((data) =>
    dsig(data, 'X509Certificate').map((element) => ({ data, element })),
  );
  if (entries.length > MAX_CERTIFICATES) {
    carried.unreadCertificates = `it carries more than ${MAX_CERTIFICATES} certificates`;
  }
  for (const { data, element } of entries.slice(0, MAX_CERTIFICATES)) {
    const certificate = readCertificate(element.text);
    if (!certificate && isTooLarge(element.text)) {
      carried.unreadCertificates ??= `the certificate on line ${element.line} is too large`;
    } else if (!certificate) {
      carried.damagedCertificate ??= element.line;
    } else if (!carried.certificates.some(({ der }) => der === certificate.der)) {
      carried.certificates.push(certificate);
      if (findMisnaming([data], certificate)) carried.mislabelledCertificate ??= data.line;
    }
  }
  return carried;
}

function verifySignature(signed: SignedTree, certificates: Certificate[]): SignatureVerdict {
  try {
    const references = checkReferences(dsig(signed.signature, 'SignedInfo', 'Reference'), signed);
    const { outcome, signer } = verifyValue(signed, certificates);
    const signatureValueValid = outcome.status === 'valid';
    // A wrong value says more than a reference that could not be followed, and may be the reason for it.
    const isValueWorse = references.status === 'unchecked' && !signatureValueValid && outcome.status !== 'unchecked';
    return {
      outcome: references.status === 'valid' || isValueWorse ? outcome : references,
      signatureValueValid,
      signer,
    };
  } catch (error) {
    if (!(error instanceof CanonicalizationError)) throw error;
    return { outcome: { status: error.status, reason: error.message }, signatureValueValid: false };
  }
}

function verifyValue(signed: SignedTree, certificates: Certificate[]): Pick<SignatureFacts, 'outcome' | 'signer'> {
  const { signature, canonicalizer } = signed;
  const [info] = dsig(signature, 'SignedInfo');
  const [canonicalization] = dsig(info, 'CanonicalizationMethod');
  const [method] = dsig(info, 'SignatureMethod');
  const form = readCanonicalization(canonicalization);
  const verifier = findVerifier(algorithmOf(method));
  if (!form || !verifier) {
    const unknown = quote(algorithmOf(form ? method : canonicalization));
    return { outcome: { status: 'unchecked', reason: `its algorithm ${unknown} is not known` } };
  }
  const chunks: Buffer[] = [];
  canonicalizer.write(form, { only: info }, (bytes) => chunks.push(Buffer.from(bytes)));
  const canonical = Buffer.concat(chunks);
  const value = bytesOf(dsig(signature, 'SignatureValue')[0]);
  const checkKey = (key: PublicKey | undefined): Validity => verifier(canonical, value, key);
  // A bare key is ignored beside certificates. Otherwise their owner would seem to have signed.
  const bareKey = certificates.length === 0 ? readBareKey(signature) : undefined;
  const { found, unchecked } = bareKey
    ? findFirstValid([bareKey], checkKey)
    : findFirstValid(certificates, (certificate) => checkKey(publicKeyOf(certificate)));
  if (found) return { outcome: { status: 'valid' }, signer: certificates.find((each) => each === found) };
  if (unchecked) return { outcome: { status: 'unchecked', reason: unchecked } };
  if (bareKey) return { outcome: { status: 'invalid', reason: 'its value does not match its key' } };
  return { outcome: { status: 'no-key' } };
}

function readBareKey(signature: XmlElement): PublicKey | undefined {
  const [value] = dsig(signature, 'KeyInfo', 'KeyValue', 'RSAKeyValue');
  const [n, e] = ['Modulus', 'Exponent'].map((name) => bytesOf(dsig(value, name)[0]).toString('base64url'));
  try {
    return n && e ? importRsaKey(n, e) : undefined;
  } catch {
    return undefined;
  }
}
