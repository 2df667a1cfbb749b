import type { InspectOptions } from '../api/options.js';
import type { InspectReport } from '../api/verify.js';
import { ReelcheckError } from '../base/errors.js';
import { inspectFile, inspectPackages } from '../inspect/index.js';
import { withRun } from './run.js';
import { withScanner } from './scanner.js';

/** Describes an MXF file, which it reads through, or a package or CPL, of whose picture and sound it reads only the headers. */
export function inspect(location: string, options: InspectOptions = {}): Promise<InspectReport> {
  return withRun<InspectReport>(options, async (run) => {
    const hasKeys = [options.keys, options.kdm, options.privateKey].flat().some((each) => each !== undefined);
    if (hasKeys && options.quick)
      throw new ReelcheckError('Keys cannot be used in a quick look, which reads no frame.');
    const keys = hasKeys ? await (await import('./keys.js')).loadContentKeys(options, run.storage) : undefined;
    const file = await inspectFile(location, options, run, keys);
    const reading = { jobs: options.jobs, locations: [location] };
    return file ?? withScanner(run, reading, (scanner) => inspectPackages(location, run, scanner));
  });
}
