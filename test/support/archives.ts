// Writes zip and tar files that no ordinary program would. Ordinary ones come from outside tools: see `pack`.
import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { constants, crc32, deflateRawSync } from 'node:zlib';
import type { Folder } from './builder/index.js';

export interface Member {
  name: string | Buffer;
  data?: Buffer | string;
  /** Zip: the method's number, and what to write in place of the true values. */
  method?: number;
  packed?: Buffer;
  size?: number;
  offset?: number;
  flags?: number;
  /** Tar: the type flag, and PAX records. */
  type?: string;
  pax?: Record<string, string>;
  /** The target of a link. */
  link?: string;
}

/** Each file of a folder, under `prefix`. */
export function membersOf(folder: Folder, prefix = 'FILM/', more: Partial<Member> = {}): Member[] {
  return readdirSync(folder.dir, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(folder.path(path)).isFile())
    .sort()
    .map((path) => ({ name: prefix + path.replaceAll('\\', '/'), data: folder.read(path), ...more }));
}

/** Little-endian numbers, each given as its width and its value. */
function numbers(...fields: [number, number][]): Buffer {
  return Buffer.concat(
    fields.map(([width, value]) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, width);
    }),
  );
}

const FULL = 0xffffffff;

/** Always in the Zip64 form. */
export function writeZip(members: Member[]): Buffer {
  const [parts, directory] = [[], []];
  let at = 0;
  for (const { name, link, data = link ?? '', method = 0, flags = 0, ...lies } of members) {
    const [path, bytes] = [Buffer.from(name), Buffer.from(data)];
    const packed = lies.packed ?? (method === 8 ? deflateRawSync(bytes) : bytes);
    const extra = numbers([2, 1], [2, 24], [8, lies.size ?? bytes.length], [8, packed.length], [8, lies.offset ?? at]);
    const common = Buffer.concat([
      numbers([2, 45], [2, flags], [2, method], [4, 0x210000], [4, crc32(bytes)]),
      numbers([4, FULL], [4, FULL], [2, path.length], [2, extra.length]),
    ]);
    const mode = link === undefined ? 0o100644 : 0o120777;
    const place = numbers([6, 0], [4, mode * 0x10000], [4, FULL]);
    directory.push(numbers([4, 0x02014b50], [2, 0x032d]), common, place, path, extra);
    if (lies.offset !== undefined) continue;
    parts.push(Buffer.concat([numbers([4, 0x04034b50]), common, path, extra, packed]));
    at += parts.at(-1).length;
  }
  const [list, count] = [Buffer.concat(directory), members.length];
  return Buffer.concat([
    ...parts,
    list,
    numbers([4, 0x06064b50], [8, 44], [2, 45], [2, 45], [8, 0], [8, count], [8, count], [8, list.length], [8, at]),
    numbers([4, 0x07064b50], [4, 0], [8, at + list.length], [4, 1]),
    numbers([4, 0x06054b50], [4, 0], [4, FULL], [4, FULL], [4, FULL], [2, 0]),
  ]);
}

/** A deflated member that is `start`, and then this many MiB of one byte. Its CRC is not right. */
export function swollen(name: string, mebibytes: number, start: Buffer = Buffer.alloc(0), byte = 0): Member {
  const deflate = (bytes) => deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH });
  const unit = deflate(Buffer.alloc(2 ** 20, byte));
  const packed = Buffer.concat([deflate(start), Buffer.alloc(mebibytes * unit.length, unit), deflateRawSync('')]);
  return { name, method: 8, packed, size: start.length + mebibytes * 2 ** 20 };
}

/** Makes a tar header's checksum right. */
export function sealTarHeader(header: Buffer): Buffer {
  const sum = header.fill(' ', 148, 156).reduce((total, byte) => total + byte, 0);
  header.write(`${sum.toString(8).padStart(6, '0')}\0`, 148);
  return header;
}

/** A size of 8 GiB or more is written in GNU's binary form. */
export function tarHeader({ name, link, type = link === undefined ? '0' : '2' }: Member, size: number): Buffer {
  const header = Buffer.alloc(512);
  Buffer.from(name).copy(header, 0, 0, 100);
  if (size < 8 ** 11) header.write(size.toString(8).padStart(11, '0'), 124);
  else header.fill(0x80, 124, 125).writeBigUInt64BE(BigInt(size), 128);
  header.write(type + (link ?? ''), 156);
  header.write('ustar\x0000', 257);
  return sealTarHeader(header);
}

export function tarEntry(member: Member): Buffer {
  const records = Object.entries(member.pax ?? {}).map(([keyword, value]) => {
    const record = ` ${keyword}=${value}\n`;
    return String(Buffer.byteLength(record) + 4).padStart(4, '0') + record;
  });
  const before = member.pax ? [tarEntry({ name: 'PaxHeader', type: 'x', data: records.join('') })] : [];
  const data = Buffer.from(member.data ?? '');
  return Buffer.concat([...before, tarHeader(member, data.length), data, Buffer.alloc(-data.length & 511)]);
}

export const writeTar = (members: Member[]): Buffer => Buffer.concat([...members.map(tarEntry), Buffer.alloc(1024)]);

/** Runs an archiver in a folder. */
export function pack({ dir }: Folder, command: string): void {
  const [program, ...args] = command.split(' ');
  execFileSync(program, args, { cwd: dir, stdio: 'pipe' });
}
