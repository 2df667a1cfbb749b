import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';

/** Virtual disks claim to spin whatever is behind them. */
const VIRTUAL = /virt|qemu|vmware|vbox|msft|google|amazon|xen|\/vbd-/i;

function attribute(device: string, name: string): string {
  const file = path.join(device, name);
  return existsSync(file) ? readFileSync(file, 'utf8').trim() : '';
}

/** `device` is a block device's folder in Linux's sysfs. */
export function isSingleSlowDevice(device: string): boolean {
  const real = realpathSync(device);
  const disk = attribute(real, 'partition') ? path.dirname(real) : real;
  const slaves = path.join(disk, 'slaves');
  const [only, ...others] = existsSync(slaves) ? readdirSync(slaves) : [];
  // An encrypted or logical volume is as its one drive is; an array has heads to spare.
  if (only) return others.length === 0 && isSingleSlowDevice(path.join(slaves, only));
  if (/\/usb\d/.test(disk)) return true;
  const identity = `${disk} ${attribute(disk, 'device/vendor')} ${attribute(disk, 'device/model')}`;
  return attribute(disk, 'queue/rotational') === '1' && !VIRTUAL.test(identity);
}

/** Whether a path is on one spinning or USB drive, where a second reader only adds seeking. Only Linux says. */
export function wantsOneReader(location: string): boolean {
  if (process.platform !== 'linux') return false;
  try {
    const { dev } = statSync(location, { bigint: true });
    const major = (dev >> 8n) & 0xfffn;
    const minor = (dev & 0xffn) | ((dev >> 12n) & 0xffffff00n);
    return isSingleSlowDevice(`/sys/dev/block/${major}:${minor}`);
  } catch {
    // Network and virtual file systems have no device.
    return false;
  }
}
