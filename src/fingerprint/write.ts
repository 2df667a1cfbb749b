import { HASH_ALGORITHMS } from '../base/digest.js';
import { encode } from './container.js';
import type { FileFingerprint } from './file.js';
import type { Contents, DiffEntry } from './input.js';
import type { Manifest, ManifestFile } from './manifest.js';

// Each member is named, so that nothing that the program's own types may gain finds its way into the format.
function mxfOf({ mxf, spans }: FileFingerprint): ManifestFile['mxf'] {
  if (!mxf) return undefined;
  const { id, encrypted, whole, headerSound, consistent, properties, clipRate } = mxf;
  const partitions = mxf.partitions.map(({ kind, offset, closed, complete }) => ({ kind, offset, closed, complete }));
  const { clipEditUnits } = spans;
  return { id, encrypted, whole, headerSound, consistent, partitions, properties, clipRate, clipEditUnits };
}

function entryOf({ path, assetId, size, declared, bytes }: DiffEntry, survey: FileFingerprint): ManifestFile {
  const hashes = HASH_ALGORITHMS.flatMap((algorithm) => {
    const value = survey.hashes[algorithm];
    return value === undefined ? [] : { algorithm, value };
  });
  return {
    path,
    assetId,
    size,
    hashes,
    declared: declared.map(({ algorithm, value }) => ({ algorithm, value })),
    document: bytes !== undefined,
    spans: bytes ? 0 : survey.spans.count,
    mxf: bytes ? undefined : mxfOf(survey),
  };
}

/** Every item has its survey. The same contents always give the same bytes. */
export function writeFingerprint({ items, single, missing }: Contents): Buffer {
  const manifest: Manifest = {
    of: single ? 'file' : 'package',
    files: [],
    missing: missing.map(({ assetId, path }) => ({ assetId, path })),
  };
  const [body, digests]: [Buffer[], Buffer[]] = [[], []];
  for (const item of items) {
    const { survey, bytes } = item;
    if (!survey) throw new Error(`${item.path} was not surveyed`);
    manifest.files.push(entryOf(item, survey));
    body.push(bytes ?? Buffer.from(survey.spans.table, 'base64'));
    if (!bytes) digests.push(Buffer.from(survey.spans.digests, 'base64'));
  }
  return encode({
    manifest: Buffer.from(JSON.stringify(manifest)),
    body: Buffer.concat(body),
    digests: Buffer.concat(digests),
  });
}
