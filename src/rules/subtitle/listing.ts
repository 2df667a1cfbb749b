// How a timed-text track is wrapped and listed: its sizes, its Ids, its language and its place in the playlist.
import { isSameLanguage } from '../../base/languages.js';
import { formatNumber, pluralize, quote } from '../../base/words.js';
import type { Composition, Resource } from '../../package/composition.js';
import { resourcesOf } from '../../package/playback.js';
import { findReferences } from '../../package/subtitle/references.js';
import { child, integerOf, lineOf, normalizeId, textOf } from '../../xml/element.js';
import { findTagFault } from '../composition/language-tag.js';
import { findResourceFile } from '../composition/resource-facts.js';
import { formatFrames } from '../composition/wording.js';
import { type Context, createFinding, type Grade, type RawFinding } from '../rule.js';
import { ALWAYS_WARNING, BV21_ERROR } from '../specs/grades.js';
import * as CODE from './codes.js';
import { type CinemaText, reportInText } from './document.js';
import type { TextTrack } from './tracks.js';

const MIB = 1024 * 1024;
const MAX_FONT_BYTES = 10 * MIB;
const MAX_FILE_BYTES = 115 * MIB;
const MAX_CLOSED_BYTES = 256 * 1024;

function sumFontBytes({ wrapper, root }: TextTrack): number {
  const loaded = new Set(
    root && findReferences(root).flatMap(({ what, target }) => (what === 'font' ? normalizeId(target) : [])),
  );
  const fonts = wrapper?.mxf.header?.track?.timedText?.resources.filter(
    ({ id, mimeType }) => loaded.has(id) || mimeType?.includes('font'),
  );
  const streamIds = new Set(fonts?.map(({ streamId }) => streamId));
  return wrapper?.mxf.streams.reduce((sum, { streamId, size }) => sum + (streamIds.has(streamId) ? size : 0), 0) ?? 0;
}

/** These need no document, so they are checked without a key too. */
export function* checkWrapping(text: TextTrack): Iterable<RawFinding> {
  const { wrapper, asset, size, isClosed } = text;
  const fileSize = wrapper && asset.resolution?.status === 'found' ? asset.resolution.file.size : 0;
  const sizes: [what: string, actual: number, limit: number, grade?: Grade][] = [
    ['The fonts have', sumFontBytes(text), MAX_FONT_BYTES],
    ['The file has', fileSize, MAX_FILE_BYTES],
    ['The document of closed text has', isClosed ? (size ?? 0) : 0, MAX_CLOSED_BYTES, ALWAYS_WARNING],
  ];
  for (const [what, actual, expected, grade] of sizes) {
    const message = `${what} ${pluralize(actual, 'byte')}, but the limit is ${formatNumber(expected)}.`;
    if (actual > expected) yield reportInText(text, CODE.SUBTITLE_SIZE, message, { expected, actual, ...grade });
  }
  const track = wrapper?.mxf.header?.track;
  if (track && track.id === track.timedText?.resourceId)
    yield reportInText(text, CODE.SUBTITLE_ASSET_ID, `The file and its document both have the Id ${track.id}.`);
}

export function* checkReelNumber(text: CinemaText): Iterable<RawFinding> {
  const actual = integerOf(text.root, 'ReelNumber');
  const reels = text.uses.map(
    ({ composition, resource }) => 1 + composition.reels.findIndex(({ resources }) => resources.includes(resource)),
  );
  const [expected] = reels;
  if (actual === undefined || expected === undefined || reels.includes(actual)) return;
  const message = `The document says that it is for reel ${actual}, but reel ${expected} plays it.`;
  yield reportInText(text, CODE.SUBTITLE_REEL_NUMBER, message, { expected, actual });
}

function findLanguageFault(text: CinemaText): RawFinding | undefined {
  const { root, uses } = text;
  const [actual, line] = [textOf(root, 'Language'), text.wrapper ? undefined : lineOf(root, 'Language')];
  if (actual === undefined)
    return reportInText(text, CODE.SUBTITLE_LANGUAGE, 'The document has no Language.', BV21_ERROR);
  const start = `The document's Language is ${quote(actual, 40)}`;
  const fault = findTagFault(actual);
  if (fault) return reportInText(text, CODE.SUBTITLE_LANGUAGE, `${start}, which ${fault}.`, { line });
  // A tag in the playlist that is not valid has its own finding.
  const expected = uses
    .map(({ resource }) => textOf(resource.element, 'Language'))
    .find((tag) => tag && !findTagFault(tag) && !isSameLanguage(tag, actual));
  if (expected === undefined) return undefined;
  return reportInText(text, CODE.SUBTITLE_LANGUAGE, `${start}, but the playlist says ${quote(expected, 40)}.`, {
    line,
    expected,
    actual,
  });
}

/** Interop gives names such as English, which are not judged. */
export function* checkLanguage(text: CinemaText): Iterable<RawFinding> {
  const fault = text.dialect === 'smpte' && findLanguageFault(text);
  if (fault) yield fault;
}

/** Takes the subtitles of a composition, reel by reel. One whose language is at fault already is left out. */
export function* checkLanguageChanges(parts: { resource: Resource; text: CinemaText }[]): Iterable<RawFinding> {
  const [first, ...later] = parts
    .filter(({ text }) => text.dialect === 'smpte' && !findLanguageFault(text))
    .map((part) => ({ ...part, tag: textOf(part.text.root, 'Language') ?? '' }));
  for (const { text, tag: actual } of later) {
    // fr-CA is not fr-FR, but either may be called fr.
    const [a = '', b = ''] = [actual, first?.tag ?? ''].map((tag) => `${tag.toLowerCase()}-`);
    if (!first || a.startsWith(b) || b.startsWith(a)) continue;
    const message = `The document's Language is ${quote(actual, 40)}, but ${first.resource.label.toLowerCase()} are in ${quote(first.tag, 40)}.`;
    yield reportInText(text, CODE.SUBTITLE_LANGUAGE, message, { expected: first.tag, actual });
  }
}

function describePlayRange(context: Context, resource: Resource): string | undefined {
  const { element, entryPoint, duration, intrinsicDuration } = resource;
  const length = findResourceFile(context, resource)?.track.duration ?? intrinsicDuration;
  if (!child(element, 'EntryPoint')) return 'there is no EntryPoint';
  if (entryPoint !== 0) return `EntryPoint is ${formatNumber(entryPoint)}, not 0`;
  // If IntrinsicDuration is wrong too, that has its own finding.
  if (duration === undefined || length === undefined || duration === length || length !== intrinsicDuration)
    return undefined;
  return `Duration is ${formatFrames(duration)}, but the file has ${formatNumber(length)}`;
}

export function* checkEntryPoints(context: Context, composition: Composition): Iterable<RawFinding> {
  for (const resource of resourcesOf(composition).filter(({ kind }) => kind === 'timed-text')) {
    const says = describePlayRange(context, resource);
    if (!says) continue;
    const { label, element, trackFileId: assetId } = resource;
    yield createFinding(CODE.SUBTITLE_ENTRY_POINT, {
      file: composition.path,
      line: element.line,
      assetId,
      message: `${label}: ${says}.`,
    });
  }
}
