// Compares two XML documents by their values.
import { pluralize } from '../base/words.js';
import { tryParseRoot } from '../fingerprint/documents.js';
import { children, contentOf, idOf, normalizeId, readVisibleLines, textOf, type XmlElement } from '../xml/element.js';
import { differInSeveralBits } from './bytes/differing-bytes.js';
import type { FileChange } from './causes/tracks.js';
import { pairBy } from './pair-by.js';
import { ValueList } from './value-list.js';

const SIGNATURE_ELEMENTS = new Set(['Signer', 'Signature']);
const SCHEMA_HINT = /XMLSchema-instance\}(noNamespaceS|s)chemaLocation$/;
const ID = /^(urn:uuid:|urn:smpte:ul:|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$)/i;

/** Removes what has no meaning in a value: the case of an Id, and the spacing of numbers or base64. */
function normalizeValue({ name, text }: XmlElement): string {
  if (ID.test(text) && !/\s/.test(text)) return normalizeId(text);
  if (name === 'Hash') return text.replace(/\s+/g, '');
  return /^[\d \t\r\n]+$/.test(text) ? text.replace(/\s+/g, ' ') : text;
}

function serializeTree(element: XmlElement): string {
  return `${element.name}${JSON.stringify(element.attributes)}${element.text}(${element.children.map(serializeTree).join()})`;
}

/** For mixed content, such as a subtitle with italics: the text without white space, and a mark for each child. */
function flattenMixedText(element: XmlElement): string | undefined {
  if (!element.text.trim() || element.children.length === 0) return undefined;
  return contentOf(element)
    .map((part) => (typeof part === 'string' ? part.replace(/\s+/g, '') : '<>'))
    .join('');
}

/** Whether an element is a line of text, such as a subtitle, in which the white space between children matters. */
function isLine({ name, text, children }: XmlElement): boolean {
  return children.length > 0 && (text !== '' || name === 'Text' || name === 'p');
}

interface Nesting {
  /** Whether both elements are in the namespace of their parent. */
  inheritsNamespace?: boolean;
  inLine?: boolean;
}

/** Two lines of text whose parts are all the same may still differ in the spaces between the parts. */
function compareElements(a: XmlElement, b: XmlElement, path: string, values: ValueList, nesting: Nesting = {}): void {
  const before = values.count;
  const startsLine = !nesting.inLine && isLine(a);
  compareParts(a, b, path, values, { ...nesting, inLine: nesting.inLine || startsLine });
  if (!startsLine || values.count > before) return;
  const [x, y] = [readVisibleLines(a).join('\n'), readVisibleLines(b).join('\n')];
  if (x !== y) values.add({ path, a: x, b: y });
}

function summarizeElement(element: XmlElement): string {
  return element.children.length === 0 ? element.text : (textOf(element, 'Id') ?? `<${element.name}>`);
}

/** Gives each child its step in a path: its name, and its number if that name repeats on either side. */
function buildPathSteps(own: XmlElement[], others: XmlElement[]): Map<XmlElement, string> {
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
  // If no name repeats, names alone pair the children. That avoids serializing most of the document.
  const hasRepeatedNames = [a, b].some((list) => new Set(list.map(({ name }) => name)).size < list.length);
  return pairBy(a, b, [
    by(idOf),
    by((element) => idOf(element, 'TrackId')),
    ...(hasRepeatedNames ? [by(serializeTree)] : []),
    by((element) => textOf(element, 'OriginalFileName') ?? children(element, 'ChunkList', 'Chunk', 'Path')[0]?.text),
    ({ name }) => name,
  ]);
}

