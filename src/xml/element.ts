import { positiveRational, type Rational } from '../base/rational.js';
import { NS } from './namespaces.js';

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
  /** Read it with `contentOf`. It is present only where `text` and `children` would lose something. */
  content?: (string | XmlElement)[];
  /** Its `xsi:type`, with the prefix resolved. */
  type?: { namespace: string; name: string };
}

/**
 * An element's text and children, in order and with their white space. In a playlist, a packing list or an asset map,
 * white space alone is never text, so it is left out.
 */
export function contentOf({ content, text, children: elements }: XmlElement): readonly (string | XmlElement)[] {
  return content ?? (text ? [text] : elements);
}

// The readers below accept an absent parent, and return undefined for a value that is absent or unusable.
// The content models report such values, and the rest of the document is still checked.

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

/** Text that is not a universal label is still returned, so that it fails to match any file's label. */
export function labelOf(parent: XmlElement | undefined, name: string): string | undefined {
  return parseLabel(textOf(parent, name) ?? '') ?? idOf(parent, name);
}

export function integerOf(parent: XmlElement | undefined, name: string, least = -Infinity): number | undefined {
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

const SCHEME = 'urn:smpte:ul:';

/** A universal label in the form of ST 2029, whatever its dots, case and scheme. Undefined if the text is no label. */
function parseLabel(text: string): string | undefined {
  const digits = text.toLowerCase().replace(/^urn:(smpte:ul|x-ul|uuid):|[\s.-]/g, '');
  const isLabel = digits.startsWith('060e2b34') || text.toLowerCase().startsWith(SCHEME);
  return isLabel && /^[\da-f]{32}$/.test(digits) ? SCHEME + digits.replace(/(.{8})(?!$)/g, '$1.') : undefined;
}

/** Says what is irregular in how a label is written, to follow the element's name. Either case is regular. */
export function describeLabelIrregularity(text: string): string | undefined {
  const label = parseLabel(text);
  if (label === undefined || label === text.toLowerCase()) return undefined;
  return `is not written as ${label}, so a server that compares it as text may not know it`;
}

function joinText(element: XmlElement, omitted: string | undefined): string {
  if (element.name === 'br') return '\0';
  if (element.name === omitted) return '';
  // Ruby holds only its two parts, so any text between them is indentation.
  return (element.name === 'Ruby' ? element.children : contentOf(element))
    .map((part) => (typeof part === 'string' ? part : joinText(part, omitted)))
    .join('');
}

/**
 * The text of an element and of all inside it, as a reader sees it: one string for each line that TTML's `br` makes.
 * White space that holds a line end is the file's layout, and counts as one space. Elements named `omitted` are left out.
 */
export function readVisibleLines(element: XmlElement, omitted?: string): string[] {
  const text = joinText(element, omitted).replace(/[ \t\r\n]+/g, (space) => (/[\r\n]/.test(space) ? ' ' : space));
  return text.split('\0').map((line) => line.replace(/^ +/, '').replace(/(?<! ) +$/, ''));
}

/** The key of `xml:lang` in `attributes`. */
export const XML_LANG = `{${NS.xml}}lang`;
