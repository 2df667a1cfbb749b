// Makes zip and tar files look like folders. A member's location is its archive's, and then its path inside:
// `/shelf/FILM.zip/FILM/cpl.xml`.
import { type Failure, ReelcheckError, toFailure } from '../../base/errors.js';
import { baseName, parentLocation } from '../location.js';
import type { Entry, Listing, RangedStorage, Storage, StoredFile } from '../types.js';
import { identifyArchive } from './kinds.js';
import { openFileOrMember } from './member.js';

type OpenedArchive = { listing: Listing; failure?: undefined } | { listing?: undefined; failure: Failure };

export function withArchives(base: RangedStorage): Storage {
  /** The archives that a location led into. Undefined where the name was that of something else. */
  const entered = new Map<string, Promise<OpenedArchive | undefined>>();

  async function listArchive(file: StoredFile): Promise<Listing> {
    return (await import('./list.js')).listArchive(base, file);
  }

  async function enter(location: string): Promise<OpenedArchive | undefined> {
    const entry = await stat(location);
    if (entry?.type !== 'file') return undefined;
    try {
      return { listing: await listArchive(entry.file) };
    } catch (error) {
      const { kind, message } = toFailure(error);
      return { failure: { kind, message: `${baseName(location)} cannot be opened: ${message}` } };
    }
  }

  /** The nearest archive at or above a folder. Only archives' names are tried, since in S3 each try is a request. */
  async function findArchive(folder: string): Promise<(OpenedArchive & { location: string }) | undefined> {
    for (let at = folder; at !== parentLocation(at); at = parentLocation(at)) {
      if (!identifyArchive(baseName(at))) continue;
      const entering = entered.get(at) ?? enter(at);
      entered.set(at, entering);
      const opened = await entering;
      if (opened) return { ...opened, location: at };
    }
    return undefined;
  }

  const pathIn = (archive: string, location: string): string =>
    location.slice(archive.length + 1).replaceAll('\\', '/');

  async function stat(location: string): Promise<Entry | undefined> {
    const entry = await base.stat(location);
    if (entry?.type === 'file' || entry?.type === 'folder') return entry;
    const archive = await findArchive(parentLocation(location));
    if (!archive) return entry;
    if (archive.failure) return { type: archive.failure.kind, message: archive.failure.message };
    return archive.listing.get(pathIn(archive.location, location));
  }

  async function list(folder: string, depth?: number): Promise<Listing> {
    const archive = await findArchive(folder);
    if (!archive) return base.list(folder, depth);
    if (archive.failure) throw new ReelcheckError(`Cannot read the folder ${folder}: ${archive.failure.message}.`);
    const prefix = folder === archive.location ? '' : `${pathIn(archive.location, folder)}/`;
    const below = [...archive.listing].filter(([path]) => path.startsWith(prefix));
    return new Map(below.map(([path, entry]) => [path.slice(prefix.length), entry]));
  }

  return { ...base, stat, list, listArchive, open: (file) => openFileOrMember(file, base.open) };
}
