import type { Detail } from '../../api/verify.js';
import { floor, isInteger, multiply, type Rational, toNumber } from '../../base/rational.js';
import { formatTimecode } from '../../base/timecode.js';
import { child, children, integerOf, rationalOf, textOf, type XmlElement } from '../../xml/element.js';
import type { Composition, Resource } from '../composition.js';
import { resourcesOf } from '../playback.js';
import { isPicture } from './dcp.js';

/** A label, and the values to show under it. Absent, empty and repeated values are left out. */
type DetailRow = [label: string, ...values: (string | undefined | (string | undefined)[])[]];

/** The details to show of a composition: ST 429-16 Table 3 for a DCP, and similar ones for IMF. */
export function readDetails(composition: Composition): Detail[] {
  const rows = (composition.standard === 'imf' ? describeImf : describeDcp)(composition, resourcesOf(composition));
  return rows.map(([label, ...values]) => ({
    label,
    value: [...new Set(values.flat())].filter(Boolean).join(', ') || null,
  }));
}

/** Only the first CompositionMetadataAsset of the first reel counts (ST 429-16 5.4.1). */
export function findMetadataAsset({ reels }: Composition): Resource | undefined {
  return reels[0]?.resources.find(({ kind }) => kind === 'metadata');
}

function describeDcp(composition: Composition, resources: Resource[]): DetailRow[] {
  const root = composition.element;
  const metadata = findMetadataAsset(composition)?.element;
  const findAssets = (...names: string[]): Resource[] =>
    resources.filter(({ name, kind }) => kind !== 'unknown' && names.includes(name));
  const listLanguages = (assets: Resource[]): (string | undefined)[] =>
    assets.map(({ element }) => textOf(element, 'Language'));
  const describePresence = (label: string, assets: Resource[]): DetailRow[] => [
    [`${label}s`, assets.length > 0 ? 'yes' : 'no'],
    [`${label} languages`, listLanguages(assets)],
  ];
  const pictures = resources.filter(isPicture);
  const [luminance, version] = [child(metadata, 'Luminance'), child(metadata, 'VersionNumber')];
  return [
    ['Structure version', root.namespace],
    ['Full title', textOf(metadata, 'FullContentTitleText')],
    ['2D/3D', pictures.map(({ kind }) => (kind === 'picture' ? '2D' : '3D'))],
    ['Content kind', textOf(root, 'ContentKind')],
    ['Content version', children(root, 'ContentVersion').map(formatContentVersion)],
    ['Sound language', listLanguages(findAssets('MainSound'))],
    [
      'Subtitle languages',
      textOf(metadata, 'MainSubtitleLanguageList')?.split(/\s+/),
      listLanguages(findAssets('MainSubtitle')),
    ],
    ...describePresence('Closed caption', findAssets('ClosedCaption', 'MainClosedCaption')),
    ...describePresence('Closed subtitle', findAssets('ClosedSubtitle')),
    ...describePresence('Open caption', findAssets('MainCaption')),
    ['Ratings', children(root, 'RatingList', 'Rating').map((each) => formatRating(each, 'Label'))],
    ...describeOrigin(root),
    ['Frame rate', pictures.map(({ frameRate }) => formatRate(frameRate))],
    ['Moving credits (FFMC)', findMarkerTimecode(composition, resources, 'FFMC')],
    ['Release territory', textOf(metadata, 'ReleaseTerritory')],
    ['Sound configuration', textOf(metadata, 'MainSoundConfiguration')],
    ['Sound sample rate', formatRate(rationalOf(metadata, 'MainSoundSampleRate'))],
    ['Luminance', luminance && `${luminance.text} ${luminance.attributes.units ?? ''}`.trim()],
    ['Chain', textOf(metadata, 'Chain')],
    ['Distributor', textOf(metadata, 'Distributor')],
    ['Facility', textOf(metadata, 'Facility')],
    ['Stored area', formatArea(child(metadata, 'MainPictureStoredArea'))],
    ['Active area', formatArea(child(metadata, 'MainPictureActiveArea'))],
    ['Version number', version && qualify(version.text || '1', version.attributes.status ?? 'final')],
    ['Extension metadata', children(metadata, 'ExtensionMetadataList', 'ExtensionMetadata').map(formatExtension)],
  ];
}

function describeImf({ element: root, editRate, timecode: base }: Composition, resources: Resource[]): DetailRow[] {
  const inLocales = (...path: string[]): XmlElement[] => children(root, 'LocaleList', 'Locale', ...path);
  const ratings = inLocales('ContentMaturityRatingList', 'ContentMaturityRating');
  const applications = children(root, 'ExtensionProperties', 'ApplicationIdentification');
  return [
    ['Structure version', root.namespace],
    ['Application', applications.flatMap(({ text }) => text.split(/\s+/))],
    ['Annotation', textOf(root, 'Annotation')],
    ['2D/3D', resources.filter(isPicture).map(({ pair }) => (pair ? '3D' : '2D'))],
    ['Content kind', textOf(root, 'ContentKind')],
    ['Content versions', children(root, 'ContentVersionList', 'ContentVersion').map(formatContentVersion)],
    ['Content originator', textOf(root, 'ContentOriginator')],
    ...describeOrigin(root),
    ['Frame rate', formatRate(editRate)],
    ['Start timecode', base && child(root, 'CompositionTimecode') && formatTimecode(0, base)],
    ['Stated running time', textOf(root, 'TotalRunningTime')],
    ['Languages', inLocales('LanguageList', 'Language').map(({ text }) => text)],
    ['Regions', inLocales('RegionList', 'Region').map(({ text }) => text)],
    ['Ratings', ratings.map((each) => formatRating(each, 'Rating'))],
  ];
}

function describeOrigin(root: XmlElement): DetailRow[] {
  return [
    ['Issue date', textOf(root, 'IssueDate')],
    ['Issuer', textOf(root, 'Issuer')],
    ['Creator', textOf(root, 'Creator')],
  ];
}

/** `text (note)`, or whichever of the two there is. */
function qualify(text: string | undefined, note: string | undefined): string | undefined {
  return text && note && text !== note ? `${text} (${note})` : text || note;
}

function formatContentVersion(element: XmlElement): string | undefined {
  return qualify(textOf(element, 'LabelText'), textOf(element, 'Id'));
}

function formatRating(element: XmlElement, name: string): string | undefined {
  return qualify(qualify(textOf(element, name), textOf(element, 'Audience')), textOf(element, 'Agency'));
}

function formatExtension(element: XmlElement): string | undefined {
  const properties = children(element, 'PropertyList', 'Property').map(
    (property) => `${textOf(property, 'Name') ?? ''}: ${textOf(property, 'Value') ?? ''}`,
  );
  return qualify(textOf(element, 'Name'), properties.join('; '));
}

function formatRate(value: Rational | undefined): string | undefined {
  return value && toNumber(value).toFixed(isInteger(value) ? 0 : 3);
}

function formatArea(element: XmlElement | undefined): string | undefined {
  const [width, height] = [integerOf(element, 'Width'), integerOf(element, 'Height')];
  return width && height ? `${width}x${height} (${(width / height).toFixed(2)}:1)` : undefined;
}

function findMarkerTimecode(composition: Composition, resources: Resource[], label: string): string | undefined {
  const { editRate, timecode: base } = composition;
  const time = resources.flatMap(({ markers }) => markers).find((marker) => marker.label === label)?.time;
  return time && editRate && base && formatTimecode(floor(multiply(time, editRate)), base);
}
