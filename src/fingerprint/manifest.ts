// The manifest of a version 1 fingerprint. It has its own types, so that no change to the program alters the format.
import type { InferShape, Shape } from '../base/shape.js';
import { count, fields, flag, listOf, nullable, oneOf, optional, text, where } from '../base/shape.js';
import { DamageError } from './container.js';

const positive = where<number>((value) => Number.isSafeInteger(value) && Number(value) > 0);

function pairOf<T>(shape: Shape<T>): Shape<[T, T]> {
  return where((value) => Array.isArray(value) && value.length === 2 && listOf(shape)(value) === undefined);
}

/** Like `fields`, but an array counts as an empty object, so the message names its first missing member. */
const object: typeof fields = (shapes) => (value) => fields(shapes)(Array.isArray(value) ? {} : value);

const HASH = object({ algorithm: oneOf('sha1', 'sha224', 'sha256', 'sha384', 'sha512'), value: text });

const MXF = object({
  id: nullable(text),
  encrypted: flag,
  whole: flag,
  headerSound: flag,
  consistent: flag,
  partitions: listOf(
    object({ kind: oneOf('header', 'body', 'footer', 'generic-stream'), offset: count, closed: flag, complete: flag }),
  ),
  properties: listOf(pairOf(text)),
  clipRate: optional(pairOf(positive)),
  clipEditUnits: optional(listOf(count)),
});

const FILE = object({
  path: text,
  assetId: nullable(text),
  size: count,
  hashes: listOf(HASH),
  declared: listOf(HASH),
  document: flag,
  spans: count,
  mxf: optional(MXF),
});

const MANIFEST = object({
  of: oneOf('package', 'file'),
  files: listOf(FILE),
  missing: listOf(object({ assetId: text, path: text })),
});

export type Manifest = InferShape<typeof MANIFEST>;
export type ManifestFile = InferShape<typeof FILE>;

/** The result may have members that this version does not know. */
export function parseManifest(bytes: Buffer): Manifest {
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch {
    throw new DamageError('its manifest is not JSON');
  }
  const wrongPath = MANIFEST(value);
  if (wrongPath === undefined) return value as Manifest;
  const lastMember = wrongPath.match(/[a-z]+/gi)?.at(-1);
  throw new DamageError(`its manifest has a wrong ${lastMember ?? 'form'}`);
}
