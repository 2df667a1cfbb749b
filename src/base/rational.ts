/** An exact fraction in lowest terms, such as `"24000/1001"`. As a string it is plain data, and `===` compares it. */
export type Rational = `${bigint}/${bigint}`;

export const ZERO: Rational = '0/1';

function getTerms(value: Rational | number): [bigint, bigint] {
  if (typeof value === 'number') return [BigInt(value), 1n];
  const slash = value.indexOf('/');
  return [BigInt(value.slice(0, slash)), BigInt(value.slice(slash + 1))];
}

/** Both terms are integers, and the denominator is not 0. */
export function rational(numerator: bigint | number, denominator: bigint | number = 1n): Rational {
  const [n, d] = [BigInt(numerator), BigInt(denominator)];
  if (d === 0n) throw new RangeError('A rational cannot have the denominator 0');
  let [a, b] = [n < 0n ? -n : n, d < 0n ? -d : d];
  while (b !== 0n) [a, b] = [b, a % b];
  const divisor = d < 0n ? -a : a;
  return `${n / divisor}/${d / divisor}`;
}

/** A rate or a ratio from a file: undefined unless both terms are positive. */
export function positiveRational(numerator: bigint | number, denominator: bigint | number): Rational | undefined {
  return numerator > 0 && denominator > 0 ? rational(numerator, denominator) : undefined;
}

// In all of these, an argument of type `number` is an integer.

export function add(x: Rational | number, y: Rational | number): Rational {
  const [[a, b], [c, d]] = [getTerms(x), getTerms(y)];
  return rational(a * d + c * b, b * d);
}

export function subtract(x: Rational | number, y: Rational | number): Rational {
  return add(x, multiply(y, -1));
}

export function multiply(x: Rational | number, y: Rational | number): Rational {
  const [[a, b], [c, d]] = [getTerms(x), getTerms(y)];
  return rational(a * c, b * d);
}

export function divide(x: Rational | number, y: Rational | number): Rational {
  const [[a, b], [c, d]] = [getTerms(x), getTerms(y)];
  return rational(a * d, b * c);
}

/** Negative, 0 or positive, as `x` is less than, equal to or greater than `y`. */
export function compare(x: Rational | number, y: Rational | number): number {
  const [[a, b], [c, d]] = [getTerms(x), getTerms(y)];
  return Math.sign(Number(a * d - c * b));
}

export function floor(x: Rational): number {
  const [n, d] = getTerms(x);
  return Number(n / d - (n % d < 0n ? 1n : 0n));
}

export function isInteger(x: Rational): boolean {
  return x.endsWith('/1');
}

/** For display and drawing only: decisions are made on the exact value. */
export function toNumber(x: Rational): number {
  const [n, d] = getTerms(x);
  return Number(n) / Number(d);
}
