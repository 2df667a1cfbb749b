// JPEG 2000 codestreams of any size, laid out as for digital cinema: one tile, five levels, a tile-part a component.
// 4K has a sixth level, in three more tile-parts.
// The packet headers are real, and the code-block data is noise, which a decoder turns into a blotchy picture.
import { hex, type Piece, sizeOf, uint } from '../bytes.js';
import type { Noise } from '../random.js';

export interface PictureFormat {
  width: number;
  height: number;
  /** Rsiz */
  profile: number;
  guardBits: number;
  /** Each component's Ssiz, XRsiz and YRsiz, and the parameters of COD, in hex, if they are not those of cinema. */
  sizing?: string[];
  codingStyle?: string;
  /** Pcap, then each Ccap. */
  capabilities?: number[];
}

const COMPONENTS = [0, 1, 2];
/** Those of the 2K picture. */
const RESOLUTIONS = [0, 1, 2, 3, 4, 5];

/** 12 bits, unsigned, not subsampled. */
const CINEMA_SIZING = Array(3).fill('0b0101');
export const sizingOf = ({ sizing }: PictureFormat): string[] => sizing ?? CINEMA_SIZING;
const levelsOf = ({ profile }: PictureFormat): number => (profile === 4 ? 6 : 5);

/** CPRL, one layer, 32 by 32 code-blocks, the 9/7 filter, and precincts of 128 then 256. */
export function codingStyle(format: PictureFormat): string {
  return format.codingStyle ?? `01040001010${levelsOf(format)}0303000077${'88'.repeat(levelsOf(format))}`;
}

/** The same step in each sub-band. */
export function quantization(format: PictureFormat): string {
  return `${(format.guardBits * 32 + 2).toString(16)}${'7000'.repeat(1 + 3 * levelsOf(format))}`;
}

/** A packet that includes no code-block. The shorter form is a zero, and runs of those look like damage. */
const EMPTY_PACKET = 0x80;
const MAX_PACKET_HEADER = 12;

function segment(marker: string, ...body: Buffer[]): Buffer {
  return Buffer.concat([hex(marker), uint(sizeOf(body) + 2, 2), ...body]);
}

function extent(format: PictureFormat, full: number, resolution: number): number {
  return Math.ceil(full / 2 ** (levelsOf(format) - resolution));
}

function countPackets(format: PictureFormat, resolutions: number[]): number {
  const across = (full: number, resolution: number): number =>
    Math.ceil(extent(format, full, resolution) / (resolution === 0 ? 128 : 256));
  return resolutions.reduce((sum, each) => sum + across(format.width, each) * across(format.height, each), 0);
}

/** Packs header bits, leaving the top bit of the byte after an 0xff empty. */
function packBits(bits: string): Buffer {
  const bytes: number[] = [];
  for (let at = 0; at < bits.length || bytes.at(-1) === 0xff; ) {
    const room = bytes.at(-1) === 0xff ? 7 : 8;
    bytes.push(Number.parseInt(bits.slice(at, at + room).padEnd(room, '0'), 2));
    at += room;
  }
  return Buffer.from(bytes);
}

/** The header of a resolution's first packet, which includes only its first code-block, with `length` bytes. */
function packetHeader(format: PictureFormat, resolution: number, length: number): Buffer {
  const { width, height } = format;
  const bandWidth = resolution === 0 ? extent(format, width, 0) : Math.floor(extent(format, width, resolution) / 2);
  const bandHeight = extent(format, height, Math.max(resolution - 1, 0));
  const columns = Math.ceil(Math.min(bandWidth, 128) / 32);
  const rows = Math.ceil(Math.min(bandHeight, 128) / 32);
  const depth = Math.ceil(Math.log2(Math.max(columns, rows)));
  const pathToLeaf = '1'.repeat(depth + 1);
  // One bit rules out each branch of the inclusion tag tree beside that path, and one each of the other sub-bands.
  let excluded = resolution === 0 ? 0 : 2;
  for (let span = 1; span < Math.max(columns, rows); span *= 2) excluded += span < Math.min(columns, rows) ? 3 : 1;
  const missingBitPlanes = '0'.repeat(resolution === 0 ? 3 : 7);
  const fourPasses = '1101';
  const lengthBits = length.toString(2).padStart(5, '0');
  const lengthWidth = `${'1'.repeat(lengthBits.length - 5)}0`;
  return packBits(
    `1${pathToLeaf}${missingBitPlanes}${pathToLeaf}${fourPasses}${lengthWidth}${lengthBits}${'0'.repeat(excluded)}`,
  );
}

