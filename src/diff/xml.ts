// Compares two XML documents by their values.
import { pluralize } from '../base/words.js';
import { rootOf } from '../fingerprint/documents.js';
import { children, contentOf, idOf, normalizeId, textOf, type XmlElement } from '../xml/element.js';
import { shownLines } from '../xml/line.js';
import { severalBitsApart } from './bytes/bits.js';
import type { Change } from './causes/tracks.js';
import { pairBy } from './pair-by.js';
import { ValueList } from './values.js';

const SIGNATURE = new Set(['Signer', 'Signature']);
const SCHEMA_HINT = /XMLSchema-instance\}(noNamespaceS|s)chemaLocation$/;
const ID = /^(urn:uuid:|urn:smpte:ul:|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$)/i;

/** A value without what XML or its type leaves free: the case of an Id, and the spacing of numbers or base64. */
function canonical({ name, text }: XmlElement): string {
  if (ID.test(text) && !/\s/.test(text)) return normalizeId(text);
  if (name === 'Hash') return text.replace(/\s+/g, '');
  return /^[\d \t\r\n]+$/.test(text) ? text.replace(/\s+/g, ' ') : text;
}

function outlineOf(element: XmlElement): string {
  return `${element.name}${JSON.stringify(element.attributes)}${element.text}(${element.children.map(outlineOf).join()})`;
}

/** In mixed content, such as a subtitle with a word in italics: the text, less white space, with a mark for each child. */
function interleaved(element: XmlElement): string | undefined {
  if (!element.text.trim() || element.children.length === 0) return undefined;
  return contentOf(element)
    .map((part) => (typeof part === 'string' ? part.replace(/\s+/g, '') : '<>'))
    .join('');
}

/** Whether the white space between its children is part of a text: a line of subtitles, or any other mixed content. */
function isLine({ name, text, children }: XmlElement): boolean {
  return children.length > 0 && (text !== '' || name === 'Text' || name === 'p');
}

interface Place {
  /** Each element is in the namespace of its parent. */
  inherited?: boolean;
  inLine?: boolean;
}

/** A line whose parts are all the same may still differ in the spaces between them. */
function compareElements(a: XmlElement, b: XmlElement, path: string, values: ValueList, place: Place = {}): void {
  const before = values.count;
  const startsLine = !place.inLine && isLine(a);
  compareParts(a, b, path, values, { ...place, inLine: place.inLine || startsLine });
  if (!startsLine || values.count > before) return;
  const [x, y] = [shownLines(a).join('\n'), shownLines(b).join('\n')];
  if (x !== y) values.add({ path, a: x, b: y });
}

function summaryOf(element: XmlElement): string {
  return element.children.length === 0 ? element.text : (textOf(element, 'Id') ?? `<${element.name}>`);
}

/** Each child's step in a path: its name, and its number where it has namesakes on either side. */
function stepsOf(own: XmlElement[], others: XmlElement[]): Map<XmlElement, string> {
  const repeated = new Set<string>();
  for (const list of [own, others]) {
    const names = new Set<string>();
    for (const { name } of list) (names.has(name) ? repeated : names).add(name);
  }
  const numbers = new Map<string, number>();
  return new Map(
    own.map((each) => {
      const number = (numbers.get(each.name) ?? 0) + 1;
      numbers.set(each.name, number);
      return [each, repeated.has(each.name) ? `${each.name}[${number}]` : each.name];
    }),
  );
}

function pairChildren(a: XmlElement[], b: XmlElement[]): Map<XmlElement, XmlElement> {
  const by = (value: (element: XmlElement) => string | undefined) => (element: XmlElement) => {
    const key = value(element);
    return key && `${element.name} ${key}`;
  };
  // Without namesakes the name alone pairs them, and their contents may be most of the document.
  const many = new Set(a.map(({ name }) => name)).size < a.length || new Set(b.map(({ name }) => name)).size < b.length;
  return pairBy(a, b, [
    by(idOf),
    by((element) => idOf(element, 'TrackId')),
    ...(many ? [by(outlineOf)] : []),
    by((element) => textOf(element, 'OriginalFileName') ?? children(element, 'ChunkList', 'Chunk', 'Path')[0]?.text),
    ({ name }) => name,
  ]);
}

