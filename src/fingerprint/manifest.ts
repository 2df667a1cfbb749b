// The manifest of a version 1 fingerprint. It has types of its own, which must not follow the program's.
import { Damaged } from './container.js';

/** Returns the value as its type, without any member that it does not know, or throws. */
type Check<T> = (value: unknown, path: string) => T;

function check<T>(test: (value: unknown) => boolean): Check<T> {
  return (value, path) => {
    if (!test(value)) throw new Damaged(`its manifest has a wrong ${path}`);
    return value as T;
  };
}

const text = check<string>((value) => typeof value === 'string');
const flag = check<boolean>((value) => typeof value === 'boolean');
const count = check<number>((value) => Number.isSafeInteger(value) && Number(value) >= 0);
const positive = check<number>((value) => Number.isSafeInteger(value) && Number(value) > 0);
const oneOf = <const T>(...options: T[]): Check<T> => check((value) => options.includes(value as T));

function optional<T>(inner: Check<T>): Check<T | undefined> {
  return (value, path) => (value === undefined ? undefined : inner(value, path));
}

function nullable<T>(inner: Check<T>): Check<T | null> {
  return (value, path) => (value === null ? null : inner(value, path));
}

function list<T>(inner: Check<T>): Check<T[]> {
  return (value, path) => check<unknown[]>(Array.isArray)(value, path).map((each) => inner(each, path));
}

function pair<T>(inner: Check<T>): Check<[T, T]> {
  return (value, path) => check<[T, T]>((items) => (items as T[]).length === 2)(list(inner)(value, path), path);
}

function object<T>(members: { [Name in keyof T]: Check<T[Name]> }): Check<T> {
  return (value, path) => {
    const given = check<Record<string, unknown>>((each) => typeof each === 'object' && each !== null)(value, path);
    const checks = Object.entries<Check<unknown>>(members);
    return Object.fromEntries(checks.map(([name, inner]) => [name, inner(given[name], name)])) as T;
  };
}

const hash = object({ algorithm: oneOf('sha1', 'sha224', 'sha256', 'sha384', 'sha512'), value: text });

const mxf = object({
  id: nullable(text),
  encrypted: flag,
  whole: flag,
  headerSound: flag,
  consistent: flag,
  partitions: list(
    object({ kind: oneOf('header', 'body', 'footer', 'generic-stream'), offset: count, closed: flag, complete: flag }),
  ),
  properties: list(pair(text)),
  clipRate: optional(pair(positive)),
  clipEditUnits: optional(list(count)),
});

const file = object({
  path: text,
  assetId: nullable(text),
  size: count,
  hashes: list(hash),
  declared: list(hash),
  document: flag,
  spans: count,
  mxf: optional(mxf),
});

const manifest = object({
  of: oneOf('package', 'file'),
  files: list(file),
  missing: list(object({ assetId: text, path: text })),
});

export type Manifest = ReturnType<typeof manifest>;
export type ManifestFile = ReturnType<typeof file>;

export function parseManifest(bytes: Buffer): Manifest {
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch {
    throw new Damaged('its manifest is not JSON');
  }
  return manifest(value, 'form');
}
