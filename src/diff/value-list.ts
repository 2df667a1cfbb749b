import type { Difference, ValueDifference } from '../api/diff.js';

const MAX_VALUES = 50;
const MAX_VALUE_LENGTH = 200;
/** When long values are shortened, this many characters are kept before the first one that differs. */
const CONTEXT_LENGTH = 40;

function shortenValues({ path, a, b }: ValueDifference): ValueDifference {
  let same = 0;
  while (a && b && same < a.length && a[same] === b[same]) same++;
  const from = same > MAX_VALUE_LENGTH - CONTEXT_LENGTH ? same - CONTEXT_LENGTH : 0;
  const cut = (text: string | null): string | null =>
    text &&
    `${from > 0 ? '…' : ''}${text.slice(from, from + MAX_VALUE_LENGTH)}${text.length > from + MAX_VALUE_LENGTH ? '…' : ''}`;
  return { path, a: cut(a), b: cut(b) };
}

/** Keeps the first values that differ, and counts the rest. */
export class ValueList {
  count = 0;
  readonly #values: ValueDifference[] = [];

  add(value: ValueDifference): void {
    if (++this.count <= MAX_VALUES) this.#values.push(shortenValues(value));
  }

  toFields(): Pick<Difference, 'values' | 'moreValues'> {
    if (this.count === 0) return {};
    return { values: this.#values, ...(this.count > MAX_VALUES && { moreValues: this.count - MAX_VALUES }) };
  }
}
