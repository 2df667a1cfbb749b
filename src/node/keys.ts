// Reads the files that the user names for keys, KDMs and trusted roots.
import { createReadStream } from 'node:fs';
import type { KeyOptions } from '../api/options.js';
import { messageOf, ReelcheckError } from '../base/errors.js';
import { parseKdm } from '../keys/kdm.js';
import { parseKeyFile, parsePrivateKey, parseTrust, type SuppliedKey } from '../keys/key-files.js';
import type { KeyRing } from '../keys/types.js';

const MAX_FILE_MIB = 16;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
};

/** A small file that the user named. It may be a pipe, so that keys need never be on a disk. */
async function readNamedFile(path: string, noun: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of createReadStream(path, { end: MAX_FILE_MIB * 2 ** 20 })) chunks.push(chunk);
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    // Someone who gives a key in place of a file name must not find it in a log.
    const name = /^(?:\S+\s+)?[\da-f]{32}$|-----BEGIN/i.test(path) ? 'that was named' : path;
    throw new ReelcheckError(`Cannot read the ${noun} ${name}: ${cause}.`);
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length > MAX_FILE_MIB * 2 ** 20) {
    throw new ReelcheckError(`The ${noun} ${path} is over ${MAX_FILE_MIB} MiB, which is too large to be one.`);
  }
  return bytes;
}

/** Gathers the content keys of a keys file and of KDMs. A file that cannot be used is a ReelcheckError. */
export async function loadKeys({ keys, kdm = [], privateKey }: KeyOptions): Promise<KeyRing> {
  const paths = [...new Set([kdm].flat())];
  if (paths.length > 0 && privateKey === undefined) {
    throw new ReelcheckError('--kdm needs --private-key: the key of the certificate that the KDM was made for.');
  }
  if (paths.length === 0 && privateKey !== undefined) {
    throw new ReelcheckError('--private-key is for opening a KDM, but no --kdm was given.');
  }
  const listed = keys === undefined ? [] : parseKeyFile(await readNamedFile(keys, 'keys file'), keys);
  const opened = [];
  if (privateKey !== undefined) {
    const key = parsePrivateKey(await readNamedFile(privateKey, 'private key'), privateKey);
    for (const path of paths) opened.push(await parseKdm(await readNamedFile(path, 'KDM'), path, key));
  }
  return { keys: mergeKeys([listed, ...opened.map((each) => each.keys)].flat()), kdms: opened.map((each) => each.kdm) };
}

export async function loadTrust(path: string): Promise<string[]> {
  return parseTrust(await readNamedFile(path, 'trust file'), path);
}

function mergeKeys(keys: SuppliedKey[]): Map<string, string> {
  const byId = new Map<string, SuppliedKey>();
  for (const each of keys) {
    const earlier = byId.get(each.id) ?? each;
    if (earlier.key !== each.key) {
      throw new ReelcheckError(`One key Id has two different keys, in ${earlier.source} and in ${each.source}.`);
    }
    byId.set(each.id, earlier);
  }
  return new Map([...byId].map(([id, { key }]) => [id, key]));
}
