// Reads a title in ISDCF's naming convention. Real titles bend the form, so each field is found by what it holds.
//
//   GreyCard_FTR-1_F_EN-FR-EN-CCAP_FR-TP_51_2K_RCK_20260302_RCK_SMPTE_OV
//   title, type, shape, language, territory, sound, resolution, studio, date, facility, standard, package

import { nameLanguage } from '../../base/languages.js';

/** The ContentKind of each type. The types without one may have any. */
export const CONTENT_TYPES: Record<string, string | undefined> = {
  FTR: 'feature',
  TLR: 'trailer',
  TSR: 'teaser',
  TST: 'test',
  RTG: 'rating',
  ADV: 'advertisement',
  SHR: 'short',
  XSN: 'transitional',
  PSA: 'psa',
  POL: 'policy',
  CLP: undefined,
  PRO: undefined,
  STR: undefined,
  EPS: undefined,
  HLT: undefined,
  EVT: undefined,
};

export const FIELD_COUNT = 12;

/** A field is absent if it was not found. Tokens are in capitals, but for the languages, whose case has a meaning. */
export interface IsdcfTitle {
  fieldCount: number;
  film: string;
  type: string;
  /** The numbers of the type field, and whether the first of them is the version. */
  numbers: number[];
  hasVersion: boolean;
  shape?: string;
  /** The sound's, then those of subtitles and captions. */
  languages?: string[];
  /** CCAP and OCAP, as written, from any field between the shape and the resolution. */
  captions: string[];
  sound?: string[];
  resolution?: string;
  date?: string;
  standard?: string;
  package?: string;
  is3D: boolean;
}

/** The tokens that are not the first subtag of their language. */
export const LANGUAGE_TOKENS = new Map(
  Object.entries({
    es: 'LAS QSA QSM',
    fr: 'QFC',
    pt: 'QBP',
    nl: 'VLS',
    cmn: 'CMN QMS QMT QTM',
    id: 'IND',
    ms: 'MSA',
    cy: 'WEL',
    ky: 'KG',
  }).flatMap(([tag, tokens]) => tokens.split(' ').map((token) => [token, tag])),
);

const TYPE = new RegExp(`^(${Object.keys(CONTENT_TYPES).join('|')})(\\d*)$`, 'i');
const CAPTIONS = /^[CO]CAP$/i;
/** A language, a territory, or a rating in letters. */
const CODE = /^[a-z]{2,3}$/i;
/** Tokens that only a sound field has, but for ratings such as FR-10. HI and VI are languages too. */
const SOUND = /^(10|20|21|51|61|71|MOS|ATMOS|IAB|AURO|DTSX|DBOX)$/i;
const ACCESS = /^(HI|VI|SL|[CO]CAP)$/i;
const RESOLUTION = /^[24]K$/;
const DATE = /^\d{8}$/;
const STANDARD = /^(SMPTE|IOP)$/;
const PACKAGE = /^(OV|VF\d*)$/;

type Field = string[];

const upper = (token: string): string => token.toUpperCase();
const findToken = (field: Field | undefined, pattern: RegExp): string | undefined =>
  field?.map(upper).find((token) => pattern.test(token));

/** The film's own name may hold a word that is a type too, but seldom in capitals and in a field of its own. */
function findTypeField(fields: Field[]): number {
  const isType = (token = ''): boolean => TYPE.test(token);
  const tests: ((field: Field, index: number) => boolean)[] = [
    (field, index) => index > 0 && field.some((token) => isType(token) && token === upper(token)),
    (field, index) => index > 0 && field.some(isType),
    ([first]) => fields.length > 1 && isType(first),
  ];
  return tests.map((test) => fields.findIndex(test)).find((index) => index >= 0) ?? -1;
}

/** A rating may be one letter too, but then a territory comes before it. */
function findShape(field: Field): string | undefined {
  const token = findToken(field, /^([FSC]|[A-Z]{2,3})$/);
  return token?.length === 1 ? token : undefined;
}

/** For a title that has only one of the two fields: EN-FR gives languages, and UK-PG a territory and its rating. */
function isLanguageField(field: Field): boolean {
  const codes = field.filter((token) => CODE.test(token)).map(upper);
  const isKnown = (code: string): boolean => LANGUAGE_TOKENS.has(code) || nameLanguage(code) !== code;
  if (codes.includes('XX') || field.some((token) => CAPTIONS.test(token))) return true;
  return codes.every(isKnown) && (codes.length > 1 || codes[0] === 'EN');
}

/** Takes the fields between the shape and the resolution: languages, territory and sound. */
function readMiddle(fields: Field[]): Pick<IsdcfTitle, 'languages' | 'captions' | 'sound'> {
  const [coded, sounds]: [Field[], Field[]] = [[], []];
  for (const field of fields) {
    const [first = ''] = field;
    const startsWithCode = CODE.test(first) && !SOUND.test(first);
    const isSound = field.some((token) => SOUND.test(token))
      ? !startsWithCode || ACCESS.test(first) || coded.length > 1
      : field.every((token) => ACCESS.test(token)) && (coded.length > 0 || !startsWithCode);
    if (isSound) sounds.push(field);
    else if (startsWithCode) coded.push(field);
  }
  const [first, second] = coded;
  const language = first && (second || isLanguageField(first)) ? first : undefined;
  return {
    languages: language?.filter((token) => CODE.test(token)),
    captions: fields.flat().filter((token) => CAPTIONS.test(token)),
    sound: sounds.length > 0 ? sounds.flat().map(upper) : undefined,
  };
}

/** Undefined if no field is a known type. */
export function readTitle(text: string): IsdcfTitle | undefined {
  const fields = text.split('_').map((field) => field.split('-'));
  const typeAt = findTypeField(fields);
  const typeField = fields[typeAt];
  const [, type, version] = TYPE.exec(findToken(typeField, TYPE) ?? '') ?? [];
  if (!typeField || !type) return undefined;

  const rest = fields.slice(typeAt + 1);
  const tailAt = rest.findIndex((field) =>
    [RESOLUTION, DATE, STANDARD, PACKAGE].some((each) => findToken(field, each)),
  );
  const [head, tail] = tailAt < 0 ? [rest, []] : [rest.slice(0, tailAt), rest.slice(tailAt)];
  const shapeAt = head.findIndex(findShape);
  // The last is taken, because a studio or a facility may have any code.
  const findLast = (pattern: RegExp): string | undefined => findToken(tail.flat().reverse(), pattern);
  const standardAt = tail.findLastIndex((field) => findToken(field, STANDARD));
  // Older titles have 3D in the place of the standard.
  const marked = [
    typeField,
    ...head.slice(0, shapeAt + 1),
    ...tail.slice(0, 1),
    ...tail.slice(standardAt < 0 ? -2 : standardAt),
  ];
  return {
    fieldCount: fields.length,
    film: text.split('_').slice(0, typeAt).join('_'),
    type,
    numbers: typeField.flatMap((token) => (/^\d+(fps)?$/i.test(token) ? Number.parseInt(token, 10) : [])),
    hasVersion: !version,
    shape: findShape(head[shapeAt] ?? []),
    ...readMiddle(head.slice(shapeAt + 1)),
    resolution: findToken(tail.flat(), RESOLUTION),
    date: findLast(DATE),
    standard: findLast(STANDARD),
    package: findLast(PACKAGE)?.slice(0, 2),
    is3D: marked.some((field) => findToken(field, /^I?3D$/)),
  };
}
