// One package's report, from its model and its facts.
import type { Coverage, PackageReport } from '../api/verify.js';
import { formatList } from '../base/words.js';
import { CHECKS } from '../rules/index.js';
import { internalError } from '../rules/internal.js';
import { filterFindings, verdictOf } from '../rules/judge.js';
import type { Context, RawFinding } from '../rules/rule.js';
import { signatureSummaries } from '../rules/security/signature.js';
import { coverageOf, summarizeAsset, summarizeComposition } from './summary.js';

export interface Judging {
  ignored: ReadonlySet<string>;
  strict: boolean;
  /** For the fuzzer: an exception in a check or a summary ends the run, and does not become a finding. */
  throwsErrors?: boolean;
}

function nothingCovered({ assets }: Context): Coverage {
  const counts = { hashed: 0, fromJournal: 0, frames: 0, encrypted: 0, borrowed: 0, external: 0 };
  return { files: assets.size, ...counts, withoutKey: [] };
}

export function reportPackage(context: Context, { ignored, strict, throwsErrors }: Judging): PackageReport {
  const { location, standard, compositions } = context.package;
  const rawFindings: RawFinding[] = [];
  // One exception is one finding, however many checks or summaries meet it.
  const unfinished = new Map<string, Set<string>>();

  function attempt<T>(part: string, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (throwsErrors) throw error;
      const cause = String(error);
      unfinished.set(cause, (unfinished.get(cause) ?? new Set<string>()).add(part));
      return undefined;
    }
  }

  for (const subject of CHECKS) {
    const codes = subject.rules.map(({ code }) => code);
    attempt(`the check for ${formatList(codes, 3)}`, () => {
      // One at a time, so that what a check found before its exception is kept.
      for (const raw of subject.run(context)) rawFindings.push(raw);
    });
  }
  const summaries = {
    compositions: compositions.flatMap(
      (each) => attempt(`the summary of ${each.path}`, () => summarizeComposition(context, each)) ?? [],
    ),
    assets: [...context.assets.values()].flatMap(
      (each) =>
        attempt(`the summary of ${each.resolution?.path ?? each.id}`, () => summarizeAsset(context, each)) ?? [],
    ),
    signatures: attempt('the list of signatures', () => signatureSummaries(context)) ?? [],
    coverage: attempt('the count of what was checked', () => coverageOf(context)) ?? nothingCovered(context),
  };
  for (const [cause, parts] of unfinished) rawFindings.push(internalError([...parts], cause));
  const sifted = filterFindings(rawFindings, ignored);
  return { location, standard, verdict: verdictOf(sifted.findings, strict), ...summaries, ...sifted };
}
