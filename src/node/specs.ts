// Turns each `--spec` into a rule set: one of reelcheck's by its name, or a venue's from its file.
import { existsSync } from 'node:fs';
import { ReelcheckError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { formatList } from '../base/words.js';
import { parseVenueRules, RULE_SET_NAMES, type Spec, toBuiltInSpec } from '../verify/specs.js';
import { decodeText } from '../xml/encoding.js';
import { readNamedFile } from './named-file.js';

async function loadSpec(given: string): Promise<Spec> {
  const name = RULE_SET_NAMES.find((each) => each === given.toLowerCase());
  if (name) return toBuiltInSpec(name);
  if (!/[\\/]|\.json$/i.test(given) && !existsSync(given)) {
    const close = suggest(given, RULE_SET_NAMES);
    const hint = close ? `Did you mean ${close}?` : `Give ${formatList([...RULE_SET_NAMES, 'a JSON file'], 9, 'or')}.`;
    throw new ReelcheckError(`There is no rule set "${given}". ${hint}`);
  }
  return parseVenueRules(decodeText(await readNamedFile(given, 'rules file')), given);
}

export async function loadSpecs(given: string[]): Promise<Spec[]> {
  const specs: Spec[] = [];
  for (const each of new Set(given)) specs.push(await loadSpec(each));
  return specs;
}
