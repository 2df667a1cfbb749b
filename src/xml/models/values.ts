import { describeLabelIrregularity } from '../element.js';
import { NS } from '../namespaces.js';
import { type Attribute, type SequenceModel, type SimpleType, sequencesIn, type TextModel } from './types.js';

export function defineText(expects: string, test: RegExp | ((text: string) => boolean)): TextModel {
  return { value: { expects, accepts: test instanceof RegExp ? (each) => test.test(each) : test } };
}

export function oneOf(...words: string[]): SimpleType {
  return { expects: `one of ${words.join(', ')}`, accepts: (each) => words.includes(each) };
}

export function addAttributes(model: TextModel, attributes: Record<string, Attribute>): TextModel {
  return { ...model, attributes };
}

export function allowEmpty({ value }: TextModel): TextModel {
  return defineText(value.expects, (each) => each === '' || value.accepts(each));
}

// The schemas allow larger numbers, but no real count or size needs them, and the other checks could not use them.
function defineInteger(expects: string, least: number): TextModel {
  const accepts = (each: string): boolean => /^[+-]?\d+$/.test(each) && Number.isSafeInteger(+each) && +each >= least;
  return defineText(`${expects}, of at most 15 digits`, accepts);
}

function isDateTime(value: string): boolean {
  const match = DATE_TIME_FORM.exec(value);
  if (!match) return false;
  const [year = 0, month = 0, day = 0] = match.slice(1, 4).map(Number);
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = [31, leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1] ?? 0;
  return year > 0 && day >= 1 && day <= days;
}

function isBase64(value: string): boolean {
  const digits = value.replace(/\s+/g, '');
  return Buffer.from(digits, 'base64').toString('base64') === digits;
}

const DATE_TIME_FORM =
  /^(\d{4})-(\d\d)-(\d\d)T(([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?|24:00:00(\.0+)?)(Z|[+-]((0\d|1[0-3]):[0-5]\d|14:00))?$/;
const DECIMAL_FORM = /^[+-]?(\d+(\.\d*)?|\.\d+)$/;

export const STRING = defineText('text', () => true);
export const WORDS = defineText('a list of one item or more', /\S/);
export const BOOLEAN = defineText('true or false', /^(true|false|1|0)$/);
export const INTEGER = defineInteger('a whole number', Number.MIN_SAFE_INTEGER);
export const COUNT = defineInteger('a whole number, 0 or more', 0);
export const POSITIVE = defineInteger('a whole number, 1 or more', 1);
export const DECIMAL = defineText('a decimal number, such as 1.85', DECIMAL_FORM);
export const POSITIVE_DECIMAL = defineText('a decimal number above 0', (each) => DECIMAL_FORM.test(each) && +each > 0);
export const RATE = defineText(
  'two whole numbers above 0 with a space between, such as "24 1"',
  /^\+?(?!0+\s)\d{1,19}\s+\+?(?!0+$)\d{1,19}$/,
);
export const RATIO = defineText('two whole numbers with a space between, such as "1998 1080"', /^[+-]?\d+\s+[+-]?\d+$/);
export const DATE_TIME = defineText('a date and time in the form 2026-03-02T10:00:00+00:00', isDateTime);
export const BASE64 = defineText('base64', isBase64);
/** The schemas allow an empty digest, but that would leave a file unchecked. */
export const DIGEST = defineText('a digest in base64', (each) => each !== '' && isBase64(each));
export const LANGUAGE = defineText(
  'a language tag, such as en or fr-CA',
  (each) => each.length < 256 && /^[a-z]{1,8}(-[a-z\d]{1,8})*$/i.test(each),
);
export const UUID: TextModel = {
  value: {
    expects: 'urn:uuid: followed by a UUID',
    accepts: (each) => /^urn:uuid:[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(each),
    identifier: true,
  },
};

export const LABEL: TextModel = {
  value: {
    ...STRING.value,
    irregularity: (each) =>
      each ? describeLabelIrregularity(each) : 'is empty, so it was not compared with the track file',
  },
};

export const XML_LANG = `{${NS.xml}}lang`;
export const USER_TEXT = addAttributes(STRING, { language: LANGUAGE });
export const INTEROP_TEXT = addAttributes(STRING, { [XML_LANG]: allowEmpty(LANGUAGE) });
export const SCOPED = addAttributes(STRING, { scope: STRING });

export const DIGEST_METHOD: SequenceModel = {
  particles: [],
  extensionsTo: NS.dsig,
  attributes: { Algorithm: { ...STRING, required: true } },
};

/** Adds the Signer and Signature that end a playlist or a packing list. The signature checks judge their content. */
export function allowSignature(namespace: string, model: SequenceModel): SequenceModel {
  const withSigner = sequencesIn(namespace)({ 'Signer?': 'anything' }, model);
  return sequencesIn(NS.dsig)({ 'Signature?': 'anything' }, withSigner);
}
