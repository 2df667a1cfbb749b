// The structure of a cinema subtitle document. The schemas of both standards are loose, so only what matters is asked.
import { formatList, quote } from '../../base/words.js';
import {
  type Cue,
  MAX_POSITION,
  readDecimal,
  type SubtitleDialect,
  VERTICAL_ALIGNMENTS,
} from '../../package/subtitle/cues.js';
import { child, descendants, integerOf, lineOf, rationalOf, textOf } from '../../xml/element.js';
import { XML_FORM } from '../delivery/xml.js';
import type { RawFinding } from '../rule.js';
import { ALWAYS_INFO } from '../specs/grades.js';
import { SUBTITLE_EMPTY, SUBTITLE_SCHEMA } from './codes.js';
import { type CinemaText, reportEachCue, reportInText } from './document.js';
import { SUBTITLE_IDENTITY } from './rules.js';

interface DialectModel {
  namespace: RegExp;
  /** In order. `?` marks one that is optional, and `*` one that may also repeat. */
  header: string[];
  /** Horizontal and vertical alignment, then the positions. */
  attributes: [string, string, ...string[]];
  reference: string;
}

const MODELS: Record<SubtitleDialect, DialectModel> = {
  smpte: {
    namespace: /^http:\/\/www\.smpte-ra\.org\/schemas\/428-7\/(2007|2010|2014)\/DCST$/,
    header:
      'Id ContentTitleText AnnotationText? IssueDate ReelNumber? Language? EditRate TimeCodeRate StartTime? DisplayType? LoadFont* SubtitleList'.split(
        ' ',
      ),
    attributes: ['Halign', 'Valign', 'Hposition', 'Vposition', 'Zposition'],
    reference: 'ST 428-7 5, 6',
  },
  interop: {
    namespace: /^$/,
    header: 'SubtitleID MovieTitle ReelNumber Language LoadFont*'.split(' '),
    attributes: ['HAlign', 'VAlign', 'HPosition', 'VPosition', 'ZPosition'],
    reference: 'CineCanvas 2',
  },
};

const ALIGNMENTS = [['left', 'center', 'right'], VERTICAL_ALIGNMENTS];
const SKIPPED = 'Its other rules were not applied.';

/** What a document lacks, without which it cannot be judged. */
export function* checkRequired(text: CinemaText): Iterable<RawFinding> {
  const { root, dialect, location } = text;
  const { header, reference } = MODELS[dialect];
  const absent = header.filter((name) => /\w$/.test(name) && !child(root, name));
  if (absent.length > 0) {
    const isOnlyId = absent.length === 1 && absent[0] === header[0];
    const causedBy = isOnlyId ? [{ code: SUBTITLE_IDENTITY.code, file: location.file, package: location.package }] : [];
    const message = `The document has no ${formatList(absent, 9, 'or')}. ${SKIPPED}`;
    yield reportInText(text, SUBTITLE_SCHEMA, message, {
      line: text.wrapper ? undefined : root.line,
      reference,
      causedBy,
    });
  } else if (dialect === 'smpte') {
    const unread = [!rationalOf(root, 'EditRate') && 'EditRate', !integerOf(root, 'TimeCodeRate', 1) && 'TimeCodeRate'];
    for (const name of unread.filter((each) => each !== false)) {
      const message = `${name} is ${quote(textOf(root, name) ?? '', 40)}, which is no rate. ${SKIPPED}`;
      yield reportInText(text, SUBTITLE_SCHEMA, message, { line: lineOf(root, name), reference });
    }
  }
  const describe = ({ element }: Cue): string | undefined => {
    const name = ['TimeIn', 'TimeOut'].find((each) => element.attributes[each] === undefined);
    return name && `has no ${name}, so the other rules were not applied to the document`;
  };
  yield* reportEachCue(text, SUBTITLE_SCHEMA, describe, { reference });
}

function* checkHeader(text: CinemaText): Iterable<RawFinding> {
  const { root, dialect } = text;
  const { namespace, header, reference } = MODELS[dialect];
  if (!namespace.test(root.namespace)) {
    const where = root.namespace ? `the unknown namespace ${quote(root.namespace)}` : 'no namespace';
    yield reportInText(text, SUBTITLE_SCHEMA, `${root.name} is in ${where}.`, { line: root.line, reference });
  }
  const names = header.map((entry) => entry.replace(/\W$/, ''));
  let last = { rank: -1, name: '' };
  for (const { name, line } of root.children) {
    const rank = name === 'Font' || name === 'Subtitle' ? names.length : names.indexOf(name);
    const mayRepeat = header[rank]?.endsWith('*') ?? dialect === 'interop';
    const isStray = rank < 0 || (rank === names.length && dialect === 'smpte');
    if (!isStray && (rank > last.rank || (rank === last.rank && mayRepeat))) {
      last = { rank, name };
      continue;
    }
    const fault = isStray
      ? 'does not belong in the header'
      : rank === last.rank
        ? 'is there twice'
        : `must come before ${last.name}`;
    yield reportInText(text, SUBTITLE_SCHEMA, `The element ${quote(name, 40)} ${fault}.`, { line, reference });
    break;
  }
  const [right, wrong] = dialect === 'smpte' ? ['ID', 'Id'] : ['Id', 'ID'];
  const misspelt = [...descendants(root)].find(({ name, attributes }) => name.endsWith('Font') && wrong in attributes);
  if (misspelt) {
    const message = `A ${misspelt.name} has the attribute ${wrong}, which this standard spells ${right}.`;
    yield reportInText(text, SUBTITLE_SCHEMA, message, { line: misspelt.line, reference });
  }
  const id = child(root, 'Id');
  if (dialect === 'smpte' && id && /^[\da-f-]{36}$/i.test(id.text))
    yield reportInText(text, XML_FORM, 'The Id of the subtitle document lacks urn:uuid:.', {
      line: id.line,
      reference: 'ST 428-7',
    });
}

function describeAttributes(written: Record<string, string>, { attributes }: DialectModel): string | undefined {
  for (const [name, value] of Object.entries(written)) {
    const index = attributes.findIndex((each) => each.toLowerCase() === name.toLowerCase());
    if (index < 0) continue;
    if (name !== attributes[index]) return `has the attribute ${name}, which this standard spells ${attributes[index]}`;
    const words = ALIGNMENTS[index];
    if (words ? words.includes(value.trim()) : Math.abs(readDecimal(value)) <= MAX_POSITION) continue;
    const allowed = words ? formatList(words, 3, 'or') : `a number from -${MAX_POSITION} to ${MAX_POSITION}`;
    return `has the ${name} ${quote(value, 20)}, which is not ${allowed}`;
  }
  return undefined;
}

export function* checkStructure(text: CinemaText): Iterable<RawFinding> {
  const model = MODELS[text.dialect];
  yield* checkHeader(text);
  const describe = ({ texts, images }: Cue): string | undefined =>
    texts.length + images.length === 0
      ? 'has no Text and no Image'
      : [...texts, ...images].map(({ element }) => describeAttributes(element.attributes, model)).find(Boolean);
  yield* reportEachCue(text, SUBTITLE_SCHEMA, describe, { reference: model.reference });
  if (text.cues.length === 0) yield reportInText(text, SUBTITLE_EMPTY, 'The document has no cue.');
  const hasEmpty = ({ texts }: Cue): string | false => texts.some((part) => part.text === '') && 'has an empty Text';
  yield* reportEachCue(text, SUBTITLE_EMPTY, hasEmpty, ALWAYS_INFO);
}
