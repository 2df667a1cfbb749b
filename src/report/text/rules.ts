import type { RuleDescription } from '../../api/command.js';
import { groupBy } from '../../base/collections.js';
import { formatStep, SEVERITY_TONES } from '../findings.js';
import { toFacts } from '../wording.js';
import { TextPage, type TextStyle } from './page.js';

export const UNFINISHED_NOTE = 'A package with this finding cannot pass, and this code cannot be ignored.';

export function groupByFamily(rules: readonly RuleDescription[]): Map<string, RuleDescription[]> {
  return groupBy(rules, ({ code }) => code.slice(0, code.indexOf('.')));
}

export function renderRulesText(rules: readonly RuleDescription[], style: TextStyle): string {
  const page = new TextPage(style);
  for (const rule of [...groupByFamily(rules).values()].flat()) {
    page.blank();
    page.text(rule.code, 0, 'strong');
    const severity = `${rule.severity} (${formatStep(rule)})`;
    const meaning = rule.incomplete ? `${rule.meaning} ${UNFINISHED_NOTE}` : rule.meaning;
    page.facts([
      { label: 'Severity', value: severity, tone: SEVERITY_TONES[rule.severity] },
      ...toFacts(['Meaning', meaning], ['Clause', rule.reference], ['Remedy', rule.remedy]),
    ]);
  }
  return page.toString();
}
