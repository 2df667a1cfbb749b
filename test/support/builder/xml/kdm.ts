// Key delivery messages (ST 430-1 and ST 430-3).
import { createPublicKey, publicEncrypt } from 'node:crypto';
import { hex } from '../bytes.js';
import { type Certificate, type Chain, makeChain } from '../certificates.js';
import type { ContentKey } from '../mxf/options.js';
import { seededId } from '../random.js';
import { element, fields, ISSUE_DATE, xmlDocument } from './element.js';
import { C14N, canonical, DSIG, issuerSerial, reference, signature } from './signature.js';

const NAMESPACES = `xmlns="http://www.smpte-ra.org/schemas/430-3/2006/ETM" ${DSIG} xmlns:enc="http://www.w3.org/2001/04/xmlenc#"`;

export interface KdmOptions {
  compositionId: string;
  keys: ContentKey[];
  title?: string;
  /** Whose public key wraps the content keys; by default the leaf of the chain named `recipient`. */
  recipient?: Certificate;
  signer?: Chain;
  /** 25 characters each, as `2026-03-02T10:00:00+00:00`. */
  notBefore?: string;
  notAfter?: string;
  /** The older 134-byte block, which has no key type. */
  untyped?: boolean;
  /** In Interop's namespace. */
  interop?: boolean;
  /** Of the two parts. */
  digest?: 'sha1' | 'sha256';
  /** Changes the message before it is signed. */
  edit?: (xml: string) => string;
}

export interface Kdm {
  xml: string;
  recipient: Certificate;
}

export function makeKdm(options: KdmOptions): Kdm {
  const { compositionId, keys, title = 'Untitled', untyped, signer = makeChain() } = options;
  const { recipient = makeChain({ name: 'recipient', leaf: { commonName: 'SM.recipient.leaf' } }).leaf } = options;
  const { notBefore = ISSUE_DATE, notAfter = '2048-01-01T00:00:00+00:00' } = options;
  const namespaces = options.interop
    ? NAMESPACES.replace(/smpte-ra.*?ETM/, 'digicine.com/PROTO-ASDCP-KDM-20040311#')
    : NAMESPACES;
  const keyId = ({ id, type }: ContentKey): string =>
    untyped ? element('KeyId', id) : element('TypedKeyId', [fields({ KeyType: type, KeyId: id })]);
  const encryptedKey = ({ id, type, key }: ContentKey): string => {
    const block = Buffer.concat([
      hex('f1dc124460169a0e85bc300642f866ab'),
      signer.leaf.thumbprint,
      hex(compositionId),
      Buffer.from(untyped ? '' : type),
      hex(id),
      Buffer.from(notBefore + notAfter),
      key,
    ]);
    const cipher = publicEncrypt({ key: createPublicKey(recipient.privateKey), oaepHash: 'sha1' }, block);
    return element('enc:EncryptedKey', [
      element('enc:EncryptionMethod Algorithm="http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p"', [
        element('ds:DigestMethod Algorithm="http://www.w3.org/2000/09/xmldsig#sha1"', []),
      ]),
      element('enc:CipherData', [element('enc:CipherValue', cipher.toString('base64'))]),
    ]);
  };
  const extensions = element('KDMRequiredExtensions xmlns="http://www.smpte-ra.org/schemas/430-1/2006/KDM"', [
    element('Recipient', [
      element('X509IssuerSerial', [issuerSerial(recipient)]),
      element('X509SubjectName', recipient.subject),
    ]),
    fields({
      CompositionPlaylistId: compositionId,
      ContentTitleText: title,
      ContentKeysNotValidBefore: notBefore,
      ContentKeysNotValidAfter: notAfter,
    }),
    element('AuthorizedDeviceInfo', [
      element('DeviceListIdentifier', seededId(`${compositionId}/devices`)),
      element('DeviceList', [element('CertificateThumbprint', recipient.thumbprint.toString('base64'))]),
    ]),
    element('KeyIdList', keys.map(keyId)),
  ]);
  const written = xmlDocument(`DCinemaSecurityMessage ${namespaces}`, [
    element('AuthenticatedPublic Id="ID_AuthenticatedPublic"', [
      fields({
        MessageId: seededId(`${compositionId}/message`),
        MessageType: 'http://www.smpte-ra.org/430-1/2006/KDM#kdm-key-type',
        IssueDate: ISSUE_DATE,
      }),
      element('Signer', [issuerSerial(signer.leaf)]),
      element('RequiredExtensions', [extensions]),
      element('NonCriticalExtensions', []),
    ]),
    element('AuthenticatedPrivate Id="ID_AuthenticatedPrivate"', keys.map(encryptedKey)),
  ]);
  const unsigned = options.edit?.(written) ?? written;
  const references = [...unsigned.matchAll(/<(Authenticated\w+) (.*<\/\1>)/gs)].map(([, name, rest]) =>
    reference(`#ID_${name}`, canonical(`<${name} ${namespaces} ${rest}`), options.digest ?? 'sha256'),
  );
  const signed = signature(unsigned, references, { chain: signer }, `${C14N}#WithComments`);
  return { xml: unsigned.replace('</DCinemaSecurityMessage>', (end) => `${signed}\n${end}`), recipient };
}