function mainHeader(format: PictureFormat): Buffer {
  const { width, height, profile, capabilities } = format;
  const grid = [width, height, 0, 0, width, height, 0, 0].map((value) => uint(value, 4));
  return Buffer.concat([
    hex('ff4f'),
    segment('ff51', uint(profile, 2), ...grid, uint(3, 2), hex(sizingOf(format).join(''))),
    ...(capabilities ? [segment('ff50', ...capabilities.map((each, i) => uint(each, i === 0 ? 4 : 2)))] : []),
    segment('ff52', hex(codingStyle(format))),
    segment('ff5c', hex(quantization(format))),
    ...(profile === 4 ? [segment('ff5f', hex('00 00 0001 06 03 04 06 00 0001 07 03 04'))] : []),
  ]);
}

export type CodestreamMaker = (frame: number, size: number) => Piece[];

/** Each codestream has exactly the size that is asked for. */
export function codestreamMaker(format: PictureFormat, noise: Noise, sparse: boolean): CodestreamMaker {
  const header = mainHeader(format);
  const emptyPackets = Buffer.alloc(countPackets(format, RESOLUTIONS) - RESOLUTIONS.length, EMPTY_PACKET);
  const blocks = COMPONENTS.length * RESOLUTIONS.length;
  const count = format.profile === 4 ? 6 : 3;
  const begin = (index: number, length: number): Buffer[] => [
    segment('ff90', uint(0, 2), uint(14 + length, 4), Buffer.of(index, count)),
    hex('ff93'),
  ];
  const top = Buffer.alloc(countPackets(format, [6]), EMPTY_PACKET);
  const topParts = count === 6 ? COMPONENTS.map((component) => [...begin(3 + component, top.length), top]) : [];
  const overhead =
    header.length +
    64 +
    sizeOf(topParts.flat()) +
    5 * topParts.length +
    3 * (14 + emptyPackets.length) +
    blocks * MAX_PACKET_HEADER;

  return (frame, size) => {
    const room = size - overhead;
    if (room < blocks) throw new Error(`A picture frame of this format needs at least ${overhead + blocks} bytes`);
    const share = sparse ? 1 : Math.floor(room / blocks);
    const first = room - share * (blocks - 1);
    // No byte of the data is 0xff, so none of it can be taken for a marker.
    const data = noise(frame, sparse ? blocks : room, 0xfefefefe | 0);
    const tileParts = COMPONENTS.map((component) => {
      const packets = RESOLUTIONS.flatMap((resolution): Piece[] => {
        const block = component * RESOLUTIONS.length + resolution;
        if (block === 0) return [packetHeader(format, 0, first), sparse ? first : data.subarray(-first)];
        return [packetHeader(format, resolution, share), data.subarray((block - 1) * share, block * share)];
      });
      return [...begin(component, sizeOf(packets) + emptyPackets.length), ...packets, emptyPackets];
    });
    tileParts.push(...topParts);
    const lengths = tileParts.map((part) => uint(sizeOf(part), 5));
    const rest = [segment('ff55', hex('0050'), ...lengths), ...tileParts.flat(), hex('ffd9')];
    // The comment takes up what the packet headers did not need.
    const comment = `Frame ${frame}`.padEnd(size - header.length - sizeOf(rest) - 6);
    return [header, segment('ff64', uint(1, 2), Buffer.from(comment, 'latin1')), ...rest];
  };
}
