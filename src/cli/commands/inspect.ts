import { inspect } from '../../index.js';
import type { InspectOptions } from '../../options.js';
import { jsonReport } from '../../report/json.js';
import { EXIT, print } from '../console.js';
import { type RunFlags, s3Options } from '../flags.js';

export async function run(location: string, flags: RunFlags & InspectOptions): Promise<void> {
  const report = await inspect(location, { ...flags, s3: s3Options(flags) });
  await print(jsonReport(report));
  process.exitCode = report.findings.some(({ severity }) => severity === 'error') ? EXIT.fail : EXIT.pass;
}
