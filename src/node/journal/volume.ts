// What tells one mounted drive from another. The device number does not: a drive gets another when it is plugged in
// again, and the next drive gets the same.
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';

/** The files in which Linux gives a drive's serial number, or a loop device's image. */
const SERIAL_FILES = ['wwid', 'device/wwid', 'serial', 'device/serial', 'loop/backing_file'];

function attempt<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

const readText = (...parts: string[]): string | undefined =>
  attempt(() => readFileSync(path.join(...parts), 'latin1').trim()) || undefined;

/** `device` is a block device's folder in sysfs. An array has no serial number, and outlives its drives. */
export function findSerial(device: string): string | undefined {
  const real = attempt(() => realpathSync(device));
  if (real === undefined) return undefined;
  const disk = readText(real, 'partition') ? path.dirname(real) : real;
  const [only, ...others] = attempt(() => readdirSync(path.join(disk, 'slaves'))) ?? [];
  if (only) return others.length === 0 ? findSerial(path.join(disk, 'slaves', only)) : undefined;
  for (const name of SERIAL_FILES) {
    const serial = readText(disk, name);
    if (serial) return serial;
  }
  // A USB drive's is that of the USB device, some folders up.
  for (let folder = disk; /\/usb\d+\/./.test(folder); folder = path.dirname(folder)) {
    if (readText(folder, 'idVendor')) return readText(folder, 'serial');
  }
  return undefined;
}

/** A dock may give one serial number for every drive, but their file systems still have their own UUIDs. */
function findUuid(device: bigint): string | undefined {
  const folder = '/dev/disk/by-uuid';
  const names = attempt(() => readdirSync(folder)) ?? [];
  return names.find((name) => attempt(() => statSync(path.join(folder, name), { bigint: true }).rdev) === device);
}

/** Empty where the system does not say, as for a share. None of this touches the drive itself. */
export function nameVolume(device: bigint): string {
  // There, the device number is the volume's serial number.
  if (process.platform === 'win32') return String(device);
  if (process.platform !== 'linux') return '';
  const numbers = [(device >> 8n) & 0xfffn, (device & 0xffn) | ((device >> 12n) & 0xffffff00n)];
  return [findSerial(`/sys/dev/block/${numbers.join(':')}`), findUuid(device)].filter(Boolean).join(' ');
}
