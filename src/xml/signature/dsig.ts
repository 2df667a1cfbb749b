// The elements and algorithms of XML Signature. An element of the same name in another namespace must not count.

import type { PublicKey } from '../../platform/types.js';
import type { XmlElement } from '../element.js';
import type { Canonicalization } from '../libxml.js';
import { NS } from '../namespaces.js';
import type { Certificate } from './facts.js';
import { toNameKey } from './name.js';
import { checkValue, type Validity } from './scheme.js';

/** Every XML Signature element at the end of a path of local names. */
export function dsig(parent: XmlElement | undefined, ...path: string[]): XmlElement[] {
  return path.reduce(
    (elements, name) =>
      elements.flatMap(({ children }) => children.filter((each) => each.name === name && each.namespace === NS.dsig)),
    parent ? [parent] : [],
  );
}

export function algorithmOf(element: XmlElement | undefined): string {
  return element?.attributes.Algorithm?.trim() ?? '';
}

export function bytesOf(element: XmlElement | undefined): Buffer {
  return Buffer.from(element?.text ?? '', 'base64');
}

const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const MORE_2007 = 'http://www.w3.org/2007/05/xmldsig-more#';

export const ALGORITHM = {
  enveloped: `${NS.dsig}enveloped-signature`,
  c14n: 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315',
  sha1: `${NS.dsig}sha1`,
  rsaSha1: `${NS.dsig}rsa-sha1`,
  rsaSha256: `${MORE}rsa-sha256`,
} as const;

/** XPath, XPath Filter 2.0, XSLT and base64: the transforms that can leave out a part of a document. */
export const FILTERS = [
  'http://www.w3.org/TR/1999/REC-xpath-19991116',
  'http://www.w3.org/2002/06/xmldsig-filter2',
  'http://www.w3.org/TR/1999/REC-xslt-19991116',
  `${NS.dsig}base64`,
];

/** In the order of libxml2's modes. */
const CANONICAL_FORMS = [
  ALGORITHM.c14n,
  'http://www.w3.org/2001/10/xml-exc-c14n',
  'http://www.w3.org/2006/12/xml-c14n11',
];

export function findCanonicalForm(uri: string): Omit<Canonicalization, 'prefixes'> | undefined {
  const mode = CANONICAL_FORMS.indexOf(uri.replace(/#(WithComments)?$/, ''));
  return mode === 0 || mode === 1 || mode === 2 ? { mode, comments: uri.endsWith('#WithComments') } : undefined;
}

type Verifier = (signed: Buffer, value: Buffer, key: PublicKey | undefined) => Validity;

/** The check for a SignatureMethod, if it is a known one with a public key. */
export function findVerifier(uri: string): Verifier | undefined {
  const known = [NS.dsig, MORE, MORE_2007, 'http://www.w3.org/2009/xmldsig11#'].find((each) => uri.startsWith(each));
  const name = known ? uri.slice(known.length) : '';
  const pss = /^(sha(?:1|224|256|384|512))-rsa-MGF1$/.exec(name)?.[1];
  const [, named, hash = pss] = /^(rsa|dsa|ecdsa)-(sha(?:1|224|256|384|512))$/.exec(name) ?? [];
  if (!hash) return undefined;
  const family = named === 'rsa' || named === 'dsa' ? named : named ? 'ec' : 'rsa-pss';
  return (signed, value, key) => checkValue({ family, hash, encoding: 'ieee-p1363' }, signed, value, key);
}

type Misnaming = 'unnamed' | { what: string; element: XmlElement; actual: string };

/** How some X509Data elements fail to name this one certificate, if they do. */
export function findMisnaming(data: XmlElement[], certificate: Certificate): Misnaming | undefined {
  const identities = data.flatMap((each) => dsig(each, 'X509IssuerSerial'));
  const [issuer] = dsig(identities[0], 'X509IssuerName');
  const [serial] = dsig(identities[0], 'X509SerialNumber');
  const [subject] = data.flatMap((each) => dsig(each, 'X509SubjectName'));
  if (identities.length !== 1 || !issuer || !serial) return 'unnamed';
  if (serial.text.replace(/^\+?0*(?=\d)/, '') !== certificate.serial) {
    return { what: 'serial number', element: serial, actual: certificate.serial };
  }
  if (toNameKey(issuer.text) !== toNameKey(certificate.issuer)) {
    return { what: 'issuer', element: issuer, actual: certificate.issuer };
  }
  if (subject && toNameKey(subject.text) !== toNameKey(certificate.subject)) {
    return { what: 'subject', element: subject, actual: certificate.subject };
  }
  return undefined;
}
