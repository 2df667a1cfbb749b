// What a package made to hang a checker costs to refuse.
import { HOSTILE, isUnchecked } from '../../test/support/hostile.js';
import type { Case, Row } from '../case.js';
import { reelcheck } from '../commands.js';
import { measure } from '../measure.js';

export const refusals: Case = {
  name: 'refusals',
  summary: 'packages past each limit, or made to hang a checker; always at full scale',
  async run({ fixtures }) {
    const rows: Row[] = [];
    for (const { name, code, spec, build } of HOSTILE) {
      const { dir } = build(fixtures.folder('hostile'));
      const args = ['verify', dir, ...(spec ? ['--spec', spec] : []), '--ignore', 'file.size', '--ignore', 'file.hash'];
      const verify = reelcheck(args, { exit: isUnchecked(code) ? 2 : 1, says: new RegExp(code) });
      const { timing } = await measure({ timing: verify }, { repeats: 1, warmUp: false });
      rows.push({ work: `Refusing ${name}`, timing, timeLimit: 5, memoryLimit: 400e6 });
      fixtures.endCase();
    }
    return rows;
  },
};