function compareParts(
  a: XmlElement,
  b: XmlElement,
  path: string,
  values: ValueList,
  { inherited, inLine }: Place,
): void {
  const differs = (step: string, x: string | undefined, y: string | undefined): void => {
    if (x !== y) values.add({ path: path + step, a: x ?? null, b: y ?? null });
  };
  // A new namespace is told once, where it starts.
  if (!inherited) differs('/@xmlns', a.namespace, b.namespace);
  for (const name of new Set([...Object.keys(a.attributes), ...Object.keys(b.attributes)])) {
    if (!SCHEMA_HINT.test(name)) differs(`/@${name.replace(/^\{.*\}/, '')}`, a.attributes[name], b.attributes[name]);
  }
  // Around a child, white space is judged with the whole line.
  const isSpacing = a.children.length > 0 && a.text.replace(/\s+/g, '') === b.text.replace(/\s+/g, '');
  if (a.text !== b.text && !isSpacing && canonical(a) !== canonical(b)) differs('', a.text, b.text);
  else if (a.children.length === b.children.length) differs(' (text between elements)', interleaved(a), interleaved(b));
  if (a.children.length + b.children.length === 0) return;

  const pairs = pairChildren(a.children, b.children);
  const [stepsInA, stepsInB] = [stepsOf(a.children, b.children), stepsOf(b.children, a.children)];
  for (const [child, step] of stepsInA) {
    const twin = pairs.get(child);
    if (!twin) differs(`/${step}`, summaryOf(child), undefined);
    else {
      const same = child.namespace === a.namespace && twin.namespace === b.namespace;
      compareElements(child, twin, `${path}/${step}`, values, { inherited: same, inLine });
    }
  }
  const twins = new Map([...pairs].map(([child, twin]) => [twin, child]));
  for (const [child, step] of stepsInB) if (!twins.has(child)) differs(`/${step}`, undefined, summaryOf(child));
  const order = (list: (XmlElement | undefined)[]): string =>
    list.flatMap((child) => (child && pairs.has(child) ? (stepsInA.get(child) ?? []) : [])).join(' ');
  differs(' (order)', order(a.children), order(b.children.map((child) => twins.get(child))));
}

function unsigned(root: XmlElement): XmlElement {
  if (!root.children.some(({ name }) => SIGNATURE.has(name))) return root;
  return { ...root, content: undefined, children: root.children.filter(({ name }) => !SIGNATURE.has(name)) };
}

/** The text and algorithms from the signer on, without markup or spacing; empty if the document is not signed. */
function signatureOf(root: XmlElement, bytes: Buffer): string {
  if (!root.children.some(({ name }) => SIGNATURE.has(name))) return '';
  // The tree leaves out what is inside a signature. Without its zero bytes, UTF-16 reads as ASCII.
  const text = bytes.toString('latin1').replaceAll('\0', '');
  const signed = text.slice(text.search(/<([\w.-]+:)?Sign(er|ature)[\s/>]/));
  const algorithms = [...signed.matchAll(/\s(?:Algorithm|URI)\s*=\s*["']([^"'<>]*)/g)].map(([, value]) => value);
  return `signed ${algorithms.join(' ')} ${signed.replace(/<[^<>]*>|\s+/g, '')}`;
}

function signatureChange(a: string, b: string): string | undefined {
  if (a === b) return undefined;
  return a && b ? 'only the signature differs' : `only ${a ? 'A' : 'B'} is signed`;
}

/** For documents whose bytes differ. Undefined unless both can be parsed. */
export async function compareXml(first: Buffer, second: Buffer): Promise<Change | undefined> {
  const [a, b] = [await rootOf(first), await rootOf(second)];
  if (!a || !b) return undefined;
  const values = new ValueList();
  if (a.name === b.name) compareElements(unsigned(a), unsigned(b), `/${a.name}`, values);
  else values.add({ path: '/', a: `<${a.name}>`, b: `<${b.name}>` });
  if (values.count > 0) {
    const explanation = `${pluralize(values.count, 'value differs', 'values differ')}: ${
      oneBitApart(first, second)
        ? 'by one bit, so perhaps damage and not an edit'
        : 'the document was edited or made again'
    }.`;
    return { cause: 'xml-values', explanation, ...values.result() };
  }
  const how =
    signatureChange(signatureOf(a, first), signatureOf(b, second)) ??
    'only the formatting differs, as when an editor saves the file';
  return { cause: 'xml-formatting', explanation: `Every value is the same: ${how}.` };
}

function oneBitApart(a: Buffer, b: Buffer): boolean {
  const at = a.findIndex((byte, i) => byte !== b[i]);
  return (
    a.length === b.length && !severalBitsApart(a[at] ?? 0, b[at] ?? 0) && a.subarray(at + 1).equals(b.subarray(at + 1))
  );
}
