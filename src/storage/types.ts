import type { Traffic } from '../api/verify.js';

/** Where a member's bytes are in its archive, and how they are packed. */
export interface MemberData {
  method: 'stored' | 'deflate' | 'deflate64';
  /** In a tar file, of the bytes. In a zip file, of the header before them. */
  offset: number;
  /** As packed. */
  length: number;
  /** Only in a zip file. */
  zipCrc?: number;
  /** Set if it grows so much that it may be a bomb: how many of its bytes may be other than essence. */
  wrappingBytes?: number;
}

export interface ArchiveMember extends MemberData {
  /** The file on disk or in S3. For an archive inside another, this is the outermost. */
  archive: StoredFile;
}

/** A regular file, an object or a member of an archive, as it was when it was listed. */
export interface StoredFile {
  /** An absolute path, or `s3://bucket/key`. */
  location: string;
  size: number;
  /** Changes when the file does: its modification time on disk, its ETag in S3. A member has its archive's. */
  version: string;
  member?: ArchiveMember;
}

export type Entry =
  /** Only a link has a `target`: the path that it finally leads to, relative to the link's folder. */
  | { type: 'file'; file: StoredFile; target?: string }
  | { type: 'folder'; target?: string }
  /** A pipe, a device, a link to nothing: never opened. `what` names it, as in "a named pipe". */
  | { type: 'special'; what: string }
  /** The entry could not be examined, so it may be a file or a whole folder. */
  | { type: 'unreadable' | 'limit'; message: string };

/** Everything below a folder, by relative path with `/` between its parts. S3 has no entries for folders. */
export type Listing = Map<string, Entry>;

/** In an archive's listing, the path of the entry that stands for the members whose names lead out of it. */
export const OUT_OF_ARCHIVE = '..';
/** The `what` of a link in an archive that leads to none of its members. */
export const LINK_OUT_OF_ARCHIVE = 'a link to something that is not in the archive';

/** The bytes of one file. A failed or short read, or a file that has changed since it was listed, is a `ReadError`. */
export interface ByteSource {
  /** Exactly these bytes, which lie inside the file. The buffer is the caller's to keep. */
  read(offset: number, length: number): Promise<Buffer>;
  /** The whole file in order. A block is valid only until the next is asked for. */
  blocks(): AsyncIterable<Buffer>;
  close(): Promise<void>;
}

/** A source that can also stream a part of itself, as reading a member of an archive needs. */
export interface RangedSource extends ByteSource {
  /** As `blocks`, from `start` up to `end`. */
  range(start: number, end: number): AsyncIterable<Buffer>;
}

/** Read-only access to locations. A problem of the whole run (no such bucket, no credentials) is a `ReelcheckError`. */
export interface Storage {
  /** What is at a location, or undefined if nothing is. */
  stat(location: string): Promise<Entry | undefined>;
  /** With `depth`, entries more than that many names below the folder are not needed, and may be left out. */
  list(folder: string, depth?: number): Promise<Listing>;
  /** What is in a zip or tar file. Rejects with a `ReadError` or a `LimitError` if that cannot be told. */
  listArchive(file: StoredFile): Promise<Listing>;
  open(file: StoredFile): Promise<ByteSource>;
  /** Undefined if S3 was not used. */
  traffic(): Traffic | undefined;
  close(): void;
}

/** A disk or S3. `withArchives` makes a `Storage` of it. */
export interface RangedStorage extends Omit<Storage, 'listArchive'> {
  open(file: StoredFile): Promise<RangedSource>;
}
