// One package's report, from its model and its facts.
import type { PackageReport } from '../report/types.js';
import type { Context } from '../rules/rule.js';
import { signatureSummaries } from '../rules/signature.js';
import { SUBJECTS } from '../rules/subjects.js';
import { sift, verdictOf } from './judge.js';
import { coverageOf, summarizeAsset, summarizeComposition } from './summary.js';

export interface Judging {
  ignored: ReadonlySet<string>;
  strict: boolean;
}

export function reportPackage(context: Context, { ignored, strict }: Judging): PackageReport {
  const { location, standard, compositions } = context.package;
  const sifted = sift(
    SUBJECTS.flatMap((subject) => [...subject.check(context)]),
    ignored,
  );
  return {
    location,
    standard,
    verdict: verdictOf(sifted.findings, strict),
    compositions: compositions.map((composition) => summarizeComposition(context, composition)),
    assets: [...context.assets.values()].map((asset) => summarizeAsset(context, asset)),
    signatures: signatureSummaries(context),
    coverage: coverageOf(context),
    ...sifted,
  };
}
