// Language tags and region subtags (RFC 5646). The tables stay as text and are searched as text: nothing is built at
// start-up, and Intl, which is slow to load and accepts more than the registry does, is not needed.

/** Each two-letter language, then its three-letter ISO 639-2 codes, which a tag must not use. */
const LANGUAGES = `
  aa:aar ab:abk ae:ave af:afr ak:aka am:amh an:arg ar:ara as:asm av:ava ay:aym az:aze ba:bak be:bel bg:bul bh:bih
  bi:bis bm:bam bn:ben bo:bod:tib br:bre bs:bos ca:cat ce:che ch:cha co:cos cr:cre cs:ces:cze cu:chu cv:chv cy:cym:wel
  da:dan de:deu:ger dv:div dz:dzo ee:ewe el:ell:gre en:eng eo:epo es:spa et:est eu:eus:baq fa:fas:per ff:ful fi:fin
  fj:fij fo:fao fr:fra:fre fy:fry ga:gle gd:gla gl:glg gn:grn gu:guj gv:glv ha:hau he:heb hi:hin ho:hmo hr:hrv ht:hat
  hu:hun hy:hye:arm hz:her ia:ina id:ind ie:ile ig:ibo ii:iii ik:ipk io:ido is:isl:ice it:ita iu:iku ja:jpn jv:jav
  ka:kat:geo kg:kon ki:kik kj:kua kk:kaz kl:kal km:khm kn:kan ko:kor kr:kau ks:kas ku:kur kv:kom kw:cor ky:kir la:lat
  lb:ltz lg:lug li:lim ln:lin lo:lao lt:lit lu:lub lv:lav mg:mlg mh:mah mi:mri:mao mk:mkd:mac ml:mal mn:mon mr:mar
  ms:msa:may mt:mlt my:mya:bur na:nau nb:nob nd:nde ne:nep ng:ndo nl:nld:dut nn:nno no:nor nr:nbl nv:nav ny:nya oc:oci
  oj:oji om:orm or:ori os:oss pa:pan pi:pli pl:pol ps:pus pt:por qu:que rm:roh rn:run ro:ron:rum ru:rus rw:kin sa:san
  sc:srd sd:snd se:sme sg:sag si:sin sk:slk:slo sl:slv sm:smo sn:sna so:som sq:sqi:alb sr:srp ss:ssw st:sot su:sun
  sv:swe sw:swa ta:tam te:tel tg:tgk th:tha ti:tir tk:tuk tl:tgl tn:tsn to:ton tr:tur ts:tso tt:tat tw:twi ty:tah
  ug:uig uk:ukr ur:urd uz:uzb ve:ven vi:vie vo:vol wa:wln wo:wol xh:xho yi:yid yo:yor za:zha zh:zho:chi zu:zul in iw
  ji jw mo sh
`;

/** The registry's regions, deprecated ones included. */
const REGIONS = `
  AC AD AE AF AG AI AL AM AN AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR BS BT BU BV BW BY
  BZ CA CC CD CF CG CH CI CK CL CM CN CO CP CQ CR CS CU CV CW CX CY CZ DD DE DG DJ DK DM DO DZ EA EC EE EG EH ER ES ET
  EU EZ FI FJ FK FM FO FR FX GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW GY HK HM HN HR HT HU IC ID IE IL IM
  IN IO IQ IR IS IT JE JM JO JP KE KG KH KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH
  MK ML MM MN MO MP MQ MR MS MT MU MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NT NU NZ OM PA PE PF PG PH PK PL PM PN
  PR PS PT PW PY QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SU SV SX SY SZ TA TC TD TF TG TH
  TJ TK TL TM TN TO TP TR TT TV TW TZ UA UG UM UN US UY UZ VA VC VE VG VI VN VU WF WS YD YE YT YU ZA ZM ZR ZW 001 002
  003 005 009 011 013 014 015 017 018 019 021 029 030 034 035 039 053 054 057 061 142 143 145 150 151 154 155 202 419
`;
const PRIVATE_REGION = /^(?:AA|Q[M-Z]|X[A-Z]|ZZ)$/;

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

const TAG = new RegExp(
  [
    '^(?<language>[a-z]{2,3})(?:-[a-z]{3})?',
    '(?:-[a-z]{4})?', // script
    '(?:-(?<region>[a-z]{2}|\\d{3}))?',
    '(?:-(?:[a-z\\d]{5,8}|\\d[a-z\\d]{3}))*', // variants
    '(?:-[a-wyz\\d](?:-[a-z\\d]{2,8})+)*', // extensions
    '(?:-x(?:-[a-z\\d]{1,8})+)?$',
  ].join(''),
);
const PRIVATE_OR_GRANDFATHERED =
  /^(?:x(?:-[a-z\d]{1,8})+|i-[a-z]{3,8}|en-gb-oed|sgn-(?:be-fr|be-nl|ch-de)|zh-min-nan)$/;
const MAX_TAG_LENGTH = 255;

export function isRegion(text: string): boolean {
  const region = text.toUpperCase();
  return /^(?:[A-Z]{2}|\d{3})$/.test(region) && (REGIONS.includes(` ${region}`) || PRIVATE_REGION.test(region));
}

/** The two-letter subtag of a language that is given by two or three lower-case letters, if it has one. */
function findShortForm(language: string): string | undefined {
  const pattern = language.length === 2 ? ` (${language})\\b` : ` (\\w\\w)(?::\\w+)?:${language}\\b`;
  return new RegExp(pattern).exec(LANGUAGES)?.[1];
}

/** Why a tag is not valid, as the end of a sentence; undefined if no fault is seen. */
export function findTagFault(text: string): string | undefined {
  const tag = text.toLowerCase();
  if (tag.length > MAX_TAG_LENGTH) return 'is not a language tag';
  if (PRIVATE_OR_GRANDFATHERED.test(tag)) return undefined;
  const { language, region } = TAG.exec(tag)?.groups ?? {};
  if (!language) return 'is not a language tag, such as en or fr-CA';
  if (OBSOLETE.has(language)) return `is an obsolete code: the tag is ${OBSOLETE.get(language)}`;
  const short = findShortForm(language);
  if (!short && language.length === 2) return 'does not start with a registered language';
  if (short && short !== language) return `is not a valid tag: that language is written ${short}`;
  return region && !isRegion(region) ? 'does not have a registered region' : undefined;
}

/** Whether two tags can be for one language. A three-letter one may be part of another, as cmn is of zh. */
export function mayBeSameLanguage(a: string, b: string): boolean {
  const [one, other] = [a, b].map((tag) => {
    const language = /^[a-z]{2,3}\b/.exec(tag.toLowerCase())?.[0];
    return language && findShortForm(language);
  });
  return !one || !other || one === other;
}
