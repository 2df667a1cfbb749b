import type { RuleDescription, RulesReport } from '../../api/command.js';
import { ReelcheckError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import { renderJson } from '../../report/json.js';
import { groupByFamily, renderRulesText } from '../../report/text/rules.js';
import { describeRules } from '../../rules/index.js';
import { EXIT } from '../console.js';
import { deliver } from '../destination.js';
import type { OutputFlags } from '../flags.js';

function selectRules(all: RuleDescription[], code: string): RuleDescription[] {
  const families = groupByFamily(all);
  const rules = families.get(code.replace(/\.\*$/, '')) ?? all.filter((rule) => rule.code === code);
  if (rules.length > 0) return rules;
  const near = suggest(code, [...all.map((rule) => rule.code), ...families.keys()]);
  throw new ReelcheckError(
    `There is no code ${code}. ${near ? `Did you mean ${near}?` : '"reelcheck rules" lists them.'}`,
  );
}

export function run(code: string | undefined, { format = 'text' }: OutputFlags): Promise<void> {
  const rules = code === undefined ? describeRules() : selectRules(describeRules(), code);
  return deliver({ format }, EXIT.pass, async (_, style) =>
    format === 'json' ? renderJson({ reportVersion: 1, rules } satisfies RulesReport) : renderRulesText(rules, style),
  );
}
