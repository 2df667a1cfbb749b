// Compares each claim of an ISDCF title with the composition.
import { matchesLabel } from '../../../klv/label.js';
import { isSameLanguage, toLanguageTag } from '../../base/languages.js';
import { toNumber } from '../../base/rational.js';
import { soundfieldOf } from '../../base/soundfields.js';
import { formatList, pluralize, quote } from '../../base/words.js';
import { ATMOS_CODING } from '../../mxf/mappings.js';
import type { Composition, Resource } from '../../package/composition.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { resourcesOf } from '../../package/playback.js';
import { lineOf, textOf } from '../../xml/element.js';
import { createDcpCheck } from '../composition/check.js';
import { findResourceFile } from '../composition/resource-facts.js';
import { findLanguage, summarizeScreening } from '../composition/screening.js';
import { formatDecimal } from '../composition/wording.js';
import type { Context, DocumentFinding } from '../rule.js';
import { ISDCF_WARNING } from '../specs/grades.js';
import { isClosedText } from '../subtitle/tracks.js';
import * as RULE from './rules.js';
import { CONTENT_TYPES, FIELD_COUNT, type IsdcfTitle, LANGUAGE_TOKENS, readTitle } from './title.js';

interface Subject extends ReturnType<typeof summarizeScreening> {
  title: IsdcfTitle;
  composition: Composition;
  resources: Resource[];
  context: Context;
}

type Findings = Iterable<DocumentFinding>;

const MAX_FILM_LENGTH = 14;
const SHAPES = [
  { token: 'F', name: 'Flat', ratio: 1.85 },
  { token: 'S', name: 'Scope', ratio: 2.39 },
  { token: 'C', name: 'the full container', ratio: 1.9 },
];
const RATES = [24, 25, 30, 48, 50, 60, 96, 100, 120];
/** The channels that each token needs. */
const CHANNELS = new Map(Object.entries({ 10: 1, 20: 2, 21: 3, 51: 6, 61: 7, 71: 8, HI: 7, VI: 8 }));

function isRealDate(text: string): boolean {
  const iso = text.replace(/^(\d{4})(\d\d)/, '$1-$2-');
  return !Number.isNaN(Date.parse(iso)) && new Date(iso).toISOString().startsWith(iso);
}

function* checkForm({ title }: Subject): Findings {
  const { fieldCount, film, shape, resolution, standard, date } = title;
  const known = { 'shape (F, S or C)': shape, 'resolution (2K or 4K)': resolution, 'date (YYYYMMDD)': date };
  const lacking = Object.entries({
    ...known,
    'standard (SMPTE or IOP)': standard,
    'package type (OV or VF)': title.package,
  })
    .filter(([, value]) => value === undefined)
    .map(([name]) => name);
  const faults = [
    fieldCount !== FIELD_COUNT && `it has ${pluralize(fieldCount, 'field')}, not ${FIELD_COUNT}`,
    film.length > MAX_FILM_LENGTH &&
      `the name of the film has ${film.length} characters, but the limit is ${MAX_FILM_LENGTH}`,
    !/^[a-z\d-]+$/i.test(film) && 'the name of the film is not made of letters, digits and hyphens',
    lacking.length > 0 && `it has no ${formatList(lacking, 5, 'or')}`,
    date !== undefined && !isRealDate(date) && `${date} is not a date`,
  ].filter((fault) => fault !== false);
  if (faults.length === 0) return;
  yield {
    rule: RULE.NAME_FORM,
    message: `The title bends the naming convention: ${faults.join('; ')}.`,
    ...ISDCF_WARNING,
  };
}

function* checkKind({ title: { type }, composition }: Subject): Findings {
  const [expected, actual] = [CONTENT_TYPES[type], textOf(composition.element, 'ContentKind')];
  if (!expected || actual === undefined || actual.toLowerCase() === expected) return;
  const message = `The title says ${type} (${expected}), but ContentKind is ${quote(actual)}.`;
  yield { rule: RULE.NAME_KIND, message, expected, actual: actual.slice(0, 100) };
}

