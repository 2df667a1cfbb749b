// The names of the languages that films are most often subtitled in.

/** A tag, its English name, and other names that Interop subtitles give it. */
const TABLE = `af Afrikaans, ar Arabic, be Belarusian, bg Bulgarian, bn Bengali, bs Bosnian, ca Catalan Català,
cmn Mandarin, cs Czech Čeština, cy Welsh, da Danish Dansk, de German Deutsch, el Greek, en English,
es Spanish Español Espanol Castellano, et Estonian, eu Basque Euskara, fa Persian Farsi, fi Finnish Suomi,
fr French Français Francais, ga Irish, gl Galician, he Hebrew, hi Hindi, hr Croatian, hu Hungarian Magyar, hy Armenian,
id Indonesian, is Icelandic, it Italian Italiano, ja Japanese, ka Georgian, kk Kazakh, kn Kannada, ko Korean,
lt Lithuanian, lv Latvian, mk Macedonian, ml Malayalam, mn Mongolian, mr Marathi, ms Malay, nl Dutch Nederlands,
no Norwegian Norsk, nb Norwegian, pa Punjabi, pl Polish Polski, pt Portuguese Português Portugues, ro Romanian,
ru Russian, sk Slovak, sl Slovenian, sq Albanian, sr Serbian, sv Swedish Svenska, sw Swahili, ta Tamil, te Telugu,
th Thai, tl Tagalog, tr Turkish Türkçe, uk Ukrainian, ur Urdu, vi Vietnamese, yue Cantonese, zh Chinese`;

const ROWS = TABLE.split(/,\s+/).map((row) => row.split(' '));
const TAG = /^[a-z]{2,3}(?:-[a-z\d]{1,8}){0,8}$/;

/** RFC 5646's tag for a language that is not known. */
export const UNDETERMINED = 'und';

/** The two-letter subtag of a language that is given by three letters, if it has one: `fr` for `fra` or `fre`. */
export function findShortForm(language: string): string | undefined {
  if (!/^[a-z]{3}$/.test(language) || ROWS.some(([tag]) => tag === language)) return undefined;
  // Intl is slow to start, but such tags are rare.
  return /^[a-z]{2}\b/.exec(Intl.getCanonicalLocales(language)[0] ?? '')?.[0];
}

/** `EN_gb` → `en-GB`, `English` and `eng` → `en`. Undefined if the text names no language. */
export function toLanguageTag(written: string | undefined): string | undefined {
  const text = (written ?? '').trim().toLowerCase().replaceAll('_', '-');
  if (text === UNDETERMINED) return undefined;
  if (!TAG.test(text)) return ROWS.find((row) => row.some((name) => name.toLowerCase() === text))?.[0];
  return text
    .replace(/^[a-z]{3}\b/, (language) => findShortForm(language) ?? language)
    .replace(/-[a-z]{2}\b/, (region) => region.toUpperCase())
    .replace(/-[a-z](?=[a-z]{3}\b)/, (script) => script.toUpperCase());
}

/** `en` → `English`, `pt-BR` → `Portuguese (BR)`. Any other tag stays as it is. */
export function nameLanguage(tag: string): string {
  const [language = '', ...rest] = tag.split('-');
  const name = ROWS.find(([each]) => each === language.toLowerCase())?.[1];
  return name && rest.length > 0 ? `${name} (${rest.join('-')})` : (name ?? tag);
}

/** The languages that cinemas also call by the name of the larger one that they belong to. */
const MACROLANGUAGES = new Map(Object.entries({ cmn: 'zh', yue: 'zh', nan: 'zh', nb: 'no', nn: 'no', zlm: 'ms' }));

/** Whether the first subtags of two tags name one language. */
export function isSameLanguage(...tags: [string, string]): boolean {
  const [a = '', b = ''] = tags.map((tag) => (toLanguageTag(tag) ?? tag.toLowerCase()).split('-')[0]);
  return a === b || MACROLANGUAGES.get(a) === b || MACROLANGUAGES.get(b) === a;
}
