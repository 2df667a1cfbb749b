import type { KeyOptions } from '../../api/options.js';
import { ReelcheckError } from '../../base/errors.js';
import { readKdm } from '../../keys/kdm.js';
import { type ContentKey, readKeyFile } from '../../keys/key-file.js';
import { readPrivateKey } from '../../keys/private-key.js';
import type { KeyRing } from '../../keys/types.js';

/** Gathers the content keys of a keys file and of KDMs. A file that cannot be used is a ReelcheckError. */
export async function loadKeys({ keys, kdm = [], privateKey }: KeyOptions): Promise<KeyRing> {
  const paths = [...new Set([kdm].flat())];
  if (paths.length > 0 && privateKey === undefined) {
    throw new ReelcheckError('--kdm needs --private-key: the key of the certificate that the KDM was made for.');
  }
  if (paths.length === 0 && privateKey !== undefined) {
    throw new ReelcheckError('--private-key is for opening a KDM, but no --kdm was given.');
  }
  const listed = keys === undefined ? [] : await readKeyFile(keys);
  const opened = [];
  if (privateKey !== undefined) {
    const key = await readPrivateKey(privateKey);
    for (const path of paths) opened.push(await readKdm(path, key));
  }
  return { keys: merge([listed, ...opened.map((each) => each.keys)].flat()), kdms: opened.map((each) => each.kdm) };
}

function merge(keys: ContentKey[]): Map<string, string> {
  const byId = new Map<string, ContentKey>();
  for (const each of keys) {
    const earlier = byId.get(each.id) ?? each;
    if (earlier.key !== each.key) {
      throw new ReelcheckError(`One key Id has two different keys, in ${earlier.source} and in ${each.source}.`);
    }
    byId.set(each.id, earlier);
  }
  return new Map([...byId].map(([id, { key }]) => [id, key]));
}
