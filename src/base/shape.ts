// Checks that JSON from outside the process has the form that its type claims.

/**
 * Returns the path of the first part that is wrong, such as `.file.size`, or undefined if none is.
 * `T` is the type of a value that passes. The member `type` exists only for the compiler.
 */
export type Shape<T = unknown> = ((value: unknown) => string | undefined) & { readonly type?: [T] };

export type InferShape<S> = S extends Shape<infer T> ? T : never;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function where<T>(test: (value: unknown) => boolean): Shape<T> {
  return (value) => (test(value) ? undefined : '');
}

export const text = where<string>((value) => typeof value === 'string');
export const flag = where<boolean>((value) => typeof value === 'boolean');
export const number = where<number>((value) => typeof value === 'number');
export const count = where<number>((value) => Number.isSafeInteger(value) && Number(value) >= 0);

export function oneOf<const T>(...values: readonly T[]): Shape<T> {
  return where((value) => values.includes(value as T));
}

export function matching(pattern: RegExp): Shape<string> {
  return where((value) => typeof value === 'string' && pattern.test(value));
}

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value) => (value === undefined ? undefined : shape(value));
}

export function nullable<T>(shape: Shape<T>): Shape<T | null> {
  return (value) => (value === null ? undefined : shape(value));
}

export function listOf<T>(shape: Shape<T>, maxLength = Number.POSITIVE_INFINITY): Shape<T[]> {
  return (value) => {
    if (!Array.isArray(value) || value.length > maxLength) return '';
    for (const [i, item] of value.entries()) {
      const wrong = shape(item);
      if (wrong !== undefined) return `[${i}]${wrong}`;
    }
    return undefined;
  };
}

/** An object with these fields, and perhaps others. */
export function fields<T>(shapes: { [Name in keyof T]: Shape<T[Name]> }): Shape<T> {
  return (value) => {
    if (!isObject(value)) return '';
    for (const [name, shape] of Object.entries<Shape>(shapes)) {
      const wrong = shape(value[name]);
      if (wrong !== undefined) return `.${name}${wrong}`;
    }
    return undefined;
  };
}

/** An object with the fields of `T` and no others. A field added to `T` does not compile until it has a shape. */
export function exactly<T>(shapes: Record<keyof T, Shape>): Shape<T> {
  const known = fields<Record<string, unknown>>(shapes);
  return (value) => {
    const unknown = isObject(value) ? Object.keys(value).find((name) => !Object.hasOwn(shapes, name)) : undefined;
    return unknown === undefined ? known(value) : `.${unknown.slice(0, 40)}`;
  };
}
