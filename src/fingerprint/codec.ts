// Turns a list of files into the sections of a fingerprint, and back. Both ways copy members one by one, so that
// the program's types add nothing to the format, and unknown members of a manifest do not reach a report.
import { HASH_ALGORITHMS } from '../base/digest.js';
import { ReelcheckError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { DIGEST_LENGTH, Spans } from '../scan/spans/spans.js';
import { DamageError, decode, encode, type FingerprintSections } from './container.js';
import type { FileFingerprint, MxfFingerprint } from './file-fingerprint.js';
import type { DiffEntry, InputContents } from './input.js';
import { type Manifest, type ManifestFile, parseManifest } from './manifest.js';

function copyMxf(mxf: MxfFingerprint, clipEditUnits: number[] | undefined): ManifestFile['mxf'] {
  const { id, encrypted, whole, headerSound, consistent, properties, clipRate } = mxf;
  const partitions = mxf.partitions.map(({ kind, offset, closed, complete }) => ({ kind, offset, closed, complete }));
  return { id, encrypted, whole, headerSound, consistent, partitions, properties, clipRate, clipEditUnits };
}

const copyHash = ({ algorithm, value }: ManifestFile['hashes'][number]) => ({ algorithm, value });

function toManifestFile(entry: DiffEntry, { hashes, spans, mxf }: FileFingerprint): ManifestFile {
  const { path, assetId, size, declared, bytes } = entry;
  return {
    path,
    assetId,
    size,
    hashes: HASH_ALGORITHMS.flatMap((algorithm) => {
      const value = hashes[algorithm];
      return value === undefined ? [] : { algorithm, value };
    }),
    declared: declared.map(copyHash),
    document: bytes !== undefined,
    spans: bytes ? 0 : spans.count,
    mxf: bytes ? undefined : mxf && copyMxf(mxf, spans.clipEditUnits),
  };
}

/** Every entry must have its `fingerprint`. The same contents always give the same bytes. */
export function writeFingerprint({ entries, single, missing }: InputContents): Buffer {
  const manifest: Manifest = {
    of: single ? 'file' : 'package',
    files: [],
    missing: missing.map(({ assetId, path }) => ({ assetId, path })),
  };
  const [body, digests]: [Buffer[], Buffer[]] = [[], []];
  for (const entry of entries) {
    const { fingerprint, bytes } = entry;
    if (!fingerprint) throw new Error(`${entry.path} was not scanned`);
    manifest.files.push(toManifestFile(entry, fingerprint));
    body.push(bytes ?? Buffer.from(fingerprint.spans.table, 'base64'));
    if (!bytes) digests.push(Buffer.from(fingerprint.spans.digests, 'base64'));
  }
  return encode({
    manifest: Buffer.from(JSON.stringify(manifest)),
    body: Buffer.concat(body),
    digests: Buffer.concat(digests),
  });
}

/** Takes one file's bytes from the start of the body and of the digests, and leaves the remainder in `rest`. */
function takeEntry(file: ManifestFile, rest: FingerprintSections): DiffEntry {
  const { path, assetId, size, declared, spans: count, mxf } = file;
  const entry = { path, assetId, size, declared: declared.map(copyHash) };
  const take = (section: 'body' | 'digests', length: number): Buffer => {
    if (length > rest[section].length) throw new DamageError('it holds less than its manifest lists');
    const bytes = rest[section].subarray(0, length);
    rest[section] = rest[section].subarray(length);
    return bytes;
  };
  if (file.document) {
    if (size > LIMITS.xmlBytes) throw new DamageError('a document in it is larger than 64 MiB');
    return { ...entry, bytes: take('body', size) };
  }
  const digests = take('digests', count * DIGEST_LENGTH);
  const used = Spans.read(size, count, rest.body, digests)?.used;
  if (used === undefined) throw new DamageError('the spans of a file do not add up to its size');
  const hashes = Object.fromEntries(file.hashes.map(({ algorithm, value }) => [algorithm, value]));
  if (hashes.sha1 === undefined) throw new DamageError('a file in it has no SHA-1');
  const table = take('body', used).toString('base64');
  const spans = { count, table, digests: digests.toString('base64'), clipEditUnits: mxf?.clipEditUnits };
  return { ...entry, fingerprint: { size, hashes, spans, mxf: mxf && copyMxf(mxf, mxf.clipEditUnits) } };
}

/** `name` is what the user calls the file. A damaged fingerprint, or a newer version, gives a `ReelcheckError`. */
export function readFingerprint(bytes: Buffer, name: string): InputContents {
  try {
    const sections = decode(bytes, name);
    const { of, files, missing } = parseManifest(sections.manifest);
    if (of === 'file' && files.length !== 1) throw new DamageError('it is of one file, but does not list one');
    const entries = files.map((file) => takeEntry(file, sections));
    if (sections.body.length + sections.digests.length > 0)
      throw new DamageError('it holds more than its manifest lists');
    return { entries, single: of === 'file', missing };
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    throw new ReelcheckError(`The fingerprint ${name} is damaged: ${error.message}. Ask for it to be sent again.`);
  }
}
