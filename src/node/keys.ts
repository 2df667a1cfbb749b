// Reads the files that the user names for keys, KDMs, a server's certificate and trusted roots.
import type { KeyOptions, VerifyOptions } from '../api/options.js';
import { ReelcheckError } from '../base/errors.js';
import { parseTime } from '../base/time.js';
import { quote } from '../base/words.js';
import { type FoundKdm, findKdms, isUsable } from '../keys/find-kdms.js';
import { type KdmDocument, KdmError, readKdm } from '../keys/kdm.js';
import { parseCertificates, parseKeyFile, parsePrivateKey, type SuppliedKey } from '../keys/key-files.js';
import { OtherRecipientError, openKdm } from '../keys/open-kdm.js';
import type { Kdm, KeyRing, Show, UnusableKdm } from '../keys/types.js';
import { isArchive } from '../package/names.js';
import { SNIFF_LENGTH } from '../package/sniff.js';
import type { PrivateKey } from '../platform/types.js';
import { isS3, normalizeLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import type { Storage } from '../storage/types.js';
import { readCertificate } from '../xml/signature/certificate.js';
import { readNamedFile } from './named-file.js';

interface UsedKdms extends Pick<KeyRing, 'unusable'> {
  opened: { kdm: Kdm; keys: SuppliedKey[] }[];
}

function useKdm(document: KdmDocument, key: PrivateKey | undefined): UsedKdms['opened'][number] {
  const { kdm } = document;
  if (key) return openKdm(document, key);
  if (kdm.compositionId === '') throw new KdmError(kdm.path, 'it names no playlist');
  return { kdm, keys: [] };
}

/** Of many KDMs, one that is damaged does not stop the run, and one for another server is left out. */
function useFound(found: FoundKdm[], path: string, key: PrivateKey | undefined): UsedKdms {
  const unusable = found.filter((each): each is UnusableKdm => !isUsable(each));
  let isForOthers = false;
  const opened = found.filter(isUsable).flatMap((document) => {
    try {
      return [useKdm(document, key)];
    } catch (error) {
      if (!(error instanceof KdmError)) throw error;
      if (error instanceof OtherRecipientError) isForOthers = true;
      else unusable.push({ path: document.kdm.path, cause: error.reason });
      return [];
    }
  });
  if (opened.length > 0) return { opened, unusable };
  if (unusable[0]) throw new KdmError(unusable[0].path, unusable[0].cause);
  throw new ReelcheckError(`There is no KDM in ${path}${isForOthers ? " for this private key's certificate" : ''}.`);
}

async function loadKdms(path: string, key: PrivateKey | undefined, storage: Storage): Promise<UsedKdms> {
  const location = normalizeLocation(path);
  const entry = await storage.stat(location);
  const file = entry?.type === 'file' ? entry.file : undefined;
  const isMany = file ? isArchive(path, await readStart(storage, file, SNIFF_LENGTH)) : entry?.type === 'folder';
  if (isMany || (file && (file.member || isS3(location))))
    return useFound(await findKdms(storage, file ?? location, path), path, key);
  if (isS3(location))
    throw new ReelcheckError(
      `Cannot read the KDM ${path}: ${entry && 'message' in entry ? entry.message : 'there is no such object'}.`,
    );
  return { opened: [useKdm(await readKdm(await readNamedFile(path, 'KDM'), path), key)], unusable: [] };
}

/** Gathers the KDMs, and the content keys of those and of a keys file. A file that cannot be used is a ReelcheckError. */
export async function loadKeys({ keys, kdm = [], privateKey }: KeyOptions, storage: Storage): Promise<KeyRing> {
  const paths = [...new Set([kdm].flat())];
  if (paths.length === 0 && privateKey !== undefined) {
    throw new ReelcheckError('--private-key is for opening a KDM, but no --kdm was given.');
  }
  const listed = keys === undefined ? [] : parseKeyFile(await readNamedFile(keys, 'keys file'), keys);
  const key =
    privateKey === undefined ? undefined : parsePrivateKey(await readNamedFile(privateKey, 'private key'), privateKey);
  const used: UsedKdms[] = [];
  for (const path of paths) {
    const kdms = await loadKdms(path, key, storage).catch((error: unknown): UsedKdms => {
      // A KDM that was named as a source of keys is needed. Otherwise another may do.
      if (key || !(error instanceof KdmError)) throw error;
      return { opened: [], unusable: [{ path: error.path, cause: error.reason }] };
    });
    used.push(kdms);
  }
  const [opened, unusable] = [used.flatMap((each) => each.opened), used.flatMap((each) => each.unusable)];
  if (opened.length === 0 && unusable[0]) throw new KdmError(unusable[0].path, unusable[0].cause);
  return {
    keys: mergeKeys([listed, ...opened.map((each) => each.keys)].flat()),
    kdms: opened.map((each) => each.kdm),
    unusable,
  };
}

/** For a job that has no use for a KDM but its keys. */
export async function loadContentKeys(options: KeyOptions, storage: Storage): Promise<KeyRing['keys']> {
  if ([options.kdm ?? []].flat().length > 0 && options.privateKey === undefined) {
    throw new ReelcheckError('--kdm needs --private-key: the key of the certificate that the KDM was made for.');
  }
  return (await loadKeys(options, storage)).keys;
}

export async function loadShow({ at, recipient }: Pick<VerifyOptions, 'at' | 'recipient'>): Promise<Show> {
  const time = typeof at === 'string' ? parseTime(at, 'local') : at?.getTime();
  if (at !== undefined && (time === undefined || Number.isNaN(time))) {
    const hint = 'Give one such as 2026-03-07T20:00 for local time, or 2026-03-07T20:00+01:00';
    throw new ReelcheckError(`--at is ${quote(String(at), 40)}, which is not a date with a time. ${hint}.`);
  }
  if (recipient === undefined) return { time };
  const noun = "server's certificate";
  const pems = parseCertificates(await readNamedFile(recipient, noun), recipient, noun);
  return { time, recipient: pems.flatMap((pem) => readCertificate(pem) ?? []) };
}

export async function loadTrust(path: string): Promise<string[]> {
  return parseCertificates(await readNamedFile(path, 'trust file'), path, 'trust file');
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
