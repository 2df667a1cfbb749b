import { groupBy } from '../../base/collections.js';
import { isSameLanguage, toLanguageTag } from '../../base/languages.js';
import { quote } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { resourcesOf } from '../../package/playback.js';
import { child, children, textOf, type XmlElement } from '../../xml/element.js';
import { NS } from '../../xml/namespaces.js';
import { type Check, type Context, INFO, type LazyCheck, type Rule } from '../rule.js';
import { WARNING_OR_BV21_ERROR } from '../specs/grades.js';
import { type CompositionFinding, createCompositionCheck, findRepeats } from './check.js';
import { findResourceFile } from './resource-facts.js';
import { citeClause } from './wording.js';

const METADATA_LANGUAGE: Rule = {
  code: 'metadata.language',
  ...WARNING_OR_BV21_ERROR,
  meaning:
    'A territory or a language tag is not valid by RFC 5646, or the subtitle languages of the metadata disagree with the subtitle asset. In Interop a bad tag is info.',
  reference: 'ST 429-16 6.2',
  remedy:
    'Playback is not affected, but a system that picks versions or captions by language may pick wrongly. Have the tag corrected in the playlist.',
};

const CPL_LANGUAGE: Rule = {
  code: 'cpl.language',
  ...INFO,
  meaning:
    'The playlist gives a sound file another language than its channel labels do. Wrapping tools often label all sound as English.',
  reference: 'ST 429-7 8.5',
  remedy: 'Listen to the reel to be sure of its language.',
};

const TERRITORY_SCOPE = `${NS.metadata}#scope/release-territory/UNM49`;

/** A value of type xs:language that fails this has the schema's finding instead. */
const XS_LANGUAGE = /^[a-z]{1,8}(?:-[a-z\d]{1,8}){0,50}$/i;

type Registry = typeof import('./language-tag.js');

interface LanguageTag {
  text: string;
  line: number;
}

function splitTags(list: XmlElement | undefined): LanguageTag[] {
  return list ? list.text.split(/\s+/).flatMap((text) => (text ? { text, line: list.line } : [])) : [];
}

/** The `language` attributes of a playlist's own elements. What an unknown extension means by one is not known. */
function findAttributeTags(element: XmlElement, root: XmlElement): LanguageTag[] {
  const { namespace, attributes, line } = element;
  const known = namespace === root.namespace || namespace === NS.metadata;
  const inner = element.children.flatMap((each) => findAttributeTags(each, root));
  return known && attributes.language ? [{ text: attributes.language.trim(), line }, ...inner] : inner;
}

function listTags(composition: Composition): LanguageTag[] {
  const root = composition.element;
  if (composition.standard === 'imf') return children(root, 'LocaleList', 'Locale', 'LanguageList', 'Language');
  const assets = resourcesOf(composition).filter(({ kind }) => kind !== 'unknown');
  const typed = [...assets.flatMap(({ element }) => children(element, 'Language')), ...findAttributeTags(root, root)];
  return [
    ...typed.filter(({ text }) => XS_LANGUAGE.test(text)),
    ...splitTags(child(findMetadataAsset(composition)?.element, 'MainSubtitleLanguageList')),
  ];
}

function* checkTags(composition: Composition, { findTagFault }: Registry): Iterable<CompositionFinding> {
  const { standard } = composition;
  const reference = standard === 'smpte' ? 'ST 429-16 6.2' : citeClause(composition, '', '6.5.1', '6.5.2');
  for (const [{ text, line }] of groupBy(listTags(composition), ({ text }) => quote(text.toLowerCase())).values()) {
    const fault = findTagFault(text);
    if (!fault) continue;
    const severity = standard === 'interop' ? 'info' : 'warning';
    yield { rule: METADATA_LANGUAGE, message: `The language ${quote(text)} ${fault}.`, line, reference, severity };
  }
}

