import type { PublicKey } from '../../platform/types.js';
import type { Canonicalization } from '../libxml.js';
import { NS } from '../namespaces.js';
import { checkValue, type Holds } from './scheme.js';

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

export function canonicalFormOf(uri: string): Omit<Canonicalization, 'prefixes'> | undefined {
  const mode = CANONICAL_FORMS.indexOf(uri.replace(/#(WithComments)?$/, ''));
  return mode === 0 || mode === 1 || mode === 2 ? { mode, comments: uri.endsWith('#WithComments') } : undefined;
}

export type Verifier = (signed: Buffer, value: Buffer, key: PublicKey | undefined) => Holds;

/** The check for a SignatureMethod, if it is a known one with a public key. */
export function verifierOf(uri: string): Verifier | undefined {
  const known = [NS.dsig, MORE, MORE_2007, 'http://www.w3.org/2009/xmldsig11#'].find((each) => uri.startsWith(each));
  const name = known ? uri.slice(known.length) : '';
  const pss = /^(sha(?:1|224|256|384|512))-rsa-MGF1$/.exec(name)?.[1];
  const [, named, hash = pss] = /^(rsa|dsa|ecdsa)-(sha(?:1|224|256|384|512))$/.exec(name) ?? [];
  if (!hash) return undefined;
  const family = named === 'rsa' || named === 'dsa' ? named : named ? 'ec' : 'rsa-pss';
  return (signed, value, key) => checkValue({ family, hash, encoding: 'ieee-p1363' }, signed, value, key);
}
