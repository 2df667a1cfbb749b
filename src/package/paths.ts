import { posixPath } from '#platform';
import type { Failure } from '../base/errors.js';
import type { Entry, Listing } from '../storage/types.js';
import type { Resolution } from './model.js';

const foldedIndexes = new WeakMap<Listing, Map<string, string>>();

/** A name without what some file systems ignore: case, and how accents are stored. */
export function foldName(path: string): string {
  return path.normalize('NFC').toLowerCase();
}

function findByFoldedName(listing: Listing, path: string): string | undefined {
  let index = foldedIndexes.get(listing);
  if (!index) {
    index = new Map([...listing.keys()].map((stored) => [foldName(stored), stored]));
    foldedIndexes.set(listing, index);
  }
  return [path.normalize('NFC'), path.normalize('NFD')].find((each) => listing.has(each)) ?? index.get(foldName(path));
}

function decodePercent(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

function leavesPackage(path: string): boolean {
  return /^(\.\.(\/|$)|\/|[a-z]:\/|[a-z][a-z0-9+.-]+:\/\/)/i.test(path);
}

/** What a server might refuse in how a path is written (ST 429-9). */
function describeIrregularity(written: string): string | undefined {
  if (/^file:/i.test(written)) return 'it is a file: URL';
  if (written.includes('\\')) return 'it has a backslash';
  const odd = /[^A-Za-z0-9\-_./]/u.exec(written)?.[0];
  return odd === undefined ? undefined : odd === ' ' ? 'it has a space' : `it has the character "${odd}"`;
}

/** The path itself and each folder above it. */
function* walkUp(listing: Listing, path: string): Generator<[string, Entry]> {
  for (let at = path; at !== ''; at = at.slice(0, Math.max(0, at.lastIndexOf('/')))) {
    const entry = listing.get(at);
    if (entry) yield [at, entry];
  }
}

function findLinkOut(listing: Listing, path: string): string | undefined {
  for (const [at, entry] of walkUp(listing, path)) {
    const target = 'target' in entry && entry.target && posixPath.join(posixPath.dirname(at), entry.target);
    if (target && leavesPackage(target)) return target;
  }
  return undefined;
}

export function toEntryFailure(entry: Entry): Failure | undefined {
  return entry.type === 'unreadable' || entry.type === 'limit'
    ? { kind: entry.type, message: entry.message }
    : undefined;
}

/** What is at a path that was taken from the listing, or that the user typed. */
export function resolveStored(listing: Listing, path: string): Resolution {
  const entry = listing.get(path);
  if (entry?.type === 'file') return { status: 'found', path, file: entry.file, wrongCase: false };
  return resolvePath(listing, path);
}

/**
 * Finds what a document's path names: as written, then percent-decoded, then ignoring case and how accents are
 * stored. Only the listing is consulted, so nothing outside the package can be reached.
 */
export function resolvePath(listing: Listing, written: string, fromFolder = ''): Resolution {
  // Some writers put file:/// before a relative path.
  const plain = written.replaceAll('\\', '/').replace(/^file:(\/\/localhost\/|\/*)/i, '');
  const place = (path: string): string =>
    leavesPackage(path) && !path.startsWith('..') ? path : posixPath.join(fromFolder, path);
  const asWritten = place(plain);
  const candidates = [asWritten, place(decodePercent(plain))];
  if (leavesPackage(asWritten)) return { status: 'outside', path: written };

  // `join` would remove a doubled slash, which can be part of an object's name in S3.
  const literal = fromFolder === '' || fromFolder === '.' ? written : `${fromFolder}/${written}`;
  const exact = [literal, posixPath.join(fromFolder, written), ...candidates].find((path) => listing.has(path));
  const path = exact ?? candidates.map((each) => findByFoldedName(listing, each)).find(Boolean);
  const isAbsolute = /^file:\//i.test(written) && plain.includes('/') && !listing.has(place(plain.split('/')[0] ?? ''));
  if (path === undefined && (isAbsolute || candidates.some(leavesPackage))) return { status: 'outside', path: written };

  const stored = path ?? asWritten;
  const entry = listing.get(stored);
  if (entry?.type === 'file') {
    const wrongCase = !exact && !candidates.some((each) => each.normalize('NFC') === stored.normalize('NFC'));
    const form = describeIrregularity(written);
    return { status: 'found', path: stored, file: entry.file, wrongCase, form, target: findLinkOut(listing, stored) };
  }
  for (const [, each] of walkUp(listing, stored)) {
    const failure = toEntryFailure(each);
    if (failure) return { status: 'failed', path: stored, failure };
  }
  return { status: 'missing', path: stored, what: entry && (entry.type === 'special' ? entry.what : 'a folder') };
}
