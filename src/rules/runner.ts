// Runs the checks. An exception stops only the check that threw it, and a flood of findings is cut short.
import { formatList, quote } from '../base/words.js';
import {
  type Check,
  type Context,
  createFinding,
  type LazyCheck,
  type RawFinding,
  type Rule,
  UNCHECKED,
} from './rule.js';

export const INTERNAL_ERROR: Rule = {
  code: 'internal.error',
  ...UNCHECKED,
  meaning: 'An error in reelcheck itself stopped one of its checks, or a part of its report. The other checks ran.',
  remedy: 'Check again with the newest reelcheck. If the error stays, send the message to its authors.',
};

/** If it cannot be loaded, the check throws that error when it is run. */
async function loadCheck(check: LazyCheck, context: Context): Promise<Check['run'] | undefined> {
  try {
    return await check.load(context);
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

/** Collects the raw findings of one package. */
export class CheckRunner {
  readonly #findings: RawFinding[] = [];
  /** The parts that each exception stopped. One exception is one finding, however many parts meet it. */
  readonly #stoppedParts = new Map<string, Set<string>>();
  readonly #throwsErrors: boolean;

  constructor(throwsErrors = false) {
    this.#throwsErrors = throwsErrors;
  }

  async run(check: Check | LazyCheck, context: Context): Promise<void> {
    const { rules, floodCap } = check;
    const run = 'run' in check ? check.run : await loadCheck(check, context);
    const groups = new Map<unknown, { shown: RawFinding[]; more: number }>();
    const codes = rules.map(({ code }) => code);
    this.attempt(`the check for ${formatList(codes, 3)}`, () => {
      // Findings are taken one at a time, so that those before an exception are kept.
      for (const raw of run?.(context) ?? []) {
        const key = floodCap && toFloodKey(raw);
        const group = groups.get(key) ?? { shown: [], more: 0 };
        groups.set(key, group);
        if (group.shown.length === floodCap?.max) group.more++;
        else group.shown.push(raw);
      }
    });
    for (const { shown, more } of groups.values()) {
      const last = shown.at(-1);
      if (last && more > 0) last.message += floodCap?.describeRest(more);
      for (const raw of shown) this.#findings.push(raw);
    }
  }

  /** Returns undefined if `work` throws. `part` names it in the message, as in "the summary of cpl.xml". */
  attempt<T>(part: string, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (this.#throwsErrors) throw error;
      const text = String(error);
      this.#stoppedParts.set(text, (this.#stoppedParts.get(text) ?? new Set<string>()).add(part));
      return undefined;
    }
  }

  /** The findings of the checks, then one for each exception. */
  finish(): RawFinding[] {
    const errors = [...this.#stoppedParts].map(([error, parts]) => {
      const message = `An error in reelcheck stopped ${formatList([...parts], 3)}: ${quote(error, 200)}. This is not damage.`;
      return createFinding(INTERNAL_ERROR, { message, file: '.' });
    });
    return [...this.#findings, ...errors];
  }
}

/** Findings are alike if they have the same file, code and severity, and the same cause of those that name no file. */
function toFloodKey({ file, code, severity, causedBy }: RawFinding): string {
  return [code, severity, causedBy?.find((cause) => !cause.file)?.code, file].join(' ');
}
