// Gathers what the enveloped signature of a document shows, while libxml2 still holds the document.
import { importRsaKey } from '#platform';
import type { PublicKey } from '../../platform/types.js';
import type { XmlElement } from '../element.js';
import type { LibXml, Pointer } from '../libxml.js';
import { quoted } from '../quote.js';
import { verifierOf } from './algorithms.js';
import { Canonicalizer, NotCanonical } from './canonical.js';
import { isTooLarge, publicKeyOf, readCertificate } from './certificate.js';
import { algorithmOf, bytesOf, dsig } from './dsig.js';
import type { Certificate, Outcome, SignatureFacts } from './facts.js';
import { misnaming } from './identity.js';
import { canonicalizationOf, checkReferences, type Signed } from './references.js';
import { bestOf, type Holds } from './scheme.js';

const MAX_CERTIFICATES = 32;

type Carried = Pick<
  SignatureFacts,
  'certificates' | 'unreadCertificates' | 'damagedCertificate' | 'mislabelledCertificate'
>;
type Verdict = Pick<SignatureFacts, 'outcome' | 'sealed' | 'signer'>;

/** Also empties the Signature element: what is inside it is not signed, so nothing else may read it. */
export function readSignature(lib: LibXml, document: Pointer, root: XmlElement): SignatureFacts | undefined {
  const signatures = dsig(root, 'Signature');
  const [signature] = signatures;
  if (!signature) return undefined;
  const carried = certificatesOf(signature);
  const fault = signatures.length > 1 ? 'the document has more than one Signature' : structureFault(signature);
  const verdict: Verdict = fault
    ? { outcome: { status: 'invalid', reason: fault }, sealed: false }
    : judge({ root, signature, canonicalizer: new Canonicalizer(lib, document, root) }, carried.certificates);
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

function structureFault(signature: XmlElement): string | undefined {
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
  const stranger = signature.children.find((each) => !parts.has(each));
  if (stranger) return `it holds the element ${quoted(stranger.name)}, which is no part of a signature`;
  return dsig(signature, 'SignatureValue')[0]?.text ? undefined : 'its SignatureValue is empty';
}

function certificatesOf(signature: XmlElement): Carried {
  const carried: Carried = { certificates: [] };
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
      if (misnaming([data], certificate)) carried.mislabelledCertificate ??= data.line;
    }
  }
  return carried;
}

function judge(signed: Signed, certificates: Certificate[]): Verdict {
  try {
    const references = checkReferences(dsig(signed.signature, 'SignedInfo', 'Reference'), signed);
    const { outcome, signer } = checkValue(signed, certificates);
    const sealed = outcome.status === 'valid';
    // A value that does not hold says more than a reference that could not be followed, and may be why it could not.
    const isValueWorse = references.status === 'unchecked' && !sealed && outcome.status !== 'unchecked';
    return { outcome: references.status === 'valid' || isValueWorse ? outcome : references, sealed, signer };
  } catch (error) {
    if (!(error instanceof NotCanonical)) throw error;
    return { outcome: { status: error.status, reason: error.message }, sealed: false };
  }
}

function checkValue(signed: Signed, certificates: Certificate[]): { outcome: Outcome; signer?: Certificate } {
  const { signature, canonicalizer } = signed;
  const [info] = dsig(signature, 'SignedInfo');
  const [canonicalization] = dsig(info, 'CanonicalizationMethod');
  const [method] = dsig(info, 'SignatureMethod');
  const form = canonicalizationOf(canonicalization);
  const verifier = verifierOf(algorithmOf(method));
  if (!form || !verifier) {
    const unknown = quoted(algorithmOf(form ? method : canonicalization));
    return { outcome: { status: 'unchecked', reason: `its algorithm ${unknown} is not known` } };
  }
  const chunks: Buffer[] = [];
  canonicalizer.write(form, { only: info }, (bytes) => chunks.push(Buffer.from(bytes)));
  const canonical = Buffer.concat(chunks);
  const value = bytesOf(dsig(signature, 'SignatureValue')[0]);
  const made = (key: PublicKey | undefined): Holds => verifier(canonical, value, key);
  // A bare key must not stand in for the certificates beside it, whose owner would seem to have signed.
  const bareKey = certificates.length === 0 ? bareKeyOf(signature) : undefined;
  const { found, unchecked } = bareKey
    ? bestOf([bareKey], made)
    : bestOf(certificates, (certificate) => made(publicKeyOf(certificate)));
  if (found) return { outcome: { status: 'valid' }, signer: certificates.find((each) => each === found) };
  if (unchecked) return { outcome: { status: 'unchecked', reason: unchecked } };
  return {
    outcome: bareKey ? { status: 'invalid', reason: 'its value does not match its key' } : { status: 'no-key' },
  };
}

function bareKeyOf(signature: XmlElement): PublicKey | undefined {
  const [value] = dsig(signature, 'KeyInfo', 'KeyValue', 'RSAKeyValue');
  const [n, e] = ['Modulus', 'Exponent'].map((name) => bytesOf(dsig(value, name)[0]).toString('base64url'));
  try {
    return n && e ? importRsaKey(n, e) : undefined;
  } catch {
    return undefined;
  }
}
