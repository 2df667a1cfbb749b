import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { isSingleSlowDevice } from '../../../src/storage/disk/drive.js';
import { Folder } from '../../support/builder/vitest.js';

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
