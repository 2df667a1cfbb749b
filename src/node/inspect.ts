import type { InspectOptions } from '../api/options.js';
import type { InspectReport } from '../api/verify.js';
import { inspectFile, inspectPackages } from '../inspect/index.js';
import { withRun } from './run.js';
import { withScanner } from './scanner.js';

/** Describes an MXF file, which it reads through, or a package or CPL, of whose picture and sound it reads only the headers. */
export function inspect(location: string, options: InspectOptions = {}): Promise<InspectReport> {
  return withRun<InspectReport>(options, async (run) => {
    const file = await inspectFile(location, options, run);
    const reading = { jobs: options.jobs, locations: [location] };
    return file ?? withScanner(run, reading, (scanner) => inspectPackages(location, run, scanner));
  });
}
