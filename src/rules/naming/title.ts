// Reads a title in ISDCF's naming convention. Real titles bend the form, so each field is found by what it holds.
//
//   GreyCard_FTR-1_F_EN-FR-EN-CCAP_FR-TP_51_2K_RCK_20260302_RCK_SMPTE_OV
//   title, type, shape, language, territory, sound, resolution, studio, date, facility, standard, package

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
  /** CCAP and OCAP, as written, from the language field or the sound field. */
  captions: string[];
  sound?: string[];
  resolution?: string;
  date?: string;
  standard?: string;
  package?: string;
  is3D: boolean;
}

const TYPE = new RegExp(`^(${Object.keys(CONTENT_TYPES).join('|')})(\\d*)$`, 'i');
const CAPTIONS = /^[CO]CAP$/i;
/** Tokens that only a sound field has. HI and VI are languages too. */
const SOUND = /^(10|20|21|51|61|71|MOS|ATMOS|IAB|AURO|DTSX|DBOX)$/i;
const ACCESS = /^(HI|VI|SL|[CO]CAP)$/i;
/** Language, territory and sound. */
const MIDDLE_FIELDS = 3;

type Field = string[];

const upper = (token: string): string => token.toUpperCase();
const findToken = (field: Field | undefined, pattern: RegExp): string | undefined =>
  field?.map(upper).find((token) => pattern.test(token));

/** A rating such as FR-10 has a sound token too, but it starts with a territory, and comes right after the language. */
function findSoundField(fields: Field[]): Field | undefined {
  return fields.findLast((field, i) => {
    const [first = ''] = field;
    if (SOUND.test(first) || (ACCESS.test(first) && field.some((token) => SOUND.test(token)))) return true;
    return i > 0 && field.some((token) => SOUND.test(token) || ACCESS.test(token));
  });
}

/** Undefined if no field is a known type. */
export function readTitle(text: string): IsdcfTitle | undefined {
  const fields = text.split('_').map((field) => field.split('-'));
  const hasType = (field: Field): boolean => field.some((token) => TYPE.test(token));
  // The film's own name may hold a word that is a type too.
  const later = fields.findIndex((field, i) => i > 0 && hasType(field));
  const typeAt = later < 0 ? fields.findIndex(hasType) : later;
  const typeField = fields[typeAt];
  const [, type, version] = TYPE.exec(findToken(typeField, TYPE) ?? '') ?? [];
  if (!typeField || !type) return undefined;

  const rest = fields.slice(typeAt + 1);
  const shape = rest[0]?.every((token) => /^([FSC]|\d+|[23]D)$/i.test(token))
    ? findToken(rest[0], /^[FSC]$/)
    : undefined;
  const resolutionAt = rest.findIndex((field) => findToken(field, /^[24]K$/));
  // A shape that is not known still stands in its place.
  const isShapeThere = shape !== undefined || resolutionAt > MIDDLE_FIELDS || fields.length === FIELD_COUNT;
  const start = Number(isShapeThere);
  const end = resolutionAt < 0 ? start + MIDDLE_FIELDS : resolutionAt;
  const middle = rest.slice(start, end);
  const isLanguage = middle[0]?.every((token) => /^[a-z]{2,4}$/i.test(token) && !SOUND.test(token));
  const language = isLanguage ? middle[0] : undefined;
  const sound = findSoundField(language ? middle.slice(1) : middle);
  // Read from the end, because a studio or a facility may have any code.
  const tail = rest.slice(resolutionAt < 0 ? start : resolutionAt).reverse();
  const findInTail = (pattern: RegExp): string | undefined => findToken(tail.flat(), pattern);
  return {
    fieldCount: fields.length,
    film: text.split('_').slice(0, typeAt).join('_'),
    type,
    numbers: typeField.flatMap((token) => (/^\d+(fps)?$/i.test(token) ? Number.parseInt(token, 10) : [])),
    hasVersion: !version,
    shape,
    languages: language?.filter((token) => !CAPTIONS.test(token)),
    captions: [...(language ?? []), ...(sound ?? [])].filter((token) => CAPTIONS.test(token)),
    sound: sound?.map(upper),
    resolution: findToken(rest[resolutionAt], /^[24]K$/),
    date: findInTail(/^\d{8}$/),
    standard: findInTail(/^(SMPTE|IOP)$/),
    package: findToken(tail[0], /^(OV|VF\d*)$/)?.slice(0, 2),
    is3D: [typeField, ...rest].some((field) => findToken(field, /^I?3D$/)),
  };
}
