import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { diff, fingerprint, ReelcheckError, verify } from '../../src/index.js';
import { FullScan } from '../../src/scan/scan.js';
import { buildDcp, buildTrack, Folder, tempDir } from '../support/builder/vitest.js';
import { fingerprintOf, PICTURE, SOUND, sendAsText, summary } from '../support/diff.js';

const good = buildDcp({ subtitles: true, sound: { channels: 2, mca: false } });
const bytes = readFileSync(await fingerprintOf(good.dir));

// The format as docs/fingerprint.md gives it, with none of the product's code.
const HEAD = 37;

function takeApart(file: Buffer) {
  const bodyAt = HEAD + file.readUInt32BE(29);
  const digestsAt = bodyAt + file.readUInt32BE(33);
  return {
    manifest: JSON.parse(inflateRawSync(file.subarray(HEAD, bodyAt)).toString()),
    body: inflateRawSync(file.subarray(bodyAt, digestsAt)),
    digests: file.subarray(digestsAt, -32),
  };
}

function putTogether({ manifest, body, digests }: ReturnType<typeof takeApart>, version = 1) {
  const parts = [deflateRawSync(JSON.stringify(manifest)), deflateRawSync(body)];
  const head = Buffer.concat([Buffer.from('reelcheck fingerprint\r\n\x1a\n')], HEAD);
  for (const [i, value] of [version, parts[0].length, parts[1].length].entries()) head.writeUInt32BE(value, 25 + 4 * i);
  const content = Buffer.concat([head, ...parts, digests]);
  return Buffer.concat([content, createHash('sha256').update(content).digest()]);
}

async function refusal(file: Buffer) {
  const folder = new Folder().write('f', file);
  const error = await diff(folder.path('f'), good.dir).catch((caught) => caught);
  folder.remove();
  expect(error).toBeInstanceOf(ReelcheckError);
  expect(error.message).not.toContain('\n');
  return error.message;
}

describe('what it holds', () => {
  test('it stands in for its package, and is the same each time', async () => {
    const output = new Folder().path('f');
    const report = await fingerprint(good.copy().dir, { output });
    expect(report).toMatchObject({ size: bytes.length, files: 7, mismatched: [] });
    expect(readFileSync(output)).toEqual(bytes);
    expect(await diff(good.dir, output)).toMatchObject({ identical: true, b: { kind: 'fingerprint' } });
  });

  test('a frame has the digest that the format describes', () => {
    const { offset, valueOffset, end } = good.frame(PICTURE, 3);
    const sha1 = (from: number, to: number) =>
      createHash('sha1').update(good.read(PICTURE).subarray(from, to)).digest();
    const digest = Buffer.concat([sha1(valueOffset, end).subarray(0, 8), sha1(offset, valueOffset).subarray(0, 4)]);
    expect(takeApart(bytes).digests.indexOf(digest) % 12).toBe(0);
  });

  test('each further frame costs no more than 16 bytes', async () => {
    const sizeFor = async (frames: number) =>
      statSync(await fingerprintOf(buildTrack({ kind: 'aux', frames }).path)).size;
    expect((await sizeFor(3000)) - (await sizeFor(1000))).toBeLessThanOrEqual(2000 * 16);
  });

  test.each(['smpte', 'interop'] as const)('no essence, not even %s subtitles', async (standard) => {
    const subtitles = { editDocument: (xml: string) => `${xml}<!-- the butler did it -->` };
    const dcp = buildDcp({ standard, subtitles, sound: false });
    const { manifest, body, digests } = takeApart(readFileSync(await fingerprintOf(dcp.dir)));
    const all = Buffer.concat([Buffer.from(JSON.stringify(manifest)), body, digests]);
    const { end } = dcp.frame(PICTURE, 0);
    expect(all.includes(dcp.read('cpl.xml'))).toBe(true);
    expect(all.includes('butler')).toBe(false);
    expect(all.includes(dcp.read(PICTURE).subarray(end - 100, end - 90))).toBe(false);
  });

  test('the digests do not depend on how the file is split into blocks', () => {
    const { folder, file } = buildTrack({ kind: 'aux', frames: 8, frameSize: 90, headerSize: 0, runIn: 10 });
    const track = folder.zero(file, folder.frame(file, 3).offset, 30).read(file);
    const spansBy = (step: number) => {
      const stored = { location: '', version: '', size: track.length };
      const scan = new FullScan({ file: stored, depth: 'full', algorithms: [], mxf: true, spans: 'digests' });
      for (let at = 0; at < track.length; at += step) scan.push(track.subarray(at, at + step));
      return scan.finish().spans;
    };
    const whole = spansBy(track.length);
    for (const step of [1, 17, 143, 144, 145, 1000]) expect(spansBy(step)).toEqual(whole);
  });

  test('it says when it is of a bad copy', async () => {
    const copy = good.copy().flip(PICTURE, 20_000).delete(SOUND);
    expect((await fingerprint(copy.dir, { output: new Folder().path('f') })).mismatched).toEqual([PICTURE, SOUND]);
  });

  test('it is never written into the package', async () => {
    await expect(fingerprint(good.dir, { output: good.path('f') })).rejects.toThrow(/inside the package/);
  });
});