function compareParts(a: XmlElement, b: XmlElement, path: string, values: ValueList, nesting: Nesting): void {
  const compare = (step: string, x: string | undefined, y: string | undefined): void => {
    if (x !== y) values.add({ path: path + step, a: x ?? null, b: y ?? null });
  };
  // A changed namespace is reported once, at the element where it starts.
  if (!nesting.inheritsNamespace) compare('/@xmlns', a.namespace, b.namespace);
  for (const name of new Set([...Object.keys(a.attributes), ...Object.keys(b.attributes)])) {
    if (!SCHEMA_HINT.test(name)) compare(`/@${name.replace(/^\{.*\}/, '')}`, a.attributes[name], b.attributes[name]);
  }
  // White space around a child is compared in `compareElements`, with the whole line.
  const isSpacing = a.children.length > 0 && a.text.replace(/\s+/g, '') === b.text.replace(/\s+/g, '');
  if (a.text !== b.text && !isSpacing && normalizeValue(a) !== normalizeValue(b)) compare('', a.text, b.text);
  else if (a.children.length === b.children.length)
    compare(' (text between elements)', flattenMixedText(a), flattenMixedText(b));
  if (a.children.length + b.children.length === 0) return;

  const pairs = pairChildren(a.children, b.children);
  const [stepsInA, stepsInB] = [buildPathSteps(a.children, b.children), buildPathSteps(b.children, a.children)];
  for (const [child, step] of stepsInA) {
    const match = pairs.get(child);
    if (!match) compare(`/${step}`, summarizeElement(child), undefined);
    else {
      const inheritsNamespace = child.namespace === a.namespace && match.namespace === b.namespace;
      compareElements(child, match, `${path}/${step}`, values, { inheritsNamespace, inLine: nesting.inLine });
    }
  }
  const matchesInA = new Map([...pairs].map(([child, match]) => [match, child]));
  for (const [child, step] of stepsInB)
    if (!matchesInA.has(child)) compare(`/${step}`, undefined, summarizeElement(child));
  const formatOrder = (list: (XmlElement | undefined)[]): string =>
    list.flatMap((child) => (child && pairs.has(child) ? (stepsInA.get(child) ?? []) : [])).join(' ');
  compare(' (order)', formatOrder(a.children), formatOrder(b.children.map((child) => matchesInA.get(child))));
}

function removeSignature(root: XmlElement): XmlElement {
  if (!root.children.some(({ name }) => SIGNATURE_ELEMENTS.has(name))) return root;
  return { ...root, content: undefined, children: root.children.filter(({ name }) => !SIGNATURE_ELEMENTS.has(name)) };
}

/** The text and algorithms from the signer on, without markup or spacing; empty if the document is not signed. */
function extractSignature(root: XmlElement, bytes: Buffer): string {
  if (!root.children.some(({ name }) => SIGNATURE_ELEMENTS.has(name))) return '';
  // The tree leaves out what is inside a signature. Without its zero bytes, UTF-16 reads as ASCII.
  const text = bytes.toString('latin1').replaceAll('\0', '');
  const signed = text.slice(text.search(/<([\w.-]+:)?Sign(er|ature)[\s/>]/));
  const algorithms = [...signed.matchAll(/\s(?:Algorithm|URI)\s*=\s*["']([^"'<>]*)/g)].map(([, value]) => value);
  return `signed ${algorithms.join(' ')} ${signed.replace(/<[^<>]*>|\s+/g, '')}`;
}

/** Compares two documents whose bytes differ. Undefined unless both can be parsed. */
export async function compareXml(first: Buffer, second: Buffer): Promise<FileChange | undefined> {
  const [a, b] = [await tryParseRoot(first), await tryParseRoot(second)];
  if (!a || !b) return undefined;
  const values = new ValueList();
  if (a.name === b.name) compareElements(removeSignature(a), removeSignature(b), `/${a.name}`, values);
  else values.add({ path: '/', a: `<${a.name}>`, b: `<${b.name}>` });
  if (values.count > 0) {
    const why = differInOneBit(first, second)
      ? 'by one bit, so perhaps damage and not an edit'
      : 'the document was edited or made again';
    const explanation = `${pluralize(values.count, 'value differs', 'values differ')}: ${why}.`;
    return { cause: 'xml-values', explanation, ...values.toFields() };
  }
  const how = describeSignatures(extractSignature(a, first), extractSignature(b, second));
  return { cause: 'xml-formatting', explanation: `Every value is the same: ${how}.` };
}

function describeSignatures(a: string, b: string): string {
  if (a === b) return 'only the formatting differs, as when an editor saves the file';
  return a && b ? 'only the signature differs' : `only ${a ? 'A' : 'B'} is signed`;
}

function differInOneBit(a: Buffer, b: Buffer): boolean {
  const at = a.findIndex((byte, i) => byte !== b[i]);
  if (a.length !== b.length || differInSeveralBits(a[at] ?? 0, b[at] ?? 0)) return false;
  return a.subarray(at + 1).equals(b.subarray(at + 1));
}
