// The fonts and images of a subtitle document: whether a server can use them, and whether the font has each character.

import { posixPath } from '#platform';
import { groupBy, memoize } from '../../base/collections.js';
import { LIMITS } from '../../base/limits.js';
import type { PictureSize } from '../../base/resolution.js';
import { formatNumber, pluralize, quote } from '../../base/words.js';
import type { ResourceFacts } from '../../essence/timed-text/resource.js';
import type { Package } from '../../package/model.js';
import { resolvePath } from '../../package/paths.js';
import { fontIdOf } from '../../package/subtitle/cues.js';
import { findReferences, locateReference, type SubtitleReference } from '../../package/subtitle/references.js';
import { frameFactsOf } from '../../scan/job.js';
import { children, descendants, normalizeId, readVisibleLines } from '../../xml/element.js';
import { findOwner, isIntact, locateAsset, type TrackFile } from '../asset-facts.js';
import { summarizeScreening } from '../composition/screening.js';
import { toFailureFinding } from '../delivery/file.js';
import {
  type Context,
  createFinding,
  type FileLocation,
  type FindingDetails,
  type RawFinding,
  type Rule,
} from '../rule.js';
import { ALWAYS_INFO } from '../specs/grades.js';
import * as CODE from './codes.js';
import { type CinemaText, reportCues, reportInText } from './document.js';
import type { CmapReader, GlyphTest } from './glyphs.js';
import { formatCharacters } from './layout.js';
import { capFindings } from './rules.js';

/** A font or an image that was read. One that was not has a finding of its own. */
interface TextResource {
  reference: SubtitleReference;
  size: number;
  /** Undefined if it is of no known kind. */
  facts?: ResourceFacts;
  /** Of a loose one. */
  location?: FileLocation;
}

type ResourceFinder = (reference: SubtitleReference) => TextResource | undefined;

const MAX_INTEROP_FONT_BYTES = 640 * 1024;
/** What is never drawn, and so needs no glyph. */
const INVISIBLE = /[\p{White_Space}\p{Cc}\p{Cf}\p{Variation_Selector}]/gu;

function createWrappedFinder({ mxf }: TrackFile): ResourceFinder {
  const listed = new Map(mxf.header?.track?.timedText?.resources.map(({ id, streamId }) => [id, streamId]));
  const streams = new Map(mxf.streams.map((stream) => [stream.streamId, stream]));
  const read = new Map(frameFactsOf(mxf).timedText?.resources.map((each) => [each.offset, each]));
  return (reference) => {
    const stream = streams.get(listed.get(normalizeId(reference.target)) ?? -1);
    const found = stream?.size ? read.get(stream.offset) : undefined;
    return stream && found && { reference, size: stream.size, facts: found.facts };
  };
}

const indexByPath = memoize(({ assets }: Package) => groupBy(assets.values(), ({ resolution }) => resolution?.path));

function createLooseFinder(context: Context, { asset, location }: CinemaText): ResourceFinder {
  const owner = findOwner(context, asset);
  return (reference) => {
    if (!owner) return undefined;
    const own = locateReference(owner, reference, posixPath.dirname(location.file));
    const resolution = own.status === 'missing' ? resolvePath(owner.listing, reference.target) : own;
    const [file] = indexByPath(owner).get(resolution.path) ?? [];
    const facts = file && context.results.get(file.id)?.facts;
    if (resolution.status !== 'found' || !facts || facts.fromFingerprint || isIntact(context, file) === false)
      return undefined;
    return { reference, size: resolution.file.size, facts: facts.resource, location: locateAsset(context, file) };
  };
}

export function listResources(context: Context, text: CinemaText): TextResource[] {
  const find = text.wrapper ? createWrappedFinder(text.wrapper) : createLooseFinder(context, text);
  return findReferences(text.root).flatMap((reference) => find(reference) ?? []);
}

/** A loose font or image is itself the file to blame. */
function reportResource(
  text: CinemaText,
  rule: Rule,
  { reference, location }: TextResource,
  says: string,
  details?: Partial<FindingDetails>,
): RawFinding {
  const message = `The ${reference.what} ${quote(reference.target, 60)} ${says}.`;
  return location
    ? createFinding(rule, { ...location, message, ...details })
    : reportInText(text, rule, message, details);
}

function* checkLoading(text: CinemaText): Iterable<RawFinding> {
  const { root, dialect, cues } = text;
  const loads = children(root, 'LoadFont');
  const ids = new Set(loads.map(fontIdOf));
  const needsOne = dialect === 'smpte' && cues.some(({ texts }) => texts.length > 0);
  const reference = dialect === 'smpte' ? CODE.SUBTITLE_FONT.reference : 'CineCanvas 2.7';
  const report = (message: string, line?: number): RawFinding =>
    reportInText(text, CODE.SUBTITLE_FONT, message, { line, reference });
  if (loads[1] && (needsOne || dialect === 'interop'))
    yield report(`The document loads ${loads.length} fonts, but a server takes only one.`, loads[1].line);
  if (needsOne && loads.length === 0) yield report('The document has text, but loads no font.');
  else if (needsOne && ids.has('')) yield report('A LoadFont has no ID.', loads[0]?.line);
  else {
    const unloaded = [...descendants(root)].filter(
      (each) => each.name === 'Font' && fontIdOf(each) !== '' && !ids.has(fontIdOf(each)),
    );
    if (!unloaded[0]) return;
    const loaded = loads[0] ? `the document loads ${quote([...ids].join('", "'), 60)}` : 'the document loads no font';
    const more = unloaded.length > 1 ? ` The same is true in ${pluralize(unloaded.length - 1, 'more place')}.` : '';
    const id = quote(fontIdOf(unloaded[0]), 60);
    yield report(`Text is set in the font ${id}, but ${loaded}.${more}`, unloaded[0].line);
  }
}

