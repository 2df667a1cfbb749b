import type { RuleDescription } from '../api/command.js';
import type { Finding } from '../api/verify.js';
import type { Fact } from './wording.js';

/** A report does not hold the remedies, so the command gives them to its renderer. */
export type RemedySource = readonly Pick<RuleDescription, 'code' | 'remedy'>[];

/** Hands out each code's remedy once. */
export class Remedies {
  readonly #left: Map<string, string>;

  constructor(rules: RemedySource = []) {
    this.#left = new Map(rules.map(({ code, remedy }) => [code, remedy]));
  }

  take(code: string): string | undefined {
    const remedy = this.#left.get(code);
    this.#left.delete(code);
    return remedy;
  }

  /** Those of the errors, then those of the warnings, each under its code. */
  takeAll(findings: Finding[]): Fact[] {
    const serious = ['error', 'warning'].flatMap((wanted) => findings.filter(({ severity }) => severity === wanted));
    return serious.flatMap(({ code }) => {
      const value = this.take(code);
      return value ? [{ label: code, value }] : [];
    });
  }
}
