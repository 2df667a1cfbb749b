import type { Traffic } from '../api/verify.js';

/** A regular file or an object, as it was when it was listed. */
export interface StoredFile {
  /** An absolute path, or `s3://bucket/key`. */
  location: string;
  size: number;
  /** Changes when the file does: its modification time on disk, its ETag in S3. */
  version: string;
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

/** The bytes of one file. A failed or short read, or a file that has changed since it was listed, is a `ReadError`. */
export interface ByteSource {
  /** Exactly these bytes, which lie inside the file. The buffer is the caller's to keep. */
  read(offset: number, length: number): Promise<Buffer>;
  /** The whole file in order. A block is valid only until the next is asked for. */
  blocks(): AsyncIterable<Buffer>;
  close(): Promise<void>;
}

/** Read-only access to locations. A problem of the whole run (no such bucket, no credentials) is a `ReelcheckError`. */
export interface Storage {
  /** What is at a location, or undefined if nothing is. */
  stat(location: string): Promise<Entry | undefined>;
  list(folder: string): Promise<Listing>;
  open(file: StoredFile): Promise<ByteSource>;
  /** Undefined if S3 was not used. */
  traffic(): Traffic | undefined;
  close(): void;
}
