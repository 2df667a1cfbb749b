import { randomBytes } from 'node:crypto';
import { constants } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { ReelcheckError } from '../errors.js';
import { isAssetMapName } from '../package/names.js';
import { isS3, isWithin } from './location.js';
import { causeOf } from './system-error.js';

export interface Output {
  /** Replaces the file with all of this, or leaves it as it was. */
  write(data: string | Uint8Array): Promise<void>;
}

const realOrSame = (location: string): Promise<string> => fs.realpath(location).catch(() => path.resolve(location));

/** Refuses a path that is one of the inputs, or that lies in a package that they name. */
async function refuseInsidePackage(target: string, inputs: string[]): Promise<void> {
  const locations = await Promise.all(inputs.filter((input) => !isS3(input)).map(realOrSame));
  if (locations.includes(target)) throw new Error('it is one of the files to be read');
  for (let folder = path.dirname(target); folder !== path.dirname(folder); folder = path.dirname(folder)) {
    if (!locations.some((location) => isWithin(location, folder) || isWithin(folder, location))) continue;
    const names = await fs.readdir(folder).catch(() => []);
    if (names.some(isAssetMapName)) throw new Error(`it is inside the package ${folder}, which is never written to`);
  }
}

/**
 * Checks, before any work is done, that a file named by the user can be written and is in no package among `inputs`.
 * Returns its real path.
 */
export async function checkWritable(file: string, inputs: string[]): Promise<string> {
  try {
    if (isS3(file)) throw new Error('only a local path can be written to');
    const existing = await fs.stat(file).catch(() => undefined);
    if (existing?.isDirectory() || /[/\\]$/.test(file)) throw new Error('it is a folder');
    if (existing) await fs.access(file, constants.W_OK);
    if (existing && !existing.isFile()) return path.resolve(file);
    const folder = await fs.realpath(path.dirname(file)).catch(() => {
      throw new Error(`the folder ${path.dirname(file)} is not there`);
    });
    const target = await realOrSame(path.join(folder, path.basename(file)));
    await refuseInsidePackage(target, inputs);
    // Only trying tells: access() answers yes to root, and for some read-only mounts.
    const probe = temporaryName(target);
    await fs.writeFile(probe, '', { flag: 'wx' });
    await fs.rm(probe);
    return target;
  } catch (error) {
    throw new ReelcheckError(`Cannot write ${file}: ${causeOf(error)}.`);
  }
}

function temporaryName(target: string): string {
  return path.join(path.dirname(target), `.reelcheck-${randomBytes(6).toString('hex')}.tmp`);
}

async function replace(target: string, data: string | Uint8Array): Promise<void> {
  const existing = await fs.stat(target).catch(() => undefined);
  // A device or a pipe must be written to, not replaced.
  if (existing && !existing.isFile()) return fs.writeFile(target, data);
  const temporary = temporaryName(target);
  try {
    await fs.writeFile(temporary, data, { flag: 'wx', flush: true, mode: existing?.mode });
    await fs.rename(temporary, target);
  } finally {
    await fs.rm(temporary, { force: true });
  }
}

export async function prepareOutput(file: string, inputs: string[]): Promise<Output> {
  const target = await checkWritable(file, inputs);
  return {
    write: (data) =>
      replace(target, data).catch((error: unknown) => {
        throw new ReelcheckError(`Cannot write ${file}: ${causeOf(error)}.`);
      }),
  };
}
