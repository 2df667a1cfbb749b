import { groupBy } from '../../base/group.js';
import type { Composition } from '../../package/composition.js';
import { metadataAsset } from '../../package/cpl/details.js';
import { resourcesOf } from '../../package/playback.js';
import { child, children, textOf, type XmlElement } from '../../xml/element.js';
import { NS } from '../../xml/namespaces.js';
import { quoted } from '../../xml/quote.js';
import type { Check, Context, Rule } from '../rule.js';
import { ALL, type CompositionFinding, clause, createCompositionCheck, repeats } from './check.js';
import { evidenceOf } from './evidence.js';
import { isRegion, mayBeSameLanguage, tagFault } from './language-tag.js';

const METADATA_LANGUAGE: Rule = {
  code: 'metadata.language',
  severity: 'warning',
  action: 'review',
  meaning:
    'A territory or a language tag is not valid by RFC 5646, or the subtitle languages of the metadata disagree with the subtitle asset. In Interop a bad tag is info.',
  reference: 'ST 429-16 6.2',
  remedy: 'Playback is not affected, but a system that picks versions or captions by language may pick wrongly.',
};

const CPL_LANGUAGE: Rule = {
  code: 'cpl.language',
  severity: 'info',
  action: 'review',
  meaning:
    'The playlist gives a sound file another language than its channel labels do. Wrapping tools often label all sound as English.',
  reference: 'ST 429-7 8.5',
  remedy: 'Listen to the reel to be sure of its language.',
};

const TERRITORY_SCOPE = `${NS.metadata}#scope/release-territory/UNM49`;

/** A value of type xs:language that fails this is refused by the content models. */
const XS_LANGUAGE = /^[a-z]{1,8}(?:-[a-z\d]{1,8}){0,50}$/i;

interface Tag {
  text: string;
  line: number;
}

function listedTags(list: XmlElement | undefined): Tag[] {
  return list ? list.text.split(/\s+/).flatMap((text) => (text ? { text, line: list.line } : [])) : [];
}

/** The `language` attributes of a playlist's own elements. What an unknown extension means by one is not known. */
function attributeTags(element: XmlElement, root: XmlElement): Tag[] {
  const { namespace, attributes, line } = element;
  const known = namespace === root.namespace || namespace === NS.metadata;
  const inner = element.children.flatMap((each) => attributeTags(each, root));
  return known && attributes.language ? [{ text: attributes.language.trim(), line }, ...inner] : inner;
}

function tagsOf(composition: Composition): Tag[] {
  const root = composition.element;
  if (composition.standard === 'imf') return children(root, 'LocaleList', 'Locale', 'LanguageList', 'Language');
  const assets = resourcesOf(composition).filter(({ kind }) => kind !== 'unknown');
  const typed = [...assets.flatMap(({ element }) => children(element, 'Language')), ...attributeTags(root, root)];
  return [
    ...typed.filter(({ text }) => XS_LANGUAGE.test(text)),
    ...listedTags(child(metadataAsset(composition)?.element, 'MainSubtitleLanguageList')),
  ];
}

function* checkTags(composition: Composition): Iterable<CompositionFinding> {
  const { standard } = composition;
  const reference = standard === 'smpte' ? 'ST 429-16 6.2' : clause(composition, '', '6.5.1', '6.5.2');
  for (const [{ text, line }] of groupBy(tagsOf(composition), ({ text }) => quoted(text.toLowerCase())).values()) {
    const fault = tagFault(text);
    if (!fault) continue;
    const severity = standard === 'interop' ? 'info' : 'warning';
    yield [METADATA_LANGUAGE, { message: `The language ${quoted(text)} ${fault}.`, line, reference, severity }];
  }
}

function* checkRegions(composition: Composition): Iterable<CompositionFinding> {
  const territories = children(metadataAsset(composition)?.element, 'ReleaseTerritory').filter(
    ({ attributes }) => (attributes.scope?.trim() ?? TERRITORY_SCOPE) === TERRITORY_SCOPE,
  );
  const regions = children(composition.element, 'LocaleList', 'Locale', 'RegionList', 'Region');
  const reference = composition.standard === 'imf' ? 'ST 2067-3 6.5.3' : 'ST 429-16 5.4.2.3';
  for (const { name, text, line } of [...territories, ...regions]) {
    if (isRegion(text)) continue;
    const message = `${name} is ${quoted(text)}, which is not a registered region, such as GB, 419, or 001 for the whole world.`;
    yield [METADATA_LANGUAGE, { message, line, reference }];
  }
}

function* checkSubtitleList(composition: Composition): Iterable<CompositionFinding> {
  const tags = listedTags(child(metadataAsset(composition)?.element, 'MainSubtitleLanguageList'));
  const [primary] = tags;
  if (!primary) return;
  const place = { line: primary.line, reference: 'ST 429-16 5.4.2.14' };
  const start = 'Reel 1 metadata: MainSubtitleLanguageList';
  for (const [, { text }] of repeats(tags, (tag) => tag.text.toLowerCase())) {
    yield [METADATA_LANGUAGE, { ...place, message: `${start} has ${quoted(text)} twice.` }];
  }
  const subtitles = resourcesOf(composition).filter(({ name }) => name === 'MainSubtitle');
  if (subtitles.length === 0) {
    const message = `${start} is given, but no reel has a MainSubtitle. The subtitles may be part of the picture.`;
    yield [METADATA_LANGUAGE, { ...place, message, severity: 'info' }];
  }
  for (const { element, label } of subtitles) {
    const language = textOf(element, 'Language');
    // A tag that is not valid has its own finding.
    if (!language || language.toLowerCase() === primary.text.toLowerCase()) continue;
    if (tagFault(language) || tagFault(primary.text)) continue;
    const message = `${start} starts with ${quoted(primary.text)}, but ${label.toLowerCase()} are in ${quoted(language)}.`;
    yield [METADATA_LANGUAGE, { ...place, message }];
    return;
  }
}

function* checkSpoken(composition: Composition, context: Context): Iterable<CompositionFinding> {
  for (const asset of resourcesOf(composition)) {
    const said = child(asset.element, 'Language');
    const file = said && evidenceOf(context, asset);
    const actual = file?.track.sound?.language;
    if (!said || !file || !actual || mayBeSameLanguage(said.text, actual)) continue;
    yield [
      CPL_LANGUAGE,
      {
        message: `${asset.label}: the playlist says ${quoted(said.text)}, but ${file.path} is labelled ${quoted(actual)}.`,
        line: said.line,
        reference: clause(composition, '8.5', '6.5.1'),
        assetId: asset.trackFileId,
        expected: said.text,
        actual,
        causedBy: file.causedBy,
      },
    ];
    return;
  }
}

export const LANGUAGES_CHECK: Check = createCompositionCheck(
  [METADATA_LANGUAGE, CPL_LANGUAGE],
  ALL,
  checkTags,
  checkRegions,
  checkSubtitleList,
  checkSpoken,
);
