import path from 'node:path';
import { ReelcheckError } from '../../errors.js';
import { verify } from '../../index.js';
import type { VerifyOptions } from '../../options.js';
import { jsonReport } from '../../report/json.js';
import { EXIT } from '../console.js';
import { deliver, prepareDestination } from '../destination.js';
import { keyOptions, type RunFlags } from '../flags.js';
import { inSession } from '../session.js';

type Flags = RunFlags & VerifyOptions;

function refuseSharedOutputs(flags: Flags): void {
  const seen = new Map<string, string>();
  for (const name of ['output', 'journal', 'fingerprint'] as const) {
    const file = flags[name];
    if (file === undefined) continue;
    const other = seen.get(path.resolve(file));
    if (other) throw new ReelcheckError(`--${other} and --${name} both name ${file}.`);
    seen.set(path.resolve(file), name);
  }
}

export function run(locations: string[], flags: Flags): Promise<void> {
  const { quick, ov, strict, ignore, trust, recheck, fingerprint, journal, maxAge, queue } = flags;
  const asked = {
    quick,
    ov,
    strict,
    ignore,
    trust,
    recheck,
    fingerprint,
    journal,
    maxAge,
    queue,
    ...keyOptions(flags),
  };
  const inputs = [locations, ov, trust, flags.keys, flags.kdm, flags.privateKey].flatMap((input) => input ?? []);
  return inSession(flags, async ({ options, endProgress }) => {
    refuseSharedOutputs(flags);
    const destination = await prepareDestination(flags, inputs);
    const report = await verify(locations, { ...asked, ...options });
    endProgress();
    await deliver(destination, EXIT[report.verdict], async (format, style) => {
      if (format === 'json') return jsonReport(report);
      if (format === 'html') return (await import('../../report/html/verify.js')).verifyHtml(report);
      if (format === 'junit') return (await import('../../report/junit/verify.js')).verifyJunit(report);
      return (await import('../../report/text/verify.js')).verifyText(report, style);
    });
  });
}
