// XML signatures, as playlists, packing lists and KDMs carry them.
import { createHash, sign } from 'node:crypto';
import { XmlDocument } from 'libxml2-wasm';
import { type Certificate, type Chain, makeChain } from '../certificates.js';
import { DIGEST_URIS } from './delivery.js';
import { element, fields } from './element.js';

export const DSIG = 'xmlns:ds="http://www.w3.org/2000/09/xmldsig#"';
export const C14N = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';

const METHODS = {
  sha1: 'http://www.w3.org/2000/09/xmldsig#rsa-sha1',
  sha256: 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
  sha512: 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha512',
};

export interface SignOptions {
  chain?: Chain;
  /** The hash of the signature: SHA-256, or SHA-1 for Interop. */
  method?: keyof typeof METHODS;
  /** The hash of the document: SHA-1. */
  digest?: keyof typeof DIGEST_URIS;
  /** A further Transform element. It is only claimed: the digest is made without it. */
  transform?: string;
  /** Who the Signer element names, if not the leaf; null leaves the element out. */
  signer?: Certificate | null;
}

export function canonical(xml: string): Buffer {
  const document = XmlDocument.fromString(xml);
  try {
    return Buffer.from(document.canonicalizeToString());
  } finally {
    document.dispose();
  }
}

export function issuerSerial({ issuer, serial }: Certificate): string {
  return fields({ X509IssuerName: issuer, X509SerialNumber: `${serial}` }, 'ds:');
}

export function reference(uri: string, content: Buffer, digest: keyof typeof DIGEST_URIS): string {
  const enveloped = element('ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"', []);
  return element(`ds:Reference URI="${uri}"`, [
    uri === '' && element('ds:Transforms', [enveloped]),
    element(`ds:DigestMethod Algorithm="${DIGEST_URIS[digest]}"`, []),
    element('ds:DigestValue', createHash(digest).update(content).digest('base64')),
  ]);
}

/** A Signature to go under the root element of `xml`, whose namespaces it inherits. */
export function signature(xml: string, references: string[], options: SignOptions, c14n = C14N): string {
  const { chain = makeChain(), method = 'sha256' } = options;
  const signedInfo = element('ds:SignedInfo', [
    element(`ds:CanonicalizationMethod Algorithm="${c14n}"`, []),
    element(`ds:SignatureMethod Algorithm="${METHODS[method]}"`, []),
    ...references,
  ]);
  const root = /<[^?!][^>]*>/.exec(xml)?.[0] ?? '';
  const inherited = root.match(/xmlns(?!:ds=)(:[\w-]+)?="[^"]*"/g) ?? [];
  const signed = canonical(signedInfo.replace('>', ` ${[DSIG, ...inherited].join(' ')}>`));
  const value = element('ds:SignatureValue', sign(method, signed, chain.leaf.privateKey).toString('base64'));
  const certificates = chain.certificates.map((certificate) =>
    element('ds:X509Data', [
      element('ds:X509IssuerSerial', [issuerSerial(certificate)]),
      element('ds:X509Certificate', certificate.der.toString('base64')),
    ]),
  );
  // White space inside SignedInfo is signed, so it is not indented again.
  return [`<ds:Signature ${DSIG}>`, signedInfo, value, element('ds:KeyInfo', certificates), '</ds:Signature>'].join(
    '\n',
  );
}

export function isSigned(xml: string): boolean {
  return xml.includes('<ds:Signature ');
}

export function unsign(xml: string): string {
  return xml.replace(/<((?:\w+:)?Signer)[ >].*?<\/\1>\n?/s, '').replace(/<ds:Signature .*<\/ds:Signature>\n?/s, '');
}

/** Signs a playlist or packing list, in place of any signature that it has. */
export function signXml(xml: string, options: SignOptions = {}): string {
  const { chain = makeChain(), digest = 'sha1', signer = chain.leaf } = options;
  const method = options.method ?? (/<[^?!][^>]*PROTO-ASDCP-(CPL|PKL)/.test(xml) ? 'sha1' : 'sha256');
  const plain = unsign(xml);
  const end = plain.lastIndexOf('</');
  const [tail, prefix = ''] = /^<\/(\w+:)?.*/s.exec(plain.slice(end)) ?? [''];
  const identity = (certificate: Certificate): string =>
    element(`${prefix}Signer ${DSIG}`, [
      element('ds:X509Data', [
        element('ds:X509IssuerSerial', [issuerSerial(certificate)]),
        element('ds:X509SubjectName', certificate.subject),
      ]),
    ]);
  const head = plain.slice(0, end) + (signer ? `${identity(signer)}\n` : '');
  const whole = reference('', canonical(`${head}\n${tail}`), digest).replace(
    '</ds:Transforms>',
    `${options.transform ?? ''}$&`,
  );
  return `${head}${signature(plain, [whole], { chain, method })}\n${tail}`;
}
