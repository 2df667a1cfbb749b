import type { RuleDescription } from '../../api/command.js';
import { groupBy } from '../../base/group.js';
import { ACTION_HEADINGS, INFO_HEADING, SEVERITY_TONES } from '../findings.js';
import { facts } from '../wording.js';
import { Page, type TextStyle } from './page.js';

export const UNFINISHED_NOTE = 'The verdict is at best incomplete, and this code cannot be ignored.';

export function byFamily(rules: readonly RuleDescription[]): Map<string, RuleDescription[]> {
  return groupBy(rules, ({ code }) => code.slice(0, code.indexOf('.')));
}

export function actionOf({ severity, action }: RuleDescription): string {
  return severity === 'info' ? INFO_HEADING : ACTION_HEADINGS[action];
}

export function rulesText(rules: readonly RuleDescription[], style: TextStyle): string {
  const page = new Page(style);
  for (const rule of [...byFamily(rules).values()].flat()) {
    page.blank();
    page.text(rule.code, 0, 'strong');
    page.facts([
      {
        label: 'Severity',
        value: `${rule.severity} (${actionOf(rule).toLowerCase()})`,
        tone: SEVERITY_TONES[rule.severity],
      },
      ...facts(
        ['Meaning', rule.incomplete ? `${rule.meaning} ${UNFINISHED_NOTE}` : rule.meaning],
        ['Clause', rule.reference],
        ['Remedy', rule.remedy],
      ),
    ]);
  }
  return page.toString();
}
