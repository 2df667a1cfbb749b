import type { Detail } from '../../api/verify.js';
import { floor, isInteger, multiply, type Rational, toNumber } from '../../base/rational.js';
import { timecode } from '../../base/timecode.js';
import { child, children, integerOf, rationalOf, textOf, type XmlElement } from '../../xml/element.js';
import type { Composition, Resource } from '../composition.js';
import { isPicture } from './dcp.js';

/** A label, and the values to show under it. Absent, empty and repeated values are left out. */
type Row = [label: string, ...values: (string | undefined | (string | undefined)[])[]];

/** What users should be shown of a composition: ST 429-16 Table 3 for a DCP, and its like for IMF. */
export function compositionDetails(composition: Composition): Detail[] {
  const resources = composition.reels.flatMap((reel) => reel.resources);
  const rows = composition.standard === 'imf' ? imfRows(composition, resources) : dcpRows(composition, resources);
  return rows.map(([label, ...values]) => ({
    label,
    value: [...new Set(values.flat())].filter(Boolean).join(', ') || null,
  }));
}

/** The CompositionMetadataAsset that counts: any but the first of the first reel is ignored (ST 429-16 5.4.1). */
export function metadataAsset({ reels }: Composition): Resource | undefined {
  return reels[0]?.resources.find(({ kind }) => kind === 'metadata');
}

function dcpRows(composition: Composition, resources: Resource[]): Row[] {
  const root = composition.element;
  const metadata = metadataAsset(composition)?.element;
  const named = (...names: string[]): Resource[] =>
    resources.filter(({ name, kind }) => kind !== 'unknown' && names.includes(name));
  const languages = (assets: Resource[]): (string | undefined)[] =>
    assets.map(({ element }) => textOf(element, 'Language'));
  const presence = (label: string, assets: Resource[]): Row[] => [
    [`${label}s`, assets.length > 0 ? 'yes' : 'no'],
    [`${label} languages`, languages(assets)],
  ];
  const pictures = resources.filter(isPicture);
  const [luminance, version] = [child(metadata, 'Luminance'), child(metadata, 'VersionNumber')];
  return [
    ['Structure version', root.namespace],
    ['Full title', textOf(metadata, 'FullContentTitleText')],
    ['2D/3D', pictures.map(({ kind }) => (kind === 'picture' ? '2D' : '3D'))],
    ['Content kind', textOf(root, 'ContentKind')],
    ['Content version', children(root, 'ContentVersion').map(contentVersion)],
    ['Sound language', languages(named('MainSound'))],
    [
      'Subtitle languages',
      textOf(metadata, 'MainSubtitleLanguageList')?.split(/\s+/),
      languages(named('MainSubtitle')),
    ],
    ...presence('Closed caption', named('ClosedCaption', 'MainClosedCaption')),
    ...presence('Closed subtitle', named('ClosedSubtitle')),
    ...presence('Open caption', named('MainCaption')),
    ['Ratings', children(root, 'RatingList', 'Rating').map((each) => rating(each, 'Label'))],
    ...originRows(root),
    ['Frame rate', pictures.map(({ frameRate }) => rate(frameRate))],
    ['Moving credits (FFMC)', markerTimecode(composition, resources, 'FFMC')],
    ['Release territory', textOf(metadata, 'ReleaseTerritory')],
    ['Sound configuration', textOf(metadata, 'MainSoundConfiguration')],
    ['Sound sample rate', rate(rationalOf(metadata, 'MainSoundSampleRate'))],
    ['Luminance', luminance && `${luminance.text} ${luminance.attributes.units ?? ''}`.trim()],
    ['Chain', textOf(metadata, 'Chain')],
    ['Distributor', textOf(metadata, 'Distributor')],
    ['Facility', textOf(metadata, 'Facility')],
    ['Stored area', area(child(metadata, 'MainPictureStoredArea'))],
    ['Active area', area(child(metadata, 'MainPictureActiveArea'))],
    ['Version number', version && qualified(version.text || '1', version.attributes.status ?? 'final')],
    ['Extension metadata', children(metadata, 'ExtensionMetadataList', 'ExtensionMetadata').map(extension)],
  ];
}

function imfRows({ element: root, editRate, timecode: base }: Composition, resources: Resource[]): Row[] {
  const inLocales = (...path: string[]): XmlElement[] => children(root, 'LocaleList', 'Locale', ...path);
  const applications = children(root, 'ExtensionProperties', 'ApplicationIdentification');
  return [
    ['Structure version', root.namespace],
    ['Application', applications.flatMap(({ text }) => text.split(/\s+/))],
    ['Annotation', textOf(root, 'Annotation')],
    ['2D/3D', resources.filter(isPicture).map(({ pair }) => (pair ? '3D' : '2D'))],
    ['Content kind', textOf(root, 'ContentKind')],
    ['Content versions', children(root, 'ContentVersionList', 'ContentVersion').map(contentVersion)],
    ['Content originator', textOf(root, 'ContentOriginator')],
    ...originRows(root),
    ['Frame rate', rate(editRate)],
    ['Start timecode', base && child(root, 'CompositionTimecode') && timecode(0, base)],
    ['Stated running time', textOf(root, 'TotalRunningTime')],
    ['Languages', inLocales('LanguageList', 'Language').map(({ text }) => text)],
    ['Regions', inLocales('RegionList', 'Region').map(({ text }) => text)],
    ['Ratings', inLocales('ContentMaturityRatingList', 'ContentMaturityRating').map((each) => rating(each, 'Rating'))],
  ];
}

function originRows(root: XmlElement): Row[] {
  return [
    ['Issue date', textOf(root, 'IssueDate')],
    ['Issuer', textOf(root, 'Issuer')],
    ['Creator', textOf(root, 'Creator')],
  ];
}

/** `text (note)`, or whichever of the two there is. */
function qualified(text: string | undefined, note: string | undefined): string | undefined {
  return text && note && text !== note ? `${text} (${note})` : text || note;
}

function contentVersion(element: XmlElement): string | undefined {
  return qualified(textOf(element, 'LabelText'), textOf(element, 'Id'));
}

function rating(element: XmlElement, name: string): string | undefined {
  return qualified(qualified(textOf(element, name), textOf(element, 'Audience')), textOf(element, 'Agency'));
}

function extension(element: XmlElement): string | undefined {
  const properties = children(element, 'PropertyList', 'Property').map(
    (property) => `${textOf(property, 'Name') ?? ''}: ${textOf(property, 'Value') ?? ''}`,
  );
  return qualified(textOf(element, 'Name'), properties.join('; '));
}

function rate(value: Rational | undefined): string | undefined {
  return value && toNumber(value).toFixed(isInteger(value) ? 0 : 3);
}

function area(element: XmlElement | undefined): string | undefined {
  const [width, height] = [integerOf(element, 'Width'), integerOf(element, 'Height')];
  return width && height ? `${width}x${height} (${(width / height).toFixed(2)}:1)` : undefined;
}

function markerTimecode(composition: Composition, resources: Resource[], label: string): string | undefined {
  const { editRate, timecode: base } = composition;
  const time = resources.flatMap(({ markers }) => markers).find((marker) => marker.label === label)?.time;
  return time && editRate && base && timecode(floor(multiply(time, editRate)), base);
}
