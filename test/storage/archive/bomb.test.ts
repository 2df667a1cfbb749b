import { expect, test } from 'vitest';
import { diff, fingerprint, verify } from '../../../src/index.js';
import { createStorage } from '../../../src/node/run.js';
import { withSource } from '../../../src/storage/source.js';
import { membersOf, swollen, writeZip } from '../../support/archives.js';
import { buildDcp, buildImf, codes, Folder } from '../../support/builder/vitest.js';

const saved = (members) => new Folder().write('a.zip', writeZip(members)).path('a.zip');
const silent = { editFrame: (frame) => frame.fill(0) };
const black = { sparse: true, frameSize: 200_000 };

test.each([
  ['a DCP', () => buildDcp({ frames: 840, picture: black, sound: { ...silent, channels: 16 } })],
  ['an IMF package, whose sound is one clip', () => buildImf({ frames: 2400, sound: { ...silent, channels: 6 } })],
])('silence and black pass in %s', async (_, build) => {
  const archive = saved(membersOf(build(), '', { method: 8 }));
  const storage = createStorage();
  expect((await storage.stat(`${archive}/sound_r1.mxf`)).file.member.wrappingBytes).toBeGreaterThan(0);
  for (const quick of [false, true]) expect(codes(await verify(archive, { quick }))).toEqual([]);
});

test('many files do not each get the allowance of one', async () => {
  const fill = Buffer.from('060e2b34010101020301021001000000837fffff', 'hex');
  const archive = saved([
    ...membersOf(buildDcp()),
    ...Array.from({ length: 40 }, (_, i) => swollen(`FILM/${i}.bin`, 6, fill)),
  ]);
  await expect(fingerprint(archive, { output: new Folder().path('print') })).rejects.toThrow('decompression bomb');
});

test('a bomb that verify need not read is refused by diff and fingerprint', async () => {
  const dcp = buildDcp();
  const archive = saved([...membersOf(dcp), swollen('FILM/extra.bin', 4000)]);
  expect(codes(await verify(archive))).toEqual(['file.foreign']);
  expect((await diff(archive, archive)).verdict).toBe('incomplete');
  await expect(fingerprint(archive, { output: new Folder().path('print') })).rejects.toThrow('decompression bomb');
});

test.each([
  ['a bomb', 1 + 8 * 65_538 * 20_000, 'decompression bomb'],
  ['more than its size', 40e6, 'more than its stated size'],
  ['cut short', 1 + 8 * 65_538 * 2 + 1, 'compressed bytes of this file are broken'],
])('Deflate64 with its longest matches is stopped if it is %s', async (kind, size, words) => {
  // A block with the fixed codes, one zero, and then eight matches of 65,538 bytes again and again.
  const toBytes = (bits) =>
    Buffer.from(bits.match(/.{8}/g).map((byte) => Number.parseInt([...byte].reverse().join(''), 2)));
  const stream = `11000110000${`11000101${'1'.repeat(16)}00000`.repeat(16)}`;
  const [start, unit] = [toBytes(stream.slice(0, 16)), toBytes(stream.slice(16, 16 + 8 * 29))];
  const packed = Buffer.concat([start, Buffer.alloc(29 * (kind === 'cut short' ? 2 : 20_000), unit)]);
  const others = membersOf(buildDcp().delete('picture_r1.mxf'), '');
  const report = await verify(saved([...others, { name: 'picture_r1.mxf', method: 9, packed, size }]), {
    ignore: 'file.size',
  });
  expect(report.verdict).toBe('incomplete');
  expect(report.packages[0].findings.map(({ message }) => message).join()).toContain(words);
});

test('the members of an archive share one allowance', async () => {
  const many = (count, size) => Array.from({ length: count }, (_, i) => swollen(`${i}.bin`, size));
  const { file } = await createStorage().stat(saved(many(5, 30)));
  const listing = await createStorage().listArchive(file);
  expect([...listing.values()].filter((entry) => entry.file.member.wrappingBytes)).toHaveLength(3);
  expect(codes(await verify(saved(many(1100, 1))))).toEqual(['limit.exceeded']);
});

test('any part of a compressed member can be read, but not backward without end', async () => {
  const data = Buffer.from(Uint32Array.from({ length: 3 * 2 ** 20 }, (_, i) => i >> 4).buffer);
  const storage = createStorage();
  const { file } = await storage.stat(`${saved([{ name: 'a', data, method: 8 }])}/a`);
  await withSource(storage, file, async (source) => {
    const offsets = [data.length - 300_000, 5, 2_000_000, 1_000_000, 9_000_000];
    const parts = await Promise.all(offsets.map((offset) => source.read(offset, 300_000)));
    expect(parts.every((part, i) => part.equals(data.subarray(offsets[i], offsets[i] + 300_000)))).toBe(true);
    const toAndFro = Array.from({ length: 40 }, (_, i) => source.read(i % 2 ? 2_000_000 : data.length - 1, 1));
    await expect(Promise.all(toAndFro)).rejects.toThrow('over 16 times');
  });
});
