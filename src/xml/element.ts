import { positiveRational, type Rational } from '../base/rational.js';
import { parseLabel } from './label.js';

/** An XML element as plain data. Prefixes, comments and CDATA markers are gone. */
export interface XmlElement {
  /** Trimmed; empty if there is none. */
  namespace: string;
  name: string;
  line: number;
  /** By local name; one in a namespace is under `{namespace}name`. */
  attributes: Record<string, string>;
  children: XmlElement[];
  /** Its own character data, without white space at either end. */
  text: string;
  /** Whether there was such white space. */
  padded?: boolean;
  /** Read it with `contentOf`. It is there only where `text` and `children` do not say as much. */
  content?: (string | XmlElement)[];
  /** Its `xsi:type`, with the prefix resolved. */
  type?: { namespace: string; name: string };
}

/**
 * An element's text and children, in order and with all their white space. Only in a playlist, a packing list or an
 * asset map, where white space alone is never text, is that left out.
 */
export function contentOf({ content, text, children: elements }: XmlElement): readonly (string | XmlElement)[] {
  return content ?? (text ? [text] : elements);
}

// The readers below take a parent that may be absent and give undefined for a value that is absent or unusable:
// saying what is wrong with it is the content models' job, and the rest of the document is still checked.

/** The first child of that local name. */
export function child(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((element) => element.name === name);
}

/** Every element at the end of a path of local names, in document order. */
export function children(parent: XmlElement | undefined, ...path: string[]): XmlElement[] {
  return path.reduce(
    (elements, name) => elements.flatMap((element) => element.children.filter((each) => each.name === name)),
    parent ? [parent] : [],
  );
}

export function* descendants(parent: XmlElement): Generator<XmlElement> {
  const pending = parent.children.toReversed();
  for (let element = pending.pop(); element; element = pending.pop()) {
    yield element;
    for (const each of element.children.toReversed()) pending.push(each);
  }
}

/** The line of a child, or of its parent when there is no such child. */
export function lineOf(parent: XmlElement, name: string): number {
  return (child(parent, name) ?? parent).line;
}

export function textOf(parent: XmlElement | undefined, name: string): string | undefined {
  return child(parent, name)?.text;
}

/** An identifier or label in the one form that is compared: lower case, and a bare UUID as `urn:uuid:…`. */
export function normalizeId(text: string): string {
  const id = text.replace(/\s+/g, '').toLowerCase();
  if (id.startsWith('urn:smpte:ul:')) return parseLabel(id) ?? id;
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(id) ? `urn:uuid:${id}` : id;
}

export function idOf(parent: XmlElement | undefined, name = 'Id'): string | undefined {
  return normalizeId(textOf(parent, name) ?? '') || undefined;
}

/** A text that is no label is kept, since it is not the label of any file either. */
export function labelOf(parent: XmlElement | undefined, name: string): string | undefined {
  return parseLabel(textOf(parent, name) ?? '') ?? idOf(parent, name);
}

export function integerOf(
  parent: XmlElement | undefined,
  name: string,
  least = Number.MIN_SAFE_INTEGER,
): number | undefined {
  const text = textOf(parent, name) ?? '';
  const value = /^[+-]?\d+$/.test(text) ? Number(text) : Number.NaN;
  return Number.isSafeInteger(value) && value >= least ? value : undefined;
}

/** Two positive integers. `24/1` is read too, although the schemas forbid it. */
export function rationalOf(parent: XmlElement | undefined, name: string): Rational | undefined {
  const [, numerator, denominator] = /^\+?(\d{1,19})[\s/]+\+?(\d{1,19})$/.exec(textOf(parent, name) ?? '') ?? [];
  return numerator && denominator ? positiveRational(BigInt(numerator), BigInt(denominator)) : undefined;
}

/** Base64 without the white space that may be anywhere in it. */
export function base64Of(parent: XmlElement | undefined, name: string): string | undefined {
  return textOf(parent, name)?.replace(/\s+/g, '');
}
