import type { RuleDescription, RulesReport } from '../../api/command.js';
import { groupBy } from '../../base/collections.js';
import { formatList } from '../../base/words.js';
import { formatStep, SEVERITY_TONES } from '../findings.js';
import { capitalize, toFacts } from '../wording.js';
import { TextPage, type TextStyle } from './page.js';

export const UNFINISHED_NOTE = 'A package with this finding cannot pass, and this code cannot be ignored.';

export function groupByFamily(rules: readonly RuleDescription[]): Map<string, RuleDescription[]> {
  return groupBy(rules, ({ code }) => code.slice(0, code.indexOf('.')));
}

/** `error under cinema and bv2.1`; empty if no rule set changes anything. */
export function formatSpecs({ specs, severity, optIn }: RuleDescription): string {
  const changes = Object.entries(specs).filter(([, each]) => optIn || each !== severity);
  const parts = [...groupBy(changes, ([, each]) => each)].map(
    ([each, sets]) => `${optIn ? 'only' : each} under ${formatList(sets.map(([name]) => name))}`,
  );
  return parts.join('; ');
}

export function renderRulesText({ rules, specs, requirements = [] }: RulesReport, style: TextStyle): string {
  const page = new TextPage(style);
  if (specs) {
    page.text(`Rules of ${formatList(specs, specs.length)}`, 0, 'strong');
    page.text('Each code below has its worst severity under these rules. All other codes are checked as usual.');
    if (requirements.length > 0) page.heading('In each composition');
    for (const each of requirements) page.text(`${capitalize(each)}.`, 2);
  }
  for (const rule of [...groupByFamily(rules).values()].flat()) {
    page.blank();
    page.text(rule.code, 0, 'strong');
    const severity = `${rule.severity} (${formatStep(rule)})`;
    const meaning = rule.incomplete ? `${rule.meaning} ${UNFINISHED_NOTE}` : rule.meaning;
    page.facts([
      { label: 'Severity', value: severity, tone: SEVERITY_TONES[rule.severity] },
      ...toFacts(
        ['Rule sets', !specs && formatSpecs(rule)],
        ['Meaning', meaning],
        ['Clause', rule.reference],
        ['Remedy', rule.remedy],
      ),
    ]);
  }
  return page.toString();
}
