// A real TrueType font, in which every character is the same small box.
import { hex, uint } from './bytes.js';

export interface FontOptions {
  /** Ranges of code points, first and last. Printable ISO 8859-1 by default. */
  ranges?: [number, number][];
  /** Of its one cmap subtable: 4 holds only the first 65,536 code points. */
  format?: 4 | 12;
  /** Platform and encoding of that subtable. */
  encoding?: [number, number];
  /** The file is padded to this length. */
  size?: number;
  /** Other contents for a table, or null to leave it out. */
  tables?: Record<string, Buffer | null>;
}

const LATIN_1: [number, number][] = [
  [0x20, 0x7e],
  [0xa0, 0xff],
];
const words = (...values: number[]): Buffer => Buffer.concat(values.map((value) => uint(value & 0xffff, 2)));
const longs = (...values: number[]): Buffer => Buffer.concat(values.map((value) => uint(value, 4)));
const pad = (bytes: Buffer): Buffer => Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);

/** The three values by which a reader may search a sorted list. */
function searchHints(count: number, unit: number): number[] {
  const exponent = Math.floor(Math.log2(count));
  return [unit * 2 ** exponent, exponent, unit * (count - 2 ** exponent)];
}

/** Each range has the glyphs from 1. */
function cmapOf({ ranges = LATIN_1, format = 4, encoding = [3, format === 4 ? 1 : 10] }: FontOptions): Buffer {
  const start = Buffer.concat([words(0, 1, ...encoding), longs(12)]);
  if (format === 12) {
    const groups = Buffer.concat(ranges.map(([first, last]) => longs(first, last, 1)));
    return Buffer.concat([start, words(12, 0), longs(16 + groups.length, 0, ranges.length), groups]);
  }
  const all = [...ranges, [0xffff, 0xffff]];
  const column = (read: (first: number, last: number) => number): number[] =>
    all.map(([first, last]) => read(first, last));
  return Buffer.concat([
    start,
    words(4, 16 + 8 * all.length, 0, 2 * all.length, ...searchHints(all.length, 2)),
    words(...column((_, last) => last), 0, ...column((first) => first)),
    words(...column((first) => (first === 0xffff ? 1 : 1 - first)), ...column(() => 0)),
  ]);
}

function nameTable(): Buffer {
  const names = ['Boxes', 'Regular', 'Boxes', 'Boxes', 'Version 1.0', 'Boxes'].map((name) =>
    Buffer.from(name, 'utf16le').swap16(),
  );
  let at = 0;
  const records = names.map((name, i) => {
    at += name.length;
    return words(3, 1, 0x409, i + 1, name.length, at - name.length);
  });
  return Buffer.concat([words(0, names.length, 6 + 12 * names.length), ...records, ...names]);
}

export function makeFont(options: FontOptions = {}): Buffer {
  const glyphs = 1 + (options.ranges ?? LATIN_1).reduce((max, [first, last]) => Math.max(max, last - first + 1), 0);
  // One contour of four points, each given as a step from the last.
  const box = pad(
    Buffer.concat([words(1, 100, 0, 500, 700, 3, 0), hex('01010101'), words(100, 0, 400, 0, 0, 700, 0, -700)]),
  );
  const all = {
    cmap: cmapOf(options),
    glyf: Buffer.concat(Array(glyphs).fill(box)),
    head: Buffer.concat([
      longs(0x10000, 0x10000, 0, 0x5f0f3cf5),
      words(1, 1000),
      Buffer.alloc(16),
      words(100, 0, 500, 700, 0, 8, 2, 1, 0),
    ]),
    hhea: words(1, 0, 800, -200, 0, 600, 100, 100, 500, 1, 0, 0, 0, 0, 0, 0, 0, 1),
    hmtx: words(600, ...Array(glyphs).fill(100)),
    loca: longs(...Array.from({ length: glyphs + 1 }, (_, i) => i * box.length)),
    maxp: words(1, 0, glyphs, 4, 1, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0),
    name: nameTable(),
    post: Buffer.concat([longs(0x30000)], 32),
    ...options.tables,
  };
  const tables = Object.entries(all).filter((entry): entry is [string, Buffer] => entry[1] !== null);
  let offset = 12 + 16 * tables.length;
  const records = tables.map(([tag, bytes]) => {
    const padded = pad(bytes);
    let sum = 0;
    for (let at = 0; at < padded.length; at += 4) sum = (sum + padded.readUInt32BE(at)) >>> 0;
    offset += padded.length;
    return Buffer.concat([Buffer.from(tag), longs(sum, offset - padded.length, bytes.length)]);
  });
  const start = words(1, 0, tables.length, ...searchHints(tables.length, 16));
  return Buffer.concat([start, ...records, ...tables.map(([, bytes]) => pad(bytes))], options.size ?? offset);
}
