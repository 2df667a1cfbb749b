// Decrypts the content keys of a KDM with its recipient's private key.

import { messageOf } from '../base/errors.js';
import { pluralize, quote } from '../base/words.js';
import type { PrivateKey } from '../platform/types.js';
import { children, normalizeId, type XmlElement } from '../xml/element.js';
import { findNamePart } from '../xml/signature/name.js';
import { type KdmDocument, KdmError } from './kdm.js';
import type { SuppliedKey } from './key-files.js';
import type { Kdm } from './types.js';

const STRUCTURE_ID = 'f1dc124460169a0e85bc300642f866ab';
const OAEP_URIS = ['http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p', 'http://www.w3.org/2000/09/xmldsig#sha1'];
const BLOCK_LENGTHS = [138, 134];
const COMPOSITION_ID_AT = 36;
/** Offsets from the end of a block. They are the same with a key type (138 bytes) and without one. */
const FROM_END = { keyId: -82, notValidBefore: -66, notValidAfter: -41, key: -16 };

/** Each key costs an RSA operation, and a feature has only a few keys in each reel. */
const MAX_KEYS = 2048;

export class OtherRecipientError extends KdmError {}

interface KeyBlock extends Pick<Kdm, 'compositionId' | 'notValidBefore' | 'notValidAfter'> {
  id: string;
  key: string;
}

export function openKdm({ kdm, root }: KdmDocument, privateKey: PrivateKey): { kdm: Kdm; keys: SuppliedKey[] } {
  const { path } = kdm;
  const refuse = (cause: string): KdmError => new KdmError(path, cause);
  const ciphers = children(root, 'AuthenticatedPrivate', 'EncryptedKey', 'CipherData', 'CipherValue');
  if (ciphers.length > MAX_KEYS) throw refuse(`it holds more than ${pluralize(MAX_KEYS, 'key')}`);

  const plain = ciphers.map((cipher) => decrypt(cipher.text, privateKey));
  if (plain.length > 0 && !plain.some(Boolean)) {
    const obstacle = findObstacle(root, privateKey);
    if (obstacle) throw refuse(obstacle);
    const { subject } = kdm.recipient;
    const name = subject && (findNamePart(subject, 'CN') ?? subject);
    throw new OtherRecipientError(
      path,
      `it was made for another certificate${name ? `, ${quote(name)},` : ''} than this private key's`,
    );
  }
  const blocks = plain.map((bytes, index) => {
    const block = bytes && readBlock(bytes);
    if (!block) throw refuse(`the key on line ${ciphers[index]?.line} is damaged, or is not a content key`);
    return block;
  });
  const [first] = blocks;
  if (!first) throw refuse('it holds no keys');
  // A server trusts the values that are encrypted with the keys, so their public copies are not used.
  const { compositionId } = first;
  const notValidBefore = sortDates(blocks.map((block) => block.notValidBefore)).at(-1);
  const [notValidAfter] = sortDates(blocks.map((block) => block.notValidAfter));
  return {
    kdm: { ...kdm, compositionId, notValidBefore, notValidAfter, keyIds: blocks.map(({ id }) => id), isOpened: true },
    keys: blocks.map(({ id, key }) => ({ id, key, source: `the KDM ${path}` })),
  };
}

function decrypt(base64: string, key: PrivateKey): Buffer | undefined {
  try {
    return key.decrypt(Buffer.from(base64, 'base64'));
  } catch {
    return undefined;
  }
}

/** Why no key could be decrypted. Undefined if the KDM is simply for another recipient. */
function findObstacle(root: XmlElement, key: PrivateKey): string | undefined {
  const methods = children(root, 'AuthenticatedPrivate', 'EncryptedKey', 'EncryptionMethod');
  const unknown = [...methods, ...methods.flatMap((method) => children(method, 'DigestMethod'))]
    .flatMap(({ attributes }) => attributes.Algorithm?.trim() ?? [])
    .find((uri) => !OAEP_URIS.includes(uri));
  if (unknown !== undefined) return `its keys are encrypted with ${quote(unknown)}, not with RSA-OAEP and SHA-1`;
  try {
    key.decrypt(key.encrypt(Buffer.of(1)));
    return undefined;
  } catch (error) {
    return `this system's OpenSSL cannot or may not use RSA-OAEP and SHA-1 with this private key (${messageOf(error)})`;
  }
}

/** Sorts the earliest first. The result is empty if any date could not be read. */
function sortDates(dates: (string | undefined)[]): string[] {
  return dates.every((date) => date !== undefined) ? dates.toSorted((a, b) => Date.parse(a) - Date.parse(b)) : [];
}

function readBlock(bytes: Buffer): KeyBlock | undefined {
  if (!BLOCK_LENGTHS.includes(bytes.length) || bytes.toString('hex', 0, 16) !== STRUCTURE_ID) return undefined;
  const readUuid = (at: number): string =>
    normalizeId(bytes.toString('hex', at, at + 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'));
  const readDate = (at: number): string | undefined => {
    const text = bytes.toString('latin1', at, at + 25);
    return /^[\dT:+-]+$/.test(text) && !Number.isNaN(Date.parse(text)) ? text : undefined;
  };
  return {
    compositionId: readUuid(COMPOSITION_ID_AT),
    id: readUuid(bytes.length + FROM_END.keyId),
    notValidBefore: readDate(bytes.length + FROM_END.notValidBefore),
    notValidAfter: readDate(bytes.length + FROM_END.notValidAfter),
    key: bytes.toString('hex', bytes.length + FROM_END.key),
  };
}