function* checkPicture({ title, screening, storedSize }: Subject): Findings {
  const rule = RULE.NAME_PICTURE;
  const { resolution: actual, stereoscopic } = screening;
  if (title.resolution && actual && title.resolution !== actual) {
    const message = `The title says ${title.resolution}, but the picture is ${actual}.`;
    yield { rule, message, expected: title.resolution, actual };
  }
  if (stereoscopic !== null && stereoscopic !== title.is3D) {
    const message = stereoscopic
      ? 'The picture is 3D, but the title does not say so.'
      : 'The title says 3D, but the picture is 2D.';
    yield { rule, message, expected: title.is3D ? '3D' : '2D', actual: stereoscopic ? '3D' : '2D' };
  }
  const claimed = SHAPES.find(({ token }) => token === title.shape);
  if (!claimed || !storedSize) return;
  const { width, height } = storedSize;
  const measureGap = ({ ratio }: typeof claimed): number => Math.abs(ratio - width / height);
  const nearest = SHAPES.reduce((best, each) => (measureGap(each) < measureGap(best) ? each : best));
  if (nearest === claimed) return;
  const message = `The title says ${claimed.token} (${claimed.name}), but the picture is ${width}x${height}, which is ${nearest.token} (${nearest.name}).`;
  yield { rule, message, expected: claimed.token, actual: nearest.token };
}

function* checkRate({ title: { numbers, hasVersion }, composition: { editRate: actual } }: Subject): Findings {
  if (!actual) return;
  const claims = numbers.slice(Number(hasVersion)).filter((number) => RATES.includes(number));
  const end = `the picture has ${formatDecimal(actual)} frames a second`;
  if (claims.length > 0 && !claims.includes(toNumber(actual))) {
    const message = `The title gives the rate ${claims[0]}, but ${end}.`;
    yield { rule: RULE.NAME_RATE, message, expected: `${claims[0]}/1`, actual };
  } else if (actual !== '24/1' && !numbers.includes(toNumber(actual))) {
    yield {
      rule: RULE.NAME_RATE,
      message: `The title gives no rate, which means 24, but ${end}.`,
      actual,
      ...ISDCF_WARNING,
    };
  }
}

function isImmersive({ kind, dataEssenceCoding: coding }: Resource): boolean {
  return coding === undefined ? kind === 'immersive-audio' : matchesLabel(coding, ATMOS_CODING);
}

function* checkSound({ title: { sound: tokens }, composition, resources, context, soundChannels }: Subject): Findings {
  if (!tokens) return;
  const rule = RULE.NAME_SOUND;
  const sounds = resources.filter(({ kind }) => kind === 'sound');
  const actual = sounds.length === 0 ? 0 : soundChannels;
  const greedy = tokens.find((token) => actual !== null && (CHANNELS.get(token) ?? 0) > actual);
  const fields = ['51', '71'].filter((token) => tokens.includes(token));
  const declared = [
    textOf(findMetadataAsset(composition)?.element, 'MainSoundConfiguration')?.split('/')[0],
    ...sounds.map((each) => findResourceFile(context, each)?.track.sound?.soundfield),
  ].map((symbol) => soundfieldOf(symbol)?.name);
  const other = fields[0] === '51' ? '7.1' : '5.1';
  if (greedy) {
    const expected = CHANNELS.get(greedy) ?? 0;
    const message = `The title says ${greedy}, which needs ${pluralize(expected, 'channel')}, but the sound has ${actual}.`;
    yield { rule, message, expected, actual };
  } else if (fields.length === 1 && declared.includes(other)) {
    const message = `The title says ${fields[0]}, but the sound is ${other}.`;
    yield { rule, message, expected: soundfieldOf(fields[0])?.name, actual: other };
  }
  const claim = tokens.find((token) => token === 'ATMOS' || token === 'IAB');
  const hasTrack = resources.some(isImmersive);
  if (claim && !hasTrack) yield { rule, message: `The title says ${claim}, but there is no immersive audio track.` };
  if (!claim && hasTrack && !tokens.includes('AURO') && !tokens.includes('DTSX'))
    yield {
      rule,
      message: 'There is an immersive audio track, but the title does not say IAB or Atmos.',
      ...ISDCF_WARNING,
    };
}

/** Whether a language token claims a track. Text that is part of the picture is written in small letters. */
const claimsTrack = (token: string): boolean => token !== 'XX' && token === token.toUpperCase();

