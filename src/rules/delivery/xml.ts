// Whether each document is XML, and has the structure that its standard requires.

import { formatList, pluralize, quote } from '../../base/words.js';
import type { Document, DocumentKind } from '../../package/model.js';
import { descendants, type XmlElement } from '../../xml/element.js';
import { findSchema, listNamespaces } from '../../xml/models/index.js';
import type { Schema } from '../../xml/models/types.js';
import { NS } from '../../xml/namespaces.js';
import { type Departure, validate } from '../../xml/validate.js';
import { toBadCopyCauses } from '../causes.js';
import { type Check, type Context, createFinding, ERROR, type RawFinding, type Rule, WARNING } from '../rule.js';

export const XML_MALFORMED: Rule = {
  code: 'xml.malformed',
  ...ERROR,
  meaning: 'A document is not well-formed XML, or it declares entities. Nothing in it could be checked.',
  reference: 'XML 1.0 2.1',
  remedy: 'If it is an asset map or a packing list, try a fresh copy first. Otherwise have the package made again.',
};

export const XML_SCHEMA: Rule = {
  code: 'xml.schema',
  ...ERROR,
  specs: { imf: 'error' },
  meaning:
    'An element or attribute is absent, misplaced or of the wrong type, or the namespace is not a known one. In an output profile list it is a warning, except under the rule set imf.',
  reference: 'ST 429-7 10',
  remedy: 'Have the document written again: a server that validates it will refuse the package.',
};

const XML_ENCODING: Rule = {
  code: 'xml.encoding',
  ...WARNING,
  meaning: 'A document is in an encoding other than UTF-8.',
  reference: 'ST 429-7 6',
  remedy: 'Try the package on the server that will play it, or have it written again as UTF-8.',
};

export const XML_FORM: Rule = {
  code: 'xml.form',
  ...WARNING,
  meaning:
    "A document is irregular, but not in a part that is needed for playing: a padded namespace or identifier, the dots of a label, an empty note, the order of an asset map's header, a mistake in descriptive composition metadata, or any fault of a volume index.",
  remedy: 'Try the package on the server that will play it, and tell whoever made it.',
};

const NOUNS: Record<Exclude<DocumentKind, 'other'>, string> = {
  'asset-map': 'asset map',
  'volume-index': 'volume index',
  pkl: 'packing list',
  cpl: 'playlist',
  subtitle: 'subtitle file',
};

const ROOT_NAMES = {
  'asset-map': 'AssetMap',
  'volume-index': 'VolumeIndex',
  pkl: 'PackingList',
  cpl: 'CompositionPlaylist',
};

type ModelledKind = keyof typeof ROOT_NAMES;

/** How many different faults of one kind are listed for a document. The rest are only counted. */
const MAX_LISTED_FAULTS = 20;

function* checkDocuments(context: Context): Iterable<RawFinding> {
  for (const document of context.package.documents) {
    const { path: file, kind, xml } = document;
    if (kind === 'other') continue;
    // A package need not have a volume index, so a wrong one is no error.
    const isOptional = kind === 'volume-index';
    if (xml.malformed) {
      const message = `The ${NOUNS[kind]} cannot be read as XML: ${xml.malformed.message}.`;
      const causedBy = toBadCopyCauses({ file });
      yield createFinding(isOptional ? XML_FORM : XML_MALFORMED, { message, file, line: xml.malformed.line, causedBy });
    } else if (xml.root && kind !== 'subtitle') {
      yield* checkForm(document, NOUNS[kind], context);
      yield* checkStructure(file, xml.root, kind, isOptional ? XML_FORM : XML_SCHEMA);
      if (isOptional) yield* checkVolumeStandard(file, xml.root, context);
      else if (context.package.standard !== 'imf') yield* checkEmptyNotes(file, xml.root, kind);
    }
  }
}

function* checkVolumeStandard(file: string, root: XmlElement, context: Context): Iterable<RawFinding> {
  const map = context.package.assetMap?.document.xml.root;
  if (!map || !findSchema(map) || root.name !== ROOT_NAMES['volume-index'] || !findSchema(root)) return;
  const [own, wanted] = [root, map].map(({ namespace }) => (namespace === NS.smpteAssetMap ? 'SMPTE' : 'Interop'));
  // If the playlist agrees with the volume index, it is the asset map that is wrong.
  if (own === wanted || (own === 'Interop') === (context.package.standard === 'interop')) return;
  const message = `The volume index is ${own}, but the asset map is ${wanted}.`;
  yield createFinding(XML_FORM, { message, file, line: root.line });
}

