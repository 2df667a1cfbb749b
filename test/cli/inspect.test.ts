import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildDcp, buildImf, tempDir } from '../support/builder/vitest.js';
import { json, lines, reelcheck, unwrapped, widest } from '../support/command.js';

const dcp = buildDcp({ reels: 2, markers: true, metadata: true });
const sound = dcp.path('sound_r1.mxf');

async function textOf(...args) {
  const { status, stdout, stderr } = await reelcheck('inspect', ...args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  // A long identifier has a line to itself, and stays whole.
  expect(widest(stdout.replace(/^ *\S+$/gm, ''))).toBeLessThanOrEqual(80);
  return stdout;
}

describe('an MXF file', () => {
  test('is summed up', async () => {
    const text = unwrapped(await textOf(sound));
    for (const part of [
      `Id ${dcp.id('sound_r1.mxf')}`,
      'Edit rate 24 ',
      '24 edit units, 00:00:01:00 (24 counted',
      '6 channels, 24-bit, 48,000 Hz, 5.1, English',
      'chL chR chC',
      'Encryption none',
      `SHA-1 ${dcp.hash('sound_r1.mxf')}`,
      'header 0 closed, complete',
    ]) {
      expect(text).toContain(part);
    }
    expect(await textOf(dcp.path('picture_r1.mxf'), '--quick')).toMatch(/JPEG 2000, 1998 x 1080[\s\S]*not computed/);
  });

  test('has its header metadata as a tree', async () => {
    const tree = lines(await textOf(sound, '--metadata'));
    const indent = (pattern) => tree.find((line) => pattern.test(line)).search(/\S/);
    expect(indent(/ChannelCount +6/)).toBe(indent(/WAVEPCMDescriptor/) + 2);
    expect(indent(/WAVEPCMDescriptor/)).toBeGreaterThan(indent(/^ +Preface/));
  });

  test('has a line for each packet', async () => {
    const listed = [...(await textOf(sound, '--klv')).matchAll(/^ +(\d+) +\d+ 060e2b34\./gm)];
    expect(listed.map(([, offset]) => Number(offset))).toEqual(dcp.packets('sound_r1.mxf').map(({ offset }) => offset));
  });

  test('has its packets in the one JSON document, on stdout or in a file', async () => {
    const { packets, ...report } = await json('inspect', sound, '--klv');
    report.createdAt = expect.any(String);
    expect(await json('inspect', sound)).toEqual(report);
    expect(packets).toHaveLength(dcp.packets('sound_r1.mxf').length);
    expect(packets.find(({ editUnit }) => editUnit === 7).offset).toBe(dcp.frame('sound_r1.mxf', 7).offset);
    const output = path.join(tempDir(), 'packets.json');
    await textOf(sound, '--klv', '--output', output);
    expect(JSON.parse(readFileSync(output, 'utf8'))).toEqual({ packets, ...report });
  });

  test('that is cut short gives exit 1', async () => {
    const cut = buildDcp().truncate('picture_r1.mxf', 40_000);
    const { status, stdout } = await reelcheck('inspect', cut.path('picture_r1.mxf'));
    expect(status).toBe(1);
    expect(stdout).toContain('mxf.truncated');
    expect(lines(stdout).at(-1)).toMatch(/^FAULTY/);
  });

  test('that is not there gives exit 2', async () => {
    expect(await reelcheck('inspect', dcp.path('absent.mxf'))).toMatchObject({ status: 2, stdout: '' });
  });
});

describe('a package', () => {
  test('has its reels, markers and details', async () => {
    const text = await textOf(dcp.dir);
    expect(text).toMatch(/^ +2 +00:00:01:00 +Picture +0 +24 +picture_r2.mxf$/m);
    expect(text).toMatch(/^ +2 +00:00:01:23 +LFOC$/m);
    const [{ details }] = (await json('inspect', dcp.dir)).packages[0].compositions;
    expect(details.length).toBeGreaterThan(5);
    expect(text).toMatch(/Standard +SMPTE DCP/);
    for (const { label, value } of details.slice(1))
      expect(unwrapped(text)).toContain(value ? `${label} ${value}` : label);
  });

  test('that is encrypted has the KeyIds for a KDM', async () => {
    const encrypted = buildDcp({ encrypted: true });
    const [, keys] = (await textOf(encrypted.path('cpl.xml'))).split('KeyIds that a KDM must carry');
    expect(encrypted.keys).toHaveLength(2);
    for (const { id } of encrypted.keys) expect(keys).toContain(id);
  });

  test('in IMF has each virtual track along the timeline', async () => {
    const [, image, audio] = (await textOf(buildImf({ segments: 2 }).dir)).split('Virtual track: ');
    expect(image).toMatch(/^Image[\s\S]*2 +00:00:01:00 +0 +24 +picture_r2.mxf/);
    expect(audio).toMatch(/^Audio[\s\S]*2 +00:00:01:00 +0 +48,000 +sound_r2.mxf/);
  });

  test('has no packets to list', async () => {
    expect(await reelcheck('inspect', dcp.dir, '--klv')).toMatchObject({ status: 2, stdout: '' });
  });
});
