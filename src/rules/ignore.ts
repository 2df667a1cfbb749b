import { ReelcheckError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { RULES } from './index.js';

/** The codes that `--ignore` patterns stand for. A pattern that stands for none is an error. */
export function ignoredCodes(patterns: string[]): Set<string> {
  const codes = new Set<string>();
  for (const pattern of patterns) {
    const isFamily = pattern.endsWith('.*');
    const named = RULES.filter(({ code }) => (isFamily ? code.startsWith(pattern.slice(0, -1)) : code === pattern));
    if (named.length === 0) {
      const close = suggest(
        pattern,
        RULES.map(({ code }) => (isFamily ? code.replace(/\..*/, '.*') : code)),
      );
      throw new ReelcheckError(
        `There is no finding code "${pattern}". ${close ? `Did you mean ${close}?` : 'See "reelcheck rules".'}`,
      );
    }
    const ignorable = named.filter(({ incomplete }) => !incomplete);
    if (ignorable.length === 0)
      throw new ReelcheckError(`${pattern} cannot be ignored: it means that something was not checked.`);
    for (const { code } of ignorable) codes.add(code);
  }
  return codes;
}