function* checkText({ title: { languages, captions }, resources }: Subject): Findings {
  const rule = RULE.NAME_TEXT;
  const texts = resources.filter(({ kind }) => kind === 'timed-text');
  const [, second = 'XX', ...others] = languages ?? [];
  const [hasCcap, hasOcap] = ['CCAP', 'OCAP'].map((claim) => captions.some((token) => token.toUpperCase() === claim));
  const isBurntIn = !captions.includes('OCAP') || second !== second.toUpperCase();
  if (hasCcap && !texts.some(isClosedText))
    yield { rule, message: 'The title says CCAP, but there are no closed captions.' };
  else if (claimsTrack(second) && texts.length === 0) {
    const message = `The title says that there are subtitles in ${second}, but there is no subtitle track. Subtitles that are part of the picture are written ${second.toLowerCase()}.`;
    yield { rule, message };
  } else if (!isBurntIn && texts.every(isClosedText))
    yield { rule, message: 'The title says OCAP, but there are no open captions or subtitles.' };
  if (!languages) return;
  if (texts.some(({ name }) => name === 'MainSubtitle') && !hasOcap && ![second, ...others].some(claimsTrack))
    yield {
      rule,
      message: 'There is a subtitle track, but the title names no language for it in capitals.',
      ...ISDCF_WARNING,
    };
  if (texts.some(({ name }) => name.endsWith('ClosedCaption')) && !hasCcap)
    yield { rule, message: 'There are closed captions, but the title does not say CCAP.', ...ISDCF_WARNING };
}

/** Undefined where it cannot be told: ISDCF has codes of its own, and keeps adding to them. */
function readLanguage(token: string): string | undefined {
  const upper = token.toUpperCase();
  return LANGUAGE_TOKENS.get(upper) ?? (upper.length === 2 && upper !== 'XX' ? upper.toLowerCase() : undefined);
}

function* checkLanguages({ title: { languages = [] }, composition, resources, context }: Subject): Findings {
  const [spoken, ...later] = languages;
  if (composition.standard !== 'smpte' || spoken === undefined) return;
  const tagsOf = (name: string, read: (resource: Resource) => string | undefined): string[] =>
    resources.flatMap((each) => (each.name === name && read(each)) || []);
  const readOwn = ({ element }: Resource): string | undefined => toLanguageTag(textOf(element, 'Language'));
  const claims: [noun: string, tokens: string[], tags: string[]][] = [
    ['sound', [spoken], tagsOf('MainSound', readOwn)],
    [
      'subtitles',
      later.filter(claimsTrack),
      tagsOf('MainSubtitle', (each) => readOwn(each) ?? findLanguage(context, each)),
    ],
  ];
  for (const [noun, tokens, tags] of claims) {
    const named = tokens.flatMap((token) => readLanguage(token) ?? []);
    // The first token is the likeliest to be this track's, so nothing can be said if that is not known.
    if (!readLanguage(tokens[0] ?? '') || !tags[0]) continue;
    // A logo reel may be in another language than the film.
    if (tags.some((tag) => named.some((language) => isSameLanguage(language, tag)))) continue;
    const message = `The title gives ${formatList(tokens)} for the ${noun}, but the playlist says ${tags[0]}.`;
    yield { rule: RULE.NAME_LANGUAGE, message, expected: tokens.join('-'), actual: tags[0] };
  }
}

function* checkPackage({ title, composition, screening: { versionFile } }: Subject): Findings {
  const rule = RULE.NAME_PACKAGE;
  const [actual, name] = composition.standard === 'smpte' ? ['SMPTE', 'SMPTE'] : ['IOP', 'Interop'];
  if (title.standard && title.standard !== actual) {
    const message = `The title says ${title.standard}, but the playlist is ${name}.`;
    yield { rule, message, expected: title.standard, actual };
  }
  if (title.package === 'OV' && versionFile)
    yield {
      rule,
      message: 'The title says OV, but the composition needs files of another package.',
      expected: 'OV',
      actual: 'VF',
    };
  if (title.package === 'VF' && versionFile === false) {
    const message = 'The title says VF, but the package has all the files that the composition needs.';
    yield { rule, message, expected: 'VF', actual: 'OV', ...ISDCF_WARNING };
  }
}

const CLAIM_CHECKS = [
  checkForm,
  checkKind,
  checkPicture,
  checkRate,
  checkSound,
  checkText,
  checkLanguages,
  checkPackage,
];

export const checkTitles = createDcpCheck([], function* (composition, context) {
  const line = lineOf(composition.element, 'ContentTitleText');
  const title = readTitle(composition.title);
  if (!title) {
    const message = `The title ${quote(composition.title)} does not follow the naming convention: it has no type, such as _FTR_ or _SHR_.`;
    yield { rule: RULE.NAME_FORM, message, line };
    return;
  }
  const resources = resourcesOf(composition);
  const subject = { title, composition, resources, context, ...summarizeScreening(context, composition) };
  for (const check of CLAIM_CHECKS) for (const found of check(subject)) yield { ...found, line };
}).run;
