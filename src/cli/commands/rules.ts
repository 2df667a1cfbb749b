import type { RulesReport } from '../../api/command.js';
import { ReelcheckError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import { jsonReport } from '../../report/json.js';
import { byFamily, rulesText } from '../../report/text/rules.js';
import { RULES } from '../../rules/index.js';
import type { Rule } from '../../rules/rule.js';
import { EXIT } from '../console.js';
import { deliver } from '../destination.js';
import type { OutputFlags } from '../flags.js';

function select(code: string): Rule[] {
  const families = byFamily(RULES);
  const rules = families.get(code.replace(/\.\*$/, '')) ?? RULES.filter((rule) => rule.code === code);
  if (rules.length > 0) return rules;
  const near = suggest(code, [...RULES.map((rule) => rule.code), ...families.keys()]);
  throw new ReelcheckError(
    `There is no code ${code}. ${near ? `Did you mean ${near}?` : '"reelcheck rules" lists them.'}`,
  );
}

export function run(code: string | undefined, { format = 'text' }: OutputFlags): Promise<void> {
  const chosen = code === undefined ? RULES : select(code);
  const rules = chosen.map(({ code, severity, action, meaning, reference, remedy, incomplete }) => {
    return { code, severity, action, meaning, reference: reference ?? null, remedy, incomplete: incomplete === true };
  });
  return deliver({ format }, EXIT.pass, async (_, style) =>
    format === 'json' ? jsonReport({ reportVersion: 1, rules } satisfies RulesReport) : rulesText(chosen, style),
  );
}
