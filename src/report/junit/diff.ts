import type { Difference, DiffReport } from '../../api/diff.js';
import { pluralize } from '../../base/words.js';
import { byFile, judgement, pairName, sideText, valueText, whereabouts } from '../differences.js';
import { junitDocument, type TestCase } from './document.js';

function differenceLines(difference: Difference): string[] {
  const { cause, explanation, values = [], moreValues } = difference;
  return [
    `${cause}: ${explanation}`,
    ...whereabouts(difference, Number.POSITIVE_INFINITY).map(({ label, value }) => `  ${label}: ${value}`),
    ...values.flatMap(({ path, a, b }) => [`  ${path}`, `    A: ${valueText(a)}`, `    B: ${valueText(b)}`]),
    ...(moreValues ? [`  And ${pluralize(moreValues, 'more value')}.`] : []),
  ];
}

export function diffJunit(report: DiffReport): string {
  const differing = byFile(report);
  const failures = differing.map(({ name, differences }): TestCase => {
    const lines = [...differences.flatMap(differenceLines), judgement(differences) ?? []].flat();
    return {
      name,
      outcome: { kind: 'failure', type: differences[0]?.cause, message: differences[0]?.explanation ?? '', lines },
    };
  });
  const errors = report.unread.map(({ side, file, code, message }): TestCase => {
    return { name: `${file} in ${side.toUpperCase()}`, outcome: { kind: 'error', type: code, message } };
  });
  const reported = new Set(differing.map(({ file }) => file));
  const passes = report.files
    .filter((file) => file.identical && !reported.has(file))
    .map(({ a, b }) => ({ name: pairName(a?.path, b?.path) }));
  const output = [`A: ${sideText(report.a)}`, `B: ${sideText(report.b)}`];
  return junitDocument('reelcheck diff', [{ name: 'diff', cases: [...failures, ...errors, ...passes], output }]);
}
