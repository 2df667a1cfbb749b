import { verify } from '../../index.js';
import type { VerifyOptions } from '../../options.js';
import { EXIT } from '../console.js';
import { type RunFlags, s3Options } from '../flags.js';

export async function run(locations: string[], flags: RunFlags & VerifyOptions): Promise<void> {
  const report = await verify(locations, { ...flags, s3: s3Options(flags) });
  const { jsonReport } = await import('../../report/json.js');
  if (flags.format === 'json') process.stdout.write(jsonReport(report));
  else {
    for (const f of [...report.packages.flatMap((p) => p.findings), ...report.findings]) {
      process.stdout.write(`${f.severity}  ${f.code}  ${f.file}${f.line ? `:${f.line}` : ''}\n  ${f.message}\n`);
    }
    process.stdout.write(`${report.verdict.toUpperCase()}\n`);
  }
  process.exitCode = EXIT[report.verdict];
}
