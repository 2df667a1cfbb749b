import { ReelcheckError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { DIGEST_LENGTH, Spans } from '../scan/spans/spans.js';
import { Damaged, decode, type Sections } from './container.js';
import type { Contents, DiffEntry } from './input.js';
import { type ManifestFile, parseManifest } from './manifest.js';

/** Takes one file's share from the start of the body and of the digests. */
function takeItem(file: ManifestFile, rest: Sections): DiffEntry {
  const { path, assetId, size, declared, spans: count } = file;
  const item = { path, assetId, size, declared };
  const take = (section: 'body' | 'digests', length: number): Buffer => {
    if (length > rest[section].length) throw new Damaged('it holds less than its manifest lists');
    const bytes = rest[section].subarray(0, length);
    rest[section] = rest[section].subarray(length);
    return bytes;
  };
  if (file.document) {
    if (size > LIMITS.xmlBytes) throw new Damaged('a document in it is larger than 64 MiB');
    return { ...item, bytes: take('body', size) };
  }
  const digests = take('digests', count * DIGEST_LENGTH);
  const used = Spans.read(size, count, rest.body, digests)?.used;
  if (used === undefined) throw new Damaged('the spans of a file do not add up to its size');
  const hashes = Object.fromEntries(file.hashes.map(({ algorithm, value }) => [algorithm, value]));
  if (hashes.sha1 === undefined) throw new Damaged('a file in it has no SHA-1');
  const table = take('body', used).toString('base64');
  const spans = { count, table, digests: digests.toString('base64'), clipEditUnits: file.mxf?.clipEditUnits };
  return { ...item, survey: { size, hashes, spans, mxf: file.mxf } };
}

/** `name` is what the user calls the file. Anything but a sound fingerprint of a known version is a `ReelcheckError`. */
export function readFingerprint(bytes: Buffer, name: string): Contents {
  try {
    const sections = decode(bytes, name);
    const { of, files, missing } = parseManifest(sections.manifest);
    if (of === 'file' && files.length !== 1) throw new Damaged('it is of one file, but does not list one');
    const items = files.map((file) => takeItem(file, sections));
    if (sections.body.length + sections.digests.length > 0) throw new Damaged('it holds more than its manifest lists');
    return { items, single: of === 'file', missing };
  } catch (error) {
    if (!(error instanceof Damaged)) throw error;
    throw new ReelcheckError(`The fingerprint ${name} is damaged: ${error.message}. Ask for it to be sent again.`);
  }
}
