import { fingerprint } from '../../node/diff.js';
import { WriteGuard } from '../../node/output/guard.js';
import { renderJson } from '../../report/json.js';
import { renderFingerprintText } from '../../report/text/diff.js';
import { EXIT } from '../console.js';
import { deliver } from '../destination.js';
import type { RunFlags } from '../flags.js';
import { withSession } from '../session.js';

/** Here `--output` names the fingerprint itself, and the report of it goes to stdout. */
export function run(location: string, flags: RunFlags & { output: string }): Promise<void> {
  return withSession(flags, async ({ options, endProgress }) => {
    const { output, format = 'text' } = flags;
    const guard = await WriteGuard.create({ output }, { locations: [location] });
    const report = await fingerprint(location, options, guard);
    endProgress();
    await deliver({ format, isStdoutTaken: guard.output('output').isStdout }, EXIT.pass, async (format, style) =>
      format === 'json' ? renderJson(report) : renderFingerprintText(report, style),
    );
  });
}
