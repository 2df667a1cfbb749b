// `verify` in Node: reads the files that the options name, guards the outputs and chooses the scanner.

import type { VerifyOptions } from '../api/options.js';
import type { VerifyReport } from '../api/verify.js';
import { ReelcheckError } from '../base/errors.js';
import type { KeyRing, Show } from '../keys/types.js';
import type { Discovery } from '../package/find.js';
import type { Run } from '../scan/run.js';
import type { Storage } from '../storage/types.js';
import { expandIgnorePatterns, searchLocations, verifyPackages } from '../verify/index.js';
import { type OvSearch, searchOriginals } from '../verify/originals.js';
import type { WriteGuard } from './output/guard.js';
import { withRun } from './run.js';
import { withScanner } from './scanner.js';

/** The arguments of `verify`, with each "one or several" option made into a list. */
interface VerifyRequest {
  locations: string[];
  options: VerifyOptions & Record<'ov' | 'kdm' | 'ignore' | 'spec', string[]>;
  /** Absent if nothing is to be written. */
  guard?: WriteGuard;
}

/** `output` is where the command will put the report, so that one guard knows of all that the run writes. */
export async function prepareRequest(
  given: string | string[],
  loose: VerifyOptions,
  output?: string,
): Promise<VerifyRequest> {
  const locations = [given].flat();
  if (locations.length === 0) throw new ReelcheckError('No location was given.');
  const [ov, kdm, ignore] = [[loose.ov ?? []].flat(), [loose.kdm || []].flat(), [loose.ignore ?? []].flat()];
  const options = { ...loose, ov, kdm, ignore, spec: [loose.spec ?? []].flat() };
  const { keys, privateKey, recipient, trust, fingerprint, journal } = options;
  const outputs = { output, fingerprint, journal };
  if (Object.values(outputs).every((file) => file === undefined)) return { locations, options };
  const files = [keys, ...kdm, privateKey, recipient, trust, ...options.spec].flatMap((file) => file ?? []);
  const { WriteGuard } = await import('./output/guard.js');
  return { locations, options, guard: await WriteGuard.create(outputs, { locations: [...locations, ...ov], files }) };
}

async function readKeys(options: VerifyRequest['options'], storage: Storage): Promise<{ ring?: KeyRing; show?: Show }> {
  const { keys, kdm, privateKey, recipient, at, quick } = options;
  const lone = kdm.length > 0 ? undefined : recipient !== undefined ? '--recipient' : at !== undefined && '--at';
  if (lone) throw new ReelcheckError(`${lone} is for checking a KDM, but no --kdm was given.`);
  const hasKeys = keys !== undefined || privateKey !== undefined;
  if (!hasKeys && kdm.length === 0) return {};
  if (quick && hasKeys) throw new ReelcheckError('Keys cannot be used in a quick check, which reads no frame.');
  const { loadKeys, loadShow } = await import('./keys.js');
  return { show: await loadShow(options), ring: await loadKeys(options, storage) };
}

/** The packages to verify, and the originals. Once this resolves, the run may write. */
async function searchAll(
  { locations, options, guard }: VerifyRequest,
  { storage }: Run,
): Promise<[Discovery, OvSearch]> {
  const [found, originals] = await Promise.all([
    searchLocations(storage, locations),
    searchOriginals(storage, options.ov),
  ]);
  await guard?.protect(storage, [...found.roots, ...originals.roots]);
  return [found, originals];
}

async function runRequest(request: VerifyRequest, run: Run): Promise<VerifyReport> {
  const { locations, options, guard } = request;
  const { quick, analyze, recheck, ov } = options;
  if (quick && analyze) throw new ReelcheckError('--analyze cannot be used in a quick check, which reads no frame.');
  const strict = options.strict ?? false;
  const ignored = expandIgnorePatterns(options.ignore);
  const specs = options.spec.length === 0 ? [] : await (await import('./specs.js')).loadSpecs(options.spec);
  const { ring, show } = await readKeys(options, run.storage);
  const trust = options.trust === undefined ? undefined : await (await import('./keys.js')).loadTrust(options.trust);
  const writeFingerprint = options.fingerprint === undefined ? undefined : guard?.output('fingerprint').write;
  const depth = quick ? 'quick' : 'full';
  const settings = {
    locations,
    depth,
    analyze,
    recheck,
    strict,
    ignored,
    specs,
    ring,
    show,
    trust,
    writeFingerprint,
  } as const;
  // A journal is written as soon as it is opened. Without one, a wrong option is refused before a long search.
  const searched = options.journal === undefined ? undefined : await searchAll(request, run);
  return withScanner(run, { ...options, locations: [...locations, ...ov], keys: ring?.keys }, async (scanner) => {
    const [found, originals] = searched ?? (await searchAll(request, run));
    return verifyPackages(found, { ...settings, ovSearch: ov.length > 0 ? originals : undefined }, run, scanner);
  });
}

export function verifyRequest(request: VerifyRequest): Promise<VerifyReport> {
  return withRun(request.options, (run) => runRequest(request, run));
}

/**
 * Checks every package at or below the locations: paths or `s3://bucket/prefix`.
 * A faulty package is a finding in the report. The promise rejects, with a `ReelcheckError`, only when the job cannot be done at all.
 */
export async function verify(locations: string | string[], options: VerifyOptions = {}): Promise<VerifyReport> {
  return withRun(options, async (run) => runRequest(await prepareRequest(locations, options), run));
}
