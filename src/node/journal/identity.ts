// Identifies a file by what a copier cannot set. It can set the path, the size and the modification time.
import fs from 'node:fs/promises';
import { TimedCalls } from '../../storage/disk/calls.js';
import { findVolumeId } from '../../storage/disk/drive.js';
import { isS3 } from '../../storage/location.js';
import type { StoredFile } from '../../storage/types.js';

/** Describes a file on disk, after following links. An object in S3 has none of these fields: its ETag is enough. */
export interface Identity {
  /** In nanoseconds since 1970. */
  ctime?: string;
  birthtime?: string;
  /** `inode` is set if the file system keeps inode numbers from one mount to the next. Otherwise `realPath` is. */
  inode?: string;
  realPath?: string;
  volume?: string;
}

interface IdentityResult {
  identity: Identity;
  /** The file system seems to give the modification time as the ctime, so a copy over the file may not show. */
  lacksCtime?: boolean;
}

interface Volume {
  name: string;
  keepsInodes: boolean;
}

/** Linux's type numbers for FAT, exFAT, FUSE, CIFS and SMB2, which may make up their inode numbers. */
const UNSTABLE_INODE_TYPES = [0x4d44, 0x2011bab0, 0x65735546, 0xff534d42, 0xfe534d42];

async function describeVolume(location: string, device: bigint): Promise<Volume> {
  const type = process.platform === 'linux' ? (await fs.statfs(location)).type >>> 0 : 0;
  return { name: findVolumeId(device), keepsInodes: !UNSTABLE_INODE_TYPES.includes(type) };
}

export class FileIdentifier {
  readonly #volumes = new Map<bigint, Volume>();
  readonly #signal: AbortSignal | undefined;
  readonly #lookUps: Promise<unknown>[] = [];
  #batch: Promise<unknown> | undefined;

  constructor(signal?: AbortSignal) {
    this.#signal = signal;
  }

  /**
   * Undefined if the file cannot be identified. Calls that are made together resolve together, so that the inner
   * scanner can start with the largest file.
   */
  async identify(file: StoredFile): Promise<IdentityResult | undefined> {
    // A member is the same for as long as its archive is.
    const { location, version } = file.member?.archive ?? file;
    if (isS3(location)) return version === '' ? undefined : { identity: {} };
    // If the drive is at fault, the read that follows says so.
    const own = new TimedCalls(location, this.#signal).run(() => this.#lookUp(location)).catch(() => undefined);
    this.#lookUps.push(own);
    this.#batch ??= Promise.resolve().then(() => {
      this.#batch = undefined;
      return Promise.all(this.#lookUps.splice(0));
    });
    await this.#batch;
    return own;
  }

  async #lookUp(location: string): Promise<IdentityResult> {
    const stats = await fs.stat(location, { bigint: true });
    const volume = this.#volumes.get(stats.dev) ?? (await describeVolume(location, stats.dev));
    this.#volumes.set(stats.dev, volume);
    const place = volume.keepsInodes ? { inode: String(stats.ino) } : { realPath: await fs.realpath(location) };
    return {
      identity: { ctime: String(stats.ctimeNs), birthtime: String(stats.birthtimeNs), ...place, volume: volume.name },
      lacksCtime: !volume.keepsInodes && stats.ctimeNs === stats.mtimeNs,
    };
  }
}
