import type { DiffReport } from '../../src/api/diff.js';
import { diff, fingerprint } from '../../src/index.js';
import { type BuiltPackage, Folder } from './builder/index.js';

export const PICTURE = 'picture_r1.mxf';
export const SOUND = 'sound_r1.mxf';
export const AUX = 'aux_r1.mxf';

export async function fingerprintOf(location: string) {
  const output = new Folder().path('package.fingerprint');
  await fingerprint(location, { output });
  return output;
}

/** Each difference as its cause and its edit units. */
export function summary({ differences }: DiffReport) {
  return differences.map(({ cause, editUnits, editUnitsInB }) => {
    const ranges = editUnits ?? editUnitsInB;
    return ranges ? `${cause} ${ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`))}` : cause;
  });
}

/** Compares a package with a copy of it that `change` has altered. */
export async function diffAfter(good: BuiltPackage, change: (copy: BuiltPackage) => unknown) {
  const copy = good.copy();
  change(copy);
  return diff(good.dir, copy.dir);
}

export function removeFrames(folder: Folder, file: string, first: number, last = first) {
  const { offset } = folder.frame(file, first);
  return folder.splice(file, offset, folder.frame(file, last).end - offset);
}

export function swapFrames(folder: Folder, file: string, i: number, j: number) {
  const [bytes, early, late] = [folder.read(file), folder.frame(file, i), folder.frame(file, j)];
  const parts = [
    [0, early.offset],
    [late.offset, late.end],
    [early.end, late.offset],
    [early.offset, early.end],
    [late.end],
  ];
  return folder.write(file, Buffer.concat(parts.map((part) => bytes.subarray(...part))));
}

export function sendAsText(folder: Folder, file: string) {
  return folder.write(file, Buffer.from(folder.read(file).toString('latin1').replaceAll('\n', '\r\n'), 'latin1'));
}

export const numbers = (count: number) => Array.from({ length: count }, (_, i) => i);
