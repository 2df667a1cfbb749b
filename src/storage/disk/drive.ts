// What the system says of the drive behind a file: whether it is slow, and which one it is.
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';

/** A virtual disk reports that it spins, whatever is behind it. */
const VIRTUAL = /virt|qemu|vmware|vbox|msft|google|amazon|xen|\/vbd-/i;
/** The files in which Linux gives a drive's serial number, or a loop device's image. */
const SERIAL_FILES = ['wwid', 'device/wwid', 'serial', 'device/serial', 'loop/backing_file'];

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Reads one of Linux's small files under `/sys` or `/proc`. Undefined if it is empty or cannot be read. */
export function readKernelValue(...parts: string[]): string | undefined {
  return attempt(() => readFileSync(path.join(...parts), 'latin1').trim()) || undefined;
}

function toSysfsFolder(device: bigint): string {
  const major = (device >> 8n) & 0xfffn;
  const minor = (device & 0xffn) | ((device >> 12n) & 0xffffff00n);
  return `/sys/dev/block/${major}:${minor}`;
}

/**
 * Goes from the sysfs folder of a partition, or of an encrypted or logical volume, to that of its one drive.
 * Undefined for an array, which can serve several readers, has no serial number, and outlives its drives.
 */
function findDrive(folder: string): string | undefined {
  const real = attempt(() => realpathSync(folder));
  if (real === undefined) return undefined;
  const drive = readKernelValue(real, 'partition') ? path.dirname(real) : real;
  const [only, ...others] = attempt(() => readdirSync(path.join(drive, 'slaves'))) ?? [];
  if (!only) return drive;
  return others.length === 0 ? findDrive(path.join(drive, 'slaves', only)) : undefined;
}

/** `folder` is a block device's folder in sysfs. */
export function isSingleSlowDevice(folder: string): boolean {
  const drive = findDrive(folder);
  if (drive === undefined) return false;
  if (/\/usb\d/.test(drive)) return true;
  const [vendor, model, rotational] = ['device/vendor', 'device/model', 'queue/rotational']
    .map((name) => path.join(drive, name))
    .map((file) => (existsSync(file) ? readFileSync(file, 'utf8').trim() : ''));
  return rotational === '1' && !VIRTUAL.test(`${drive} ${vendor} ${model}`);
}

/** Whether a path is on one spinning or USB drive, where a second reader only adds seeking. Only Linux can tell. */
export function isOnSlowDrive(location: string): boolean {
  if (process.platform !== 'linux') return false;
  return attempt(() => isSingleSlowDevice(toSysfsFolder(statSync(location, { bigint: true }).dev))) ?? false;
}

/** `folder` is a block device's folder in sysfs. */
export function findSerial(folder: string): string | undefined {
  const drive = findDrive(folder);
  if (drive === undefined) return undefined;
  for (const name of SERIAL_FILES) {
    const serial = readKernelValue(drive, name);
    if (serial) return serial;
  }
  // A USB drive's serial number belongs to the USB device, some folders up.
  for (let above = drive; /\/usb\d+\/./.test(above); above = path.dirname(above)) {
    if (readKernelValue(above, 'idVendor')) return readKernelValue(above, 'serial');
  }
  return undefined;
}

/** A dock may give one serial number for every drive, but their file systems still have their own UUIDs. */
function findUuid(device: bigint): string | undefined {
  const folder = '/dev/disk/by-uuid';
  const names = attempt(() => readdirSync(folder)) ?? [];
  return names.find((name) => attempt(() => statSync(path.join(folder, name), { bigint: true }).rdev) === device);
}

/**
 * Tells one mounted drive from another, without touching the drive. Empty if the system does not say, as for a share.
 * The device number is not enough: it changes when a drive is plugged in again, and the next drive may get the same.
 */
export function findVolumeId(device: bigint): string {
  // On Windows, the device number is the volume's serial number.
  if (process.platform === 'win32') return String(device);
  if (process.platform !== 'linux') return '';
  return [findSerial(toSysfsFolder(device)), findUuid(device)].filter(Boolean).join(' ');
}
