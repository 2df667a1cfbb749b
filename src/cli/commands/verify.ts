import type { VerifyOptions } from '../../api/options.js';
import { prepareRequest, verifyRequest } from '../../node/verify.js';
import { renderJson } from '../../report/json.js';
import { RULES } from '../../rules/index.js';
import { EXIT } from '../console.js';
import { chooseDestination, deliver, getReportPath } from '../destination.js';
import { type RunFlags, VERIFY_FORMATS } from '../flags.js';
import { withSession } from '../session.js';

export function run(locations: string[], flags: RunFlags & VerifyOptions): Promise<void> {
  return withSession(flags, async ({ options, endProgress }) => {
    const request = await prepareRequest(locations, options, getReportPath(flags));
    const isStdoutTaken = flags.fingerprint !== undefined && request.guard?.output('fingerprint').isStdout;
    const destination = { ...chooseDestination(flags, request.guard, VERIFY_FORMATS), isStdoutTaken };
    const report = await verifyRequest(request);
    endProgress();
    await deliver(destination, EXIT[report.verdict], async (format, style) => {
      if (format === 'json') return renderJson(report);
      if (format === 'html') return (await import('../../report/html/verify.js')).renderVerifyHtml(report, RULES);
      if (format === 'csv') return (await import('../../report/csv.js')).renderVerifyCsv(report);
      if (format === 'sha1') return (await import('../../report/sha1.js')).renderVerifySha1(report);
      if (format === 'junit') return (await import('../../report/junit.js')).renderVerifyJunit(report);
      return (await import('../../report/text/verify.js')).renderVerifyText(report, style, RULES);
    });
  });
}