function listRegions(composition: Composition): XmlElement[] {
  const territories = children(findMetadataAsset(composition)?.element, 'ReleaseTerritory').filter(
    ({ attributes }) => (attributes.scope?.trim() ?? TERRITORY_SCOPE) === TERRITORY_SCOPE,
  );
  return [...territories, ...children(composition.element, 'LocaleList', 'Locale', 'RegionList', 'Region')];
}

function* checkRegions(composition: Composition, { isRegion }: Registry): Iterable<CompositionFinding> {
  const reference = composition.standard === 'imf' ? 'ST 2067-3 6.5.3' : 'ST 429-16 5.4.2.3';
  for (const { name, text, line } of listRegions(composition)) {
    if (isRegion(text)) continue;
    const message = `${name} is ${quote(text)}, which is not a registered region, such as GB, 419, or 001 for the whole world.`;
    yield { rule: METADATA_LANGUAGE, message, line, reference };
  }
}

function* checkSubtitleList(composition: Composition, { findTagFault }: Registry): Iterable<CompositionFinding> {
  const tags = splitTags(child(findMetadataAsset(composition)?.element, 'MainSubtitleLanguageList'));
  const [primary] = tags;
  if (!primary) return;
  const place = { line: primary.line, reference: 'ST 429-16 5.4.2.14', specs: {} };
  const start = 'Reel 1 metadata: MainSubtitleLanguageList';
  for (const [, { text }] of findRepeats(tags, (tag) => tag.text.toLowerCase())) {
    yield { rule: METADATA_LANGUAGE, ...place, message: `${start} has ${quote(text)} twice.` };
  }
  const subtitles = resourcesOf(composition).filter(({ name }) => name === 'MainSubtitle');
  if (subtitles.length === 0) {
    const message = `${start} is given, but no reel has a MainSubtitle. The subtitles may be part of the picture.`;
    yield { rule: METADATA_LANGUAGE, ...place, message, severity: 'info' };
  }
  for (const { element, label } of subtitles) {
    const language = textOf(element, 'Language');
    // A tag that is not valid has its own finding.
    if (!language || language.toLowerCase() === primary.text.toLowerCase()) continue;
    if (findTagFault(language) || findTagFault(primary.text)) continue;
    const message = `${start} starts with ${quote(primary.text)}, but ${label.toLowerCase()} are in ${quote(language)}.`;
    yield { rule: METADATA_LANGUAGE, ...place, message };
    return;
  }
}

/** A language of three letters may be a part of another, as `apc` is of `ar`. */
function mayBeSameLanguage(...tags: [string, string]): boolean {
  return isSameLanguage(...tags) || !tags.every((tag) => /^[a-z]{2}\b/.test(toLanguageTag(tag) ?? ''));
}

function* checkSpoken(composition: Composition, context: Context): Iterable<CompositionFinding> {
  for (const asset of resourcesOf(composition)) {
    const said = child(asset.element, 'Language');
    const file = said && findResourceFile(context, asset);
    const actual = file?.track.sound?.language;
    if (!said || !file || !actual || mayBeSameLanguage(said.text, actual)) continue;
    yield {
      rule: CPL_LANGUAGE,
      message: `${asset.label}: the playlist says ${quote(said.text)}, but ${file.path} is labelled ${quote(actual)}.`,
      line: said.line,
      reference: citeClause(composition, '8.5', '6.5.1'),
      assetId: asset.trackFileId,
      expected: said.text,
      actual,
      causedBy: file.causedBy,
    };
    return;
  }
}

export const SPOKEN_LANGUAGE_CHECK: Check = createCompositionCheck([CPL_LANGUAGE], checkSpoken);

export const LANGUAGES_CHECK: LazyCheck = {
  rules: [METADATA_LANGUAGE],
  floodCap: SPOKEN_LANGUAGE_CHECK.floodCap,
  load({ package: { compositions } }) {
    if (!compositions.some((each) => listTags(each).length + listRegions(each).length > 0)) return undefined;
    return import('./language-tag.js').then((registry) => {
      const checks = [checkTags, checkRegions, checkSubtitleList];
      return createCompositionCheck([], (composition) => checks.flatMap((check) => [...check(composition, registry)]))
        .run;
    });
  },
};
