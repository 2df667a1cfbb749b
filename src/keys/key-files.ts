// The files in which a user gives content keys, a private key or trusted certificates.

import { importPrivateKey, parseX509 } from '#platform';
import { ReelcheckError } from '../base/errors.js';
import type { PrivateKey } from '../platform/types.js';
import { decodeText } from '../xml/encoding.js';

export interface SuppliedKey {
  id: string;
  /** 32 hex digits, in lower case. */
  key: string;
  /** Where it came from, for messages. */
  source: string;
}

const KEY_ID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
const HEX_KEY = /^[\da-f]{32}$/;
/** What people write beside an Id and its key: their names, and the key's type, such as MDIK (ST 430-1). */
const LABEL = /^(urn|uuid|key|id|key[-_]?id|type|key[-_]?type|(md|fm)[a-z]k)$/;

function splitFields(line: string): string[] {
  const fields = line.split('#', 1)[0]?.split(/[\s,;:=|"'{}\u201c\u201d]+/) ?? [];
  return fields.filter((field) => field !== '' && !LABEL.test(field));
}

/** A key may be written in even groups, as in `00:11:22…`, or in the form of a UUID. */
function joinKey(groups: string[]): string | undefined {
  const digits = groups.map((group) => group.replace(/^0x/, ''));
  const key = digits.join('').replaceAll('-', '');
  return HEX_KEY.test(key) && digits.every(({ length }) => length === digits[0]?.length) ? key : undefined;
}

/** Reads `<key id> <32 hex digits>` lines. No error quotes the file, since any part of it may be a key. */
export function parseKeyFile(bytes: Buffer, path: string): SuppliedKey[] {
  const text = decodeText(bytes).toLowerCase();
  if (text.trimStart().startsWith('<')) {
    throw new ReelcheckError(`The keys file ${path} is XML. If it is a KDM, give it with --kdm and --private-key.`);
  }
  const lines = text.split(/\r\n?|\n/);
  // A title or a row of column names may come first. It has nothing that looks like an Id or a key.
  const first = lines.findIndex((line) => /^[^#]*([\da-f]{8}-[\da-f]{4}-|[\da-f]{16})/.test(line));
  const keys = lines.flatMap((line, index) => {
    const [id, ...groups] = splitFields(line);
    if (id === undefined || index < first) return [];
    const source = `line ${index + 1} of ${path}`;
    const refuse = (cause: string): ReelcheckError =>
      new ReelcheckError(`Cannot use ${source}: ${cause}. Each line must be "<key id> <32 hex digits>".`);
    // An Id without dashes looks like a key, so it is taken only if nothing else on the line could be the Id.
    const isBare = HEX_KEY.test(id) && !groups.some((group) => KEY_ID.test(group));
    const uuid = isBare ? id.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : id;
    if (!KEY_ID.test(uuid)) throw refuse('it does not start with a UUID');
    if (groups.length === 0) throw refuse('it has no key');
    const key = joinKey(groups);
    if (!key) throw refuse(joinKey(groups.slice(0, 1)) ? 'something follows the key' : 'its key is not 32 hex digits');
    return [{ id: `urn:uuid:${uuid}`, key, source }];
  });
  if (keys.length === 0) throw new ReelcheckError(`The keys file ${path} holds no keys.`);
  return keys;
}

/** The RSA key that opens KDMs, from a PEM file. */
export function parsePrivateKey(bytes: Buffer, path: string): PrivateKey {
  const pem = decodeText(bytes).replace(/\r\n?/g, '\n');
  const refuse = (cause: string): ReelcheckError => new ReelcheckError(`Cannot use the private key ${path}: ${cause}.`);
  // This is checked first, because OpenSSL might prompt for the passphrase.
  if (/BEGIN ENCRYPTED PRIVATE KEY|Proc-Type: *4,ENCRYPTED/.test(pem)) {
    throw refuse('it has a passphrase. Give a decrypted copy, such as "openssl pkey" writes');
  }
  if (!pem.includes('PRIVATE KEY-----')) {
    throw refuse(/BEGIN (CERTIFICATE|PUBLIC)/.test(pem) ? 'it holds a certificate or a public key' : 'it is not PEM');
  }
  let key: PrivateKey;
  try {
    key = importPrivateKey(pem);
  } catch {
    throw refuse('it is damaged, or is not in the PKCS #1 or PKCS #8 form');
  }
  if (key.type !== 'rsa') throw refuse('it is not an RSA key, as a KDM needs');
  return key;
}

/** The certificates of a PEM bundle, or of a DER file, each as PEM. */
export function parseCertificates(bytes: Buffer, path: string, noun: string): string[] {
  const blocks = decodeText(bytes).split('-----BEGIN CERTIFICATE-----').slice(1);
  const encoded =
    blocks.length > 0 ? blocks.map((block) => Buffer.from(block.split('-', 1)[0] ?? '', 'base64')) : [bytes];
  return encoded.map((der, index) => {
    try {
      return parseX509(der).toPem();
    } catch {
      const cause = blocks.length > 0 ? `its certificate ${index + 1} is damaged` : 'it holds no certificate';
      throw new ReelcheckError(`Cannot use the ${noun} ${path}: ${cause}.`);
    }
  });
}
