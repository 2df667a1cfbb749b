// The public part of a key delivery message: ST 430-1, and the Interop form before it.

import { LimitError, ReelcheckError } from '../base/errors.js';
import { parseTime } from '../base/time.js';
import { quote } from '../base/words.js';
import { base64Of, child, children, idOf, normalizeId, textOf, type XmlElement } from '../xml/element.js';
import { parseXml } from '../xml/parse.js';
import type { Kdm } from './types.js';

export const KDM_ROOT = 'DCinemaSecurityMessage';

/** A file cannot be used as a KDM. `reason` can follow a colon. */
export class KdmError extends ReelcheckError {
  constructor(
    readonly path: string,
    readonly reason: string,
  ) {
    super(`Cannot use the KDM ${path}: ${reason}.`);
  }
}

export interface KdmDocument {
  kdm: Kdm;
  root: XmlElement;
}

function readKeyList(about: XmlElement | undefined): Kdm['listedKeys'] {
  return (child(about, 'KeyIdList')?.children ?? []).flatMap((entry) => {
    const id = entry.name === 'KeyId' ? normalizeId(entry.text) : idOf(entry, 'KeyId');
    return id ? { id, type: entry.name === 'KeyId' ? undefined : (textOf(entry, 'KeyType') ?? '') } : [];
  });
}

export async function readKdm(bytes: Buffer, path: string): Promise<KdmDocument> {
  const { root, malformed, signature } = await parseXml(bytes).catch((error) => {
    throw error instanceof LimitError ? new KdmError(path, 'it is over the limits for an XML document') : error;
  });
  if (!root) throw new KdmError(path, `${malformed?.message}${malformed?.line ? ` (line ${malformed.line})` : ''}`);
  if (root.name !== KDM_ROOT) throw new KdmError(path, `it is not a KDM, but a ${quote(root.name)} document`);
  const head = child(root, 'AuthenticatedPublic');
  const extensions = child(head, 'RequiredExtensions');
  // Interop has no KDMRequiredExtensions around the same elements.
  const about = child(extensions, 'KDMRequiredExtensions') ?? extensions;
  const [notValidBefore, notValidAfter] = ['Before', 'After'].map((end) => {
    const written = textOf(about, `ContentKeysNotValid${end}`) ?? '';
    return parseTime(written, 'utc') === undefined ? undefined : written;
  });
  const recipient = child(about, 'Recipient');
  const identity = child(recipient, 'X509IssuerSerial');
  const listedKeys = readKeyList(about);
  const kdm: Kdm = {
    path,
    isSmpte: root.namespace.includes('/430-3/'),
    id: idOf(head, 'MessageId'),
    compositionId: idOf(about, 'CompositionPlaylistId') ?? '',
    title: textOf(about, 'ContentTitleText'),
    notValidBefore,
    notValidAfter,
    keyIds: listedKeys.map(({ id }) => id),
    listedKeys,
    encryptedKeyCount: children(root, 'AuthenticatedPrivate', 'EncryptedKey').length,
    recipient: {
      subject: textOf(recipient, 'X509SubjectName'),
      issuer: textOf(identity, 'X509IssuerName'),
      serial: textOf(identity, 'X509SerialNumber'),
    },
    authenticator: base64Of(about, 'ContentAuthenticator'),
    devices: children(about, 'AuthorizedDeviceInfo', 'DeviceList', 'CertificateThumbprint').map(({ text }) =>
      text.replace(/\s+/g, ''),
    ),
    signature,
    isOpened: false,
  };
  return { kdm, root };
}