describe('version 1, as it was first written', () => {
  const fixture = (name: string) => path.join(import.meta.dirname, '../fixtures/fingerprint-v1', name);

  test('still matches its file', async () => {
    expect((await diff(fixture('aux.fingerprint'), fixture('aux.mxf'))).identical).toBe(true);
  });

  test('still finds a changed frame, and no other', async () => {
    const folder = new Folder().write('aux.mxf', readFileSync(fixture('aux.mxf')));
    folder.flip('aux.mxf', folder.frame('aux.mxf', 2).end - 90);
    const report = await diff(fixture('aux.fingerprint'), folder.path('aux.mxf'));
    expect(summary(report)).toEqual(['changed 2']);
    expect(report.differences[0].structures).toBeUndefined();
  });

  test('of a package, still gives its lists and its playlist', async () => {
    const report = await diff(fixture('package.fingerprint'), fixture('aux.fingerprint'));
    expect(report).toMatchObject({ identical: true, files: [{ a: { path: 'aux_r1.mxf' } }] });
    const folder = new Folder().write('aux.mxf', readFileSync(fixture('aux.mxf')));
    folder.truncate('aux.mxf', folder.frame('aux.mxf', 4).offset);
    expect((await diff(fixture('package.fingerprint'), folder.path('aux.mxf'))).differences).toMatchObject([
      { cause: 'truncated', playback: [{ timecode: '00:00:00:04' }], matchesPackingList: { a: true, b: false } },
    ]);
  });
});

describe('one that cannot be used is refused in a line', () => {
  test('with any bit flipped, or cut at any length', () =>
    fc.assert(
      fc.asyncProperty(fc.oneof(fc.nat(HEAD), fc.nat(bytes.length - 2)), fc.nat(7), async (at, bit) => {
        expect(await refusal(Buffer.from(bytes).fill(bytes[at] ^ (1 << bit), at, at + 1))).toMatch(/damaged/);
        expect(await refusal(bytes.subarray(0, at + 1))).toMatch(/damaged/);
      }),
      { numRuns: 40 },
    ));

  test('sent as text, emptied, or with its start zeroed', async () => {
    expect(await refusal(sendAsText(new Folder().write('f', bytes), 'f').read('f'))).toMatch(/text mode/);
    expect(await refusal(Buffer.alloc(0))).toMatch(/is not a fingerprint/);
    expect(await refusal(Buffer.from(bytes).fill(0, 0, 512))).toMatch(/is not a fingerprint/);
  });

  test('newer', async () => {
    expect(await refusal(putTogether(takeApart(bytes), 2))).toMatch(/of version 2: .* use a newer one/);
  });

  test('unpacking to far more than its size', async () => {
    const bomb = putTogether({ ...takeApart(bytes), body: Buffer.alloc(64 * 2 ** 20) });
    expect(await refusal(bomb)).toMatch(/unpacks to more than it may/);
  });

  test.each([
    ['spans', 2 ** 40],
    ['spans', 1],
    ['size', 5],
    ['size', -1],
    ['document', true],
    ['hashes', []],
    ['mxf', null],
    ['path', 7],
  ])('with a true checksum, but %s %j', async (name, value) => {
    const parts = takeApart(bytes);
    parts.manifest.files.find((file: { path: string }) => file.path === PICTURE)[name] = value;
    expect(await refusal(putTogether(parts))).toMatch(/is damaged/);
  });

  test('but a member that it does not know is passed over', async () => {
    const parts = takeApart(bytes);
    parts.manifest.later = 'an addition';
    expect((await diff(new Folder().write('f', putTogether(parts)).path('f'), good.dir)).identical).toBe(true);
  });
});

describe('written while verifying', () => {
  test('it is the same, files that no list names included', async () => {
    const [copy, output] = [good.copy().write('notes.txt', 'hello'), new Folder().path('f')];
    expect((await verify(copy.dir, { fingerprint: output })).verdict).toBe('pass');
    expect(readFileSync(output)).toEqual(readFileSync(await fingerprintOf(copy.dir)));
  });

  test('it needs a full check of one whole package', async () => {
    const [shelf, output] = [tempDir(), new Folder().path('f')];
    for (const name of ['one', 'two']) good.copy(path.join(shelf, name));
    await expect(verify(good.dir, { fingerprint: output, quick: true })).rejects.toThrow(/quick/);
    await expect(verify(shelf, { fingerprint: output })).rejects.toThrow(/2 packages/);
    await expect(verify(good.path('cpl.xml'), { fingerprint: output })).rejects.toThrow(/whole package/);
    expect(existsSync(output)).toBe(false);
  });
});
