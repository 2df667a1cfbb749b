import { mkdirSync, symlinkSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { expect, test } from 'vitest';
import { findSerial, isSingleSlowDevice } from '../../../src/storage/disk/drive.js';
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

test.runIf(process.platform === 'linux')(
  "a drive's serial number is found from its partition, through a volume, and on USB",
  () => {
    const sys = new Folder()
      .write('ata/sda/device/wwid', 'naa.5000\n')
      .write('ata/sda/sda1/partition', '1\n')
      .write('usb2/serial', 'of the controller')
      .write('usb2/2-1/idVendor', '0781\n')
      .write('usb2/2-1/serial', '4C53\n')
      .write('usb2/2-1/host/block/sdb/size', '1')
      .write('loop0/loop/backing_file', '/images/a.img\n');
    for (const [name, ...slaves] of [
      ['dm-0', 'ata/sda/sda1'],
      ['md0', 'ata/sda', 'loop0'],
    ] as const) {
      mkdirSync(sys.path(`${name}/slaves`), { recursive: true });
      for (const slave of slaves) symlinkSync(sys.path(slave), sys.path(`${name}/slaves/${basename(slave)}`));
    }
    const devices = ['ata/sda/sda1', 'dm-0', 'usb2/2-1/host/block/sdb', 'loop0', 'md0', 'none'];
    expect(devices.map((device) => findSerial(sys.path(device)))).toEqual([
      'naa.5000',
      'naa.5000',
      '4C53',
      '/images/a.img',
      undefined,
      undefined,
    ]);
  },
);
