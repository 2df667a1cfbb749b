// `diff` and `fingerprint` in Node: their tasks run in threads, and the output is guarded.
import type { DiffOptions, DiffReport, FingerprintOptions, FingerprintReport } from '../api/diff.js';
import type { CommonOptions } from '../api/options.js';
import { ReelcheckError } from '../base/errors.js';
import { diffLocations, fingerprintLocation } from '../diff/index.js';
import type { DiffRunner } from '../diff/task.js';
import type { Run } from '../scan/run.js';
import { normalizeLocation } from '../storage/location.js';
import { WriteGuard } from './output/guard.js';
import { withRun } from './run.js';
import { ThreadRunner } from './threads/diff-runner.js';
import { chooseJobs } from './threads/local-scanner.js';
import { takeStill } from './threads/stills.js';

function withRunner<T>(
  locations: string[],
  options: CommonOptions,
  work: (run: Run, runner: DiffRunner) => Promise<T>,
): Promise<T> {
  return withRun(options, async (run) => {
    const jobs = chooseJobs(options.jobs, locations.map(normalizeLocation));
    const runner = new ThreadRunner(run, jobs);
    try {
      return await work(run, runner);
    } finally {
      await runner.close();
    }
  });
}

export function diff(a: string, b: string, options: DiffOptions = {}): Promise<DiffReport> {
  return withRunner([a, b], options, (run, runner) =>
    diffLocations(a, b, run, runner, options.analyze ? takeStill : undefined),
  );
}

/** The command gives its own guard, since it must know whether the output is stdout. */
export async function fingerprint(
  location: string,
  options: FingerprintOptions,
  given?: WriteGuard,
): Promise<FingerprintReport> {
  if (!given && !options?.output) throw new ReelcheckError('No output file was given for the fingerprint.');
  const guard = given ?? (await WriteGuard.create({ output: options.output }, { locations: [location] }));
  return withRunner([location], options, async (run, runner) => {
    await guard.protect(run.storage);
    return fingerprintLocation(location, { path: options.output, write: guard.output('output').write }, run, runner);
  });
}
