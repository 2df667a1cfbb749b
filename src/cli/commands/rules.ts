import type { RuleDescription, RulesReport } from '../../api/command.js';
import { ReelcheckError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import { renderJson } from '../../report/json.js';
import { groupByFamily, renderRulesText } from '../../report/text/rules.js';
import { describeRules } from '../../rules/index.js';
import { describeRequirement, listRequirements } from '../../rules/specs/requirements.js';
import { listSpecNames } from '../../rules/specs/spec.js';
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

export async function run(code: string | undefined, flags: OutputFlags & { spec?: string[] }): Promise<void> {
  const specs = flags.spec ? await (await import('../../node/specs.js')).loadSpecs(flags.spec) : [];
  const named = code === undefined ? undefined : new Set(selectRules(describeRules(), code).map((rule) => rule.code));
  const requirements = specs.flatMap((spec) => listRequirements(spec.requirements));
  const report: RulesReport = {
    reportVersion: 1,
    ...(specs.length > 0 && {
      specs: listSpecNames(specs),
      requirements: requirements.map((each) => describeRequirement(...each)),
    }),
    rules: describeRules(specs).filter((rule) => named?.has(rule.code) ?? true),
  };
  await deliver({ format: flags.format ?? 'text' }, EXIT.pass, async (format, style) =>
    format === 'json' ? renderJson(report) : renderRulesText(report, style),
  );
}