/** The characters of each cue that are drawn, ruby too. */
function listCharacters({ cues }: CinemaText): string[] {
  return cues.map(({ texts }) => texts.map(({ element }) => readVisibleLines(element).join('')).join(''));
}

export function* checkFonts(
  text: CinemaText,
  resources: TextResource[],
  readCmap: CmapReader | undefined,
): Iterable<RawFinding> {
  yield* checkLoading(text);
  const fonts = resources.filter(({ reference }) => reference.what === 'font');
  const byCue = text.isOpen && fonts.length > 0 ? listCharacters(text) : [];
  const lacking = new Set(byCue.join('').replace(INVISIBLE, ''));
  let isKnown = fonts.length === children(text.root, 'LoadFont').length;
  for (const font of fonts) {
    const { facts, size: actual } = font;
    if (text.dialect === 'interop' && actual > MAX_INTEROP_FONT_BYTES) {
      const says = `has ${pluralize(actual, 'byte')}, but the limit is ${formatNumber(MAX_INTEROP_FONT_BYTES)}`;
      yield reportResource(text, CODE.SUBTITLE_SIZE, font, says, {
        expected: MAX_INTEROP_FONT_BYTES,
        actual,
        reference: 'CineCanvas 2.7',
      });
    }
    let fault =
      facts?.format === 'font'
        ? facts.fault
        : `${facts?.fault ?? 'is'}${facts?.fault ? ', and' : ''} not TrueType or OpenType`;
    if (facts?.format === 'png') fault = 'is a PNG image';
    if (facts?.isOverLimit) {
      const message = `the tables of characters of its fonts are larger than ${LIMITS.cmapBytes / 2 ** 20} MiB`;
      yield toFailureFinding({ kind: 'limit', message }, font.location ?? text.location);
    }
    let hasGlyph: GlyphTest;
    try {
      hasGlyph = facts?.cmap === undefined ? undefined : readCmap?.(facts.cmap);
      for (const each of hasGlyph ? lacking : []) if (hasGlyph?.(each.codePointAt(0) ?? 0)) lacking.delete(each);
    } catch {
      // The library throws whatever error a wrong offset leads to.
      [hasGlyph, fault] = [undefined, 'has a damaged table of characters (cmap)'];
    }
    if (fault) yield reportResource(text, CODE.SUBTITLE_FONT, font, fault);
    else if (!hasGlyph && !facts?.isOverLimit && lacking.size > 0) {
      const says = 'has no table for Unicode, so its characters were not checked';
      yield reportResource(text, CODE.SUBTITLE_GLYPH, font, says, ALWAYS_INFO);
    }
    isKnown &&= hasGlyph !== undefined;
  }
  if (!isKnown || lacking.size === 0) return;
  const items = text.cues
    .filter((_, i) => [...(byCue[i] ?? '')].some((each) => lacking.has(each)))
    .map((cue) => ({ cue }));
  yield* reportCues(
    text,
    CODE.SUBTITLE_GLYPH,
    items,
    () => `cannot be shown whole: the font lacks ${formatCharacters(lacking)}`,
  );
}

function describeImage({ facts }: TextResource, pictures: PictureSize[]): string | undefined {
  if (facts?.format !== 'png')
    return facts?.format === 'other' ? `${facts.fault}, and not a PNG file` : 'is not a PNG file';
  const { width = 0, height = 0, fault } = facts;
  const picture = pictures.find((each) => width > each.width || height > each.height);
  return fault ?? (picture && `is ${width}x${height}, but the picture is only ${picture.width}x${picture.height}`);
}

export function* checkImages(context: Context, text: CinemaText, resources: TextResource[]): Iterable<RawFinding> {
  const images = resources.filter(({ reference }) => reference.what === 'image');
  if (images.length === 0) return;
  const compositions = new Set(text.uses.map(({ composition }) => composition));
  const pictures = [...compositions].flatMap((each) => summarizeScreening(context, each).storedSize ?? []);
  const byTarget = new Map(
    images.map((image) => [image.reference.target, { image, says: describeImage(image, pictures) }]),
  );
  const faults = text.cues.flatMap((cue) =>
    cue.images.flatMap(({ element }) => {
      const { image, says } = byTarget.get(element.text) ?? {};
      return image && says ? { cue, image, says } : [];
    }),
  );
  // A loose image is itself the file to blame.
  const byFile = groupBy(faults, ({ image }) => image.location?.file ?? '');
  yield* capFindings(
    [...byFile.values()].flatMap((items) =>
      reportCues(text, CODE.SUBTITLE_IMAGE, items, ({ says }) => `has an image that ${says}`, {
        ...items[0].image.location,
        line: undefined,
      }),
    ),
  );
}
