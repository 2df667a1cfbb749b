// Checks that JSON from outside the process has the form that its type claims.

/** Returns the path of the first part that is wrong, such as `.file.size`, or undefined if none is. */
export type Shape = (value: unknown) => string | undefined;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function where(test: (value: unknown) => boolean): Shape {
  return (value) => (test(value) ? undefined : '');
}

export const text = where((value) => typeof value === 'string');
export const flag = where((value) => typeof value === 'boolean');
export const number = where((value) => typeof value === 'number');
export const count = where((value) => typeof value === 'number' && Number.isSafeInteger(value) && value >= 0);

export function oneOf(...values: readonly unknown[]): Shape {
  return where((value) => values.includes(value));
}

export function matching(pattern: RegExp): Shape {
  return where((value) => typeof value === 'string' && pattern.test(value));
}

export function optional(shape: Shape): Shape {
  return (value) => (value === undefined ? undefined : shape(value));
}

export function nullable(shape: Shape): Shape {
  return (value) => (value === null ? undefined : shape(value));
}

export function listOf(shape: Shape, most = Number.POSITIVE_INFINITY): Shape {
  return (value) => {
    if (!Array.isArray(value) || value.length > most) return '';
    for (const [i, item] of value.entries()) {
      const wrong = shape(item);
      if (wrong !== undefined) return `[${i}]${wrong}`;
    }
    return undefined;
  };
}

/** An object with these fields, and perhaps others. */
export function fields(shapes: Record<string, Shape>): Shape {
  return (value) => {
    if (!isObject(value)) return '';
    for (const [name, shape] of Object.entries(shapes)) {
      const wrong = shape(value[name]);
      if (wrong !== undefined) return `.${name}${wrong}`;
    }
    return undefined;
  };
}

/** An object with the fields of `T` and no others. A field added to `T` does not compile until it has a shape. */
export function exactly<T>(shapes: Record<keyof T, Shape>): Shape {
  const known = fields(shapes);
  return (value) => {
    const unknown = isObject(value) ? Object.keys(value).find((name) => !Object.hasOwn(shapes, name)) : undefined;
    return unknown === undefined ? known(value) : `.${unknown.slice(0, 40)}`;
  };
}
