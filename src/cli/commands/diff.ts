import { diff } from '../../index.js';
import { renderJson } from '../../report/json.js';
import { EXIT } from '../console.js';
import { deliver, prepareDestination } from '../destination.js';
import { DIFF_FORMATS, type RunFlags } from '../flags.js';
import { withSession } from '../session.js';

export function run(a: string, b: string, flags: RunFlags & { analyze?: boolean }): Promise<void> {
  return withSession(flags, async ({ options, endProgress }) => {
    const destination = await prepareDestination(flags, [a, b], { formats: DIFF_FORMATS });
    const report = await diff(a, b, options);
    endProgress();
    await deliver(destination, EXIT[report.verdict], async (format, style) => {
      if (format === 'json') return renderJson(report);
      if (format === 'html') return (await import('../../report/html/diff.js')).renderDiffHtml(report);
      if (format === 'junit') return (await import('../../report/junit.js')).renderDiffJunit(report);
      return (await import('../../report/text/diff.js')).renderDiffText(report, style);
    });
  });
}
