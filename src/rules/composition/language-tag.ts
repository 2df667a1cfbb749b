// Language tags and region subtags (RFC 5646), by IANA's registry. This file is loaded only when there is one to check.
import { parse } from 'bcp-47';
import extlangs from 'language-subtag-registry/data/json/extlang.json' with { type: 'json' };
import languages from 'language-subtag-registry/data/json/language.json' with { type: 'json' };
import regions from 'language-subtag-registry/data/json/region.json' with { type: 'json' };
import scripts from 'language-subtag-registry/data/json/script.json' with { type: 'json' };
import variants from 'language-subtag-registry/data/json/variant.json' with { type: 'json' };
import { findShortForm } from '../../base/languages.js';

/** ST 429-16 Annex A. It also lists CMN and NAN, which are the right tags too, as letter case does not count. */
const OBSOLETE = new Map([
  ['qms', 'cmn-Hans'],
  ['qmt', 'cmn-Hant'],
  ['qtm', 'cmn-TW'],
  ['qfc', 'fr-CA'],
  ['ind', 'id'],
  ['msa', 'zlm'],
  ['qbp', 'pt-BR'],
  ['qsa', 'es-AR'],
  ['las', 'es-419'],
  ['qsm', 'es-MX'],
]);

const MAX_TAG_LENGTH = 255;

/** The subtags for private use are in the registry as ranges, such as `qaa..qtz`. */
function createSubtagTest(registry: object): (subtag: string) => boolean {
  let ranges: string[][] | undefined;
  return (written) => {
    const subtag = written.toLowerCase();
    if (!/^[a-z\d]+$/.test(subtag)) return false;
    if (Object.hasOwn(registry, subtag)) return true;
    ranges ??= Object.keys(registry).flatMap((key) => (key.includes('..') ? [key.split('..')] : []));
    return ranges.some(
      ([first = '', last = '']) => subtag.length === first.length && subtag >= first && subtag <= last,
    );
  };
}

const isLanguage = createSubtagTest(languages);
const isExtlang = createSubtagTest(extlangs);
const isScript = createSubtagTest(scripts);
const isVariant = createSubtagTest(variants);
export const isRegion = createSubtagTest(regions);

function parseTag(text: string): ReturnType<typeof parse> {
  const tag = text.length > MAX_TAG_LENGTH ? undefined : parse(text.toLowerCase());
  return tag?.type === 'language' && tag.language.length > 3 ? undefined : tag;
}

/** Whether it has the form of a tag, whatever the registry says of its parts. */
export function isWellFormed(text: string): boolean {
  return !!parseTag(text);
}

/** Why a tag is not valid, as the end of a sentence; undefined if it is valid. */
export function findTagFault(text: string): string | undefined {
  const tag = parseTag(text);
  if (!tag) return 'is not a language tag, such as en or fr-CA';
  if (tag.type !== 'language') return undefined;
  const { language, extendedLanguageSubtags, script, region } = tag;
  if (OBSOLETE.has(language)) return `is an obsolete code: the tag is ${OBSOLETE.get(language)}`;
  if (!isLanguage(language) || !extendedLanguageSubtags.every(isExtlang)) {
    const short = isLanguage(language) ? undefined : findShortForm(language);
    return short
      ? `is not a valid tag: that language is written ${short}`
      : 'does not start with a registered language';
  }
  if (script && !isScript(script)) return 'does not have a registered script';
  if (region && !isRegion(region)) return 'does not have a registered region';
  return tag.variants.every(isVariant) ? undefined : 'ends in a variant that is not registered';
}
