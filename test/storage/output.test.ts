import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { isSingleSlowDevice } from '../../src/storage/drive.js';
import { prepareOutput } from '../../src/storage/output.js';
import { buildDcp, Folder } from '../builder/vitest.js';

test('an output replaces the file, and leaves nothing beside it', async () => {
  const folder = new Folder().write('report.json', 'old');
  const output = await prepareOutput(folder.path('report.json'), []);
  expect(folder.text('report.json')).toBe('old');
  await output.write('new');
  expect([folder.text('report.json'), readdirSync(folder.dir)]).toEqual(['new', ['report.json']]);
});

test('an output is never put in a package, however that was named, but may lie beside one', async () => {
  const shelf = new Folder();
  const dcp = buildDcp({ dir: shelf.path('film') }).write('sub/a', '');
  for (const input of [dcp.dir, shelf.dir, dcp.path('cpl.xml')]) {
    await expect(prepareOutput(dcp.path('sub/report.txt'), [input])).rejects.toThrow(/inside the package/);
  }
  await (await prepareOutput(shelf.path('report.txt'), [shelf.dir])).write('fine');
  expect(shelf.text('report.txt')).toBe('fine');
});

test.each([
  ['absent/report.txt', /is not there/],
  ['.', /is a folder/],
])('%s is refused before any work', async (path, message) => {
  await expect(prepareOutput(new Folder().path(path), [])).rejects.toThrow(message);
});

test.runIf(process.platform === 'linux').each([
  ['a spinning drive', 'pci/ata1/block/sda', { 'queue/rotational': '1' }, true],
  ['a solid-state drive', 'pci/nvme/nvme0n1', { 'queue/rotational': '0' }, false],
  ['a USB drive', 'pci/usb2/2-1/block/sdb', { 'queue/rotational': '0' }, true],
  ['a virtual disk', 'pci/host0/block/sda', { 'queue/rotational': '1', 'device/vendor': 'QEMU' }, false],
])('a partition of %s, and a volume on it', (_, disk, attributes, slow) => {
  const sys = new Folder().write(`${disk}/part1/partition`, '1');
  for (const [name, value] of Object.entries(attributes)) sys.write(`${disk}/${name}`, `${value}\n`);
  mkdirSync(dirname(sys.path('dm-0/slaves/part1')), { recursive: true });
  symlinkSync(sys.path(`${disk}/part1`), sys.path('dm-0/slaves/part1'));
  expect([isSingleSlowDevice(sys.path(`${disk}/part1`)), isSingleSlowDevice(sys.path('dm-0'))]).toEqual([slow, slow]);
});