/** The schemas allow these to be empty, but some cinema servers then refuse a playlist or a packing list. */
const NOTES = new Set(['AnnotationText', 'Issuer', 'Creator']);

function* checkEmptyNotes(file: string, root: XmlElement, kind: DocumentKind): Iterable<RawFinding> {
  const counter = new FaultCounter();
  const isHarmless = kind === 'asset-map';
  for (const { name, text, children, line } of descendants(root)) {
    if (text !== '' || children.length > 0 || !NOTES.has(name)) continue;
    counter.add({ message: `${name} is empty${isHarmless ? '' : ', which some servers refuse'}.`, line });
  }
  for (const each of counter.summarize())
    yield createFinding(XML_FORM, { ...each, file, ...(isHarmless && { severity: 'info' }) });
}

function* checkForm({ path: file, xml }: Document, noun: string, context: Context): Iterable<RawFinding> {
  if (xml.encoding !== 'UTF-8') {
    yield createFinding(XML_ENCODING, {
      message: `The ${noun} is in ${xml.encoding}. Some servers read only UTF-8.`,
      file,
      expected: 'UTF-8',
      actual: xml.encoding,
      reference: context.package.standard === 'imf' ? 'ST 2067-3 5.2' : XML_ENCODING.reference,
    });
  }
  for (const { namespace, line } of xml.paddedNamespaces?.slice(0, MAX_LISTED_FAULTS) ?? []) {
    const message = `The namespace ${quote(namespace)} is padded with white space, so a server may not know it.`;
    yield createFinding(XML_FORM, { message, file, line });
  }
}

function* checkStructure(file: string, root: XmlElement, kind: ModelledKind, rule: Rule): Iterable<RawFinding> {
  const schema = root.name === ROOT_NAMES[kind] ? findSchema(root) : undefined;
  if (!schema) {
    yield createFinding(rule, {
      message: describeUnknownRoot(root, kind),
      file,
      line: root.line,
      reference: undefined,
    });
    return;
  }
  yield* checkSchema(file, root, schema, rule);
}

export function* checkSchema(file: string, root: XmlElement, schema: Schema, rule: Rule): Iterable<RawFinding> {
  const { reference } = schema;
  const counters = { invalid: new FaultCounter(), slip: new FaultCounter(), irregular: new FaultCounter() };
  validate(root, schema, (departure) => counters[departure.kind].add(departure));
  for (const each of counters.invalid.summarize()) yield createFinding(rule, { ...each, file, reference });
  for (const each of counters.slip.summarize()) yield createFinding(XML_FORM, { ...each, file, reference });
  for (const each of counters.irregular.summarize()) yield createFinding(XML_FORM, { ...each, file });
}

function describeUnknownRoot({ name, namespace }: XmlElement, kind: ModelledKind): string {
  const [noun, wanted] = [NOUNS[kind], ROOT_NAMES[kind]];
  if (name !== wanted)
    return `The root element is ${quote(name)}, which is not that of a ${noun}: it must be ${wanted}.`;
  const known = listNamespaces(name).map((each) => `"${each}"`);
  const where = namespace ? `the unknown namespace ${quote(namespace)}` : 'no namespace';
  return `The ${noun} is in ${where}. It must be in ${formatList(known, known.length, 'or')}.`;
}

/** Lists each different fault once, with the number of its repeats. */
class FaultCounter {
  readonly #firsts = new Map<string, { line: number; repeats: number }>();
  #rest?: { line: number; count: number };

  add({ message, line }: Pick<Departure, 'message' | 'line'>): void {
    const first = this.#firsts.get(message);
    if (first) first.repeats++;
    else if (this.#firsts.size < MAX_LISTED_FAULTS) this.#firsts.set(message, { line, repeats: 0 });
    else this.#rest = { line: this.#rest?.line ?? line, count: (this.#rest?.count ?? 0) + 1 };
  }

  *summarize(): Iterable<{ message: string; line: number }> {
    for (const [message, { line, repeats }] of this.#firsts) {
      const more = repeats ? ` The same is true in ${pluralize(repeats, 'more place')}.` : '';
      yield { message: message + more, line };
    }
    const rest = this.#rest;
    if (rest) yield { message: `Not listed: ${pluralize(rest.count, 'more fault')} of structure.`, line: rest.line };
  }
}

export const XML_CHECK: Check = { rules: [XML_MALFORMED, XML_SCHEMA, XML_ENCODING, XML_FORM], run: checkDocuments };
