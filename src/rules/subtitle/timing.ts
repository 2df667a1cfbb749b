// When each cue shows: in its document, in its reel, and in the composition.
import { groupBy } from '../../base/collections.js';
import { floor, multiply, type Rational, toNumber } from '../../base/rational.js';
import { formatTimecode, toTimecodeBase } from '../../base/timecode.js';
import { pluralize, quote } from '../../base/words.js';
import type { Composition, Resource } from '../../package/composition.js';
import type { Cue } from '../../package/subtitle/cues.js';
import { type CueClock, createInteropClock, createSmpteClock } from '../../package/subtitle/time.js';
import { child, integerOf, lineOf, rationalOf } from '../../xml/element.js';
import { findTrustedSeconds } from '../composition/resource-facts.js';
import { formatDecimal, formatFrames } from '../composition/wording.js';
import type { Context, RawFinding } from '../rule.js';
import { ALWAYS_INFO } from '../specs/grades.js';
import * as CODE from './codes.js';
import { type CinemaText, type CueSpan, reportCues, reportEachCue, reportInText } from './document.js';

const MIN_CUE_UNITS = 15;
const MIN_GAP_UNITS = 2;
const MIN_FIRST_SECONDS = 4;
const HOUR = '01:00:00:00';

/** A track file's own rate comes first: if the playlist gives another, that has its own finding. */
function rateOf({ wrapper, uses }: CinemaText): Rational | undefined {
  return wrapper?.mxf.header?.track?.editRate ?? uses.find(({ resource }) => resource.editRate)?.resource.editRate;
}

function* checkRate(text: CinemaText, expected: Rational): Iterable<RawFinding> {
  const { root } = text;
  const [actual = expected, base] = [rationalOf(root, 'EditRate'), integerOf(root, 'TimeCodeRate')];
  const { rate } = toTimecodeBase(expected);
  const skipped = 'The timing of its cues was not checked.';
  if (actual !== expected) {
    const message = `The document is made for ${formatDecimal(actual)} frames a second, but is played at ${formatDecimal(expected)}. ${skipped}`;
    yield reportInText(text, CODE.SUBTITLE_RATE, message, { line: lineOf(root, 'EditRate'), expected, actual });
  } else if (base !== rate) {
    const message = `TimeCodeRate is ${base}, but the edit rate is ${formatDecimal(expected)}. ${skipped}`;
    yield reportInText(text, CODE.SUBTITLE_RATE, message, {
      line: lineOf(root, 'TimeCodeRate'),
      expected: rate,
      actual: base,
    });
  }
}

/** Without a StartTime, the first edition of ST 428-7 counts from one hour, and most readers from zero. */
function guessStart({ cues }: CinemaText, clock: CueClock): number {
  const hour = clock.readTime(HOUR) ?? 0;
  return cues.some(({ element }) => (clock.readTime(element.attributes.TimeIn ?? '') ?? hour) < hour) ? 0 : hour;
}

function* readSpans(text: CinemaText, clock: CueClock, start: number): Iterable<RawFinding> {
  const longFades = new Set<Cue>();
  yield* reportEachCue(text, CODE.SUBTITLE_TIME, (cue) => {
    const { attributes } = cue.element;
    const times = ['TimeIn', 'TimeOut', 'FadeUpTime', 'FadeDownTime'].map((name) => {
      const written = attributes[name];
      return {
        name,
        written,
        units: name.startsWith('Fade') ? clock.readFade(written) : clock.readTime(written ?? ''),
      };
    });
    const bad = times.find(({ units }) => units === undefined);
    if (bad) return `has the ${bad.name} ${quote(bad.written ?? '', 30)}, but a time is ${clock.form}`;
    const [from = 0, to = 0, ...fades] = times.map(({ units = 0 }) => units);
    if (to <= from) return `ends at ${attributes.TimeOut?.trim()}, which is not a frame or more after it starts`;
    text.spans.set(cue, { in: from - start, out: to - start });
    if (fades.some((fade) => fade > to - from)) longFades.add(cue);
    return undefined;
  });
  yield* reportEachCue(
    text,
    CODE.SUBTITLE_TIME,
    (cue) => longFades.has(cue) && 'is shorter than its fade',
    ALWAYS_INFO,
  );
}

/** Checks the times that the document gives, and fills `text.spans` if they can be held against the reel. */
export function* checkTimes(text: CinemaText): Iterable<RawFinding> {
  const { root, dialect } = text;
  const rate = rateOf(text);
  if (dialect === 'interop') {
    if (rate) yield* readSpans(text, createInteropClock(rate), 0);
    return;
  }
  const clock = createSmpteClock(integerOf(root, 'TimeCodeRate') ?? 1);
  const written = child(root, 'StartTime');
  const start = written ? clock.readTime(written.text) : guessStart(text, clock);
  const line = written?.line;
  if (start === undefined) {
    const message = `StartTime is ${quote(written?.text ?? '', 30)}, but a time is ${clock.form}. The timing of the cues was not checked.`;
    yield reportInText(text, CODE.SUBTITLE_TIME, message, { line });
  } else if (!written || start !== 0) {
    const message = written ? `StartTime is ${written.text}, not zero.` : 'The document has no StartTime.';
    yield reportInText(text, CODE.SUBTITLE_START_TIME, message, { line });
  }
  const wrongRate = rate ? [...checkRate(text, rate)] : [];
  yield* wrongRate;
  if (start !== undefined && wrongRate.length === 0) yield* readSpans(text, clock, start);
}

/** The edit units of a track that a reel plays, and where the first of them is in the composition. */
interface PlayedRange extends CueSpan {
  position: number;
  rate: Rational;
}

function findPlayedRange(context: Context, { reels }: Composition, resource: Resource): PlayedRange | undefined {
  const { editRate: rate, entryPoint, duration, start } = resource;
  const reel = reels.find(({ resources }) => resources.includes(resource));
  if (!reel || !rate || duration === undefined || !findTrustedSeconds(context, resource)) return undefined;
  const length = Math.min(duration, floor(multiply(reel.duration, rate)));
  return { in: entryPoint, out: entryPoint + length, position: floor(multiply(start, rate)), rate };
}

function* checkRange(
  text: CinemaText,
  length: number | undefined,
  end?: number,
  label = 'its reel',
): Iterable<RawFinding> {
  const rate = rateOf(text);
  const formatTime = (units: number): string => (rate ? formatTimecode(units, toTimecodeBase(rate)) : String(units));
  yield* reportEachCue(text, CODE.SUBTITLE_OUTSIDE_REEL, (cue) => {
    const span = text.spans.get(cue);
    if (!span) return undefined;
    if (span.in < 0) return `starts ${formatFrames(-span.in)} before the document's StartTime`;
    if (length !== undefined && span.out > length)
      return `ends ${formatFrames(span.out - length)} after its track, which lasts ${formatTime(length)}`;
    return (
      end !== undefined &&
      span.in < end &&
      span.out > end &&
      `has ${formatFrames(span.out - end)} left when ${label} ends`
    );
  });
}

export function* checkReelRanges(context: Context, text: CinemaText): Iterable<RawFinding> {
  const own = text.wrapper?.mxf.header?.track?.duration ?? undefined;
  if (text.uses.length === 0) yield* checkRange(text, own);
  const seen = new Set<string>();
  for (const { composition, resource } of text.uses) {
    const range = findPlayedRange(context, composition, resource);
    const { intrinsicDuration = 0, entryPoint, duration = 0 } = resource;
    // A loose document has no length of its own, so writers put anything into IntrinsicDuration.
    const length = own ?? (range && Math.max(intrinsicDuration, entryPoint + duration));
    const key = `${length} ${range?.out}`;
    if (!seen.has(key))
      yield* checkRange(text, length, range?.out, resource.label.toLowerCase().replace(/(?<=\d) .*/, ''));
    seen.add(key);
  }
}

/** A cue that the audience sees, in edit units of the composition. */
interface ShownCue extends CueSpan {
  cue: Cue;
  text: CinemaText;
  rate: Rational;
}

function listShownCues(context: Context, composition: Composition, resource: Resource, text: CinemaText): ShownCue[] {
  const range = findPlayedRange(context, composition, resource);
  if (!range) return [];
  const { rate, position } = range;
  const place = (units: number): number => position + Math.max(units - range.in, 0);
  // A cue that is outside its reel has its own finding.
  return [...text.spans]
    .filter(([{ isBlank }, span]) => !isBlank && span.in >= 0 && span.out > range.in && span.out <= range.out)
    .map(([cue, span]) => ({ cue, text, rate, in: place(span.in), out: place(span.out) }));
}

function* checkPace(shown: ShownCue[]): Iterable<RawFinding> {
  const starts = new Set(shown.map((each) => each.in));
  const gaps = Array.from({ length: MIN_GAP_UNITS }, (_, gap) => gap);
  const rushed = shown.flatMap((each) => {
    const span = each.text.spans.get(each.cue);
    const length = span ? span.out - span.in : MIN_CUE_UNITS;
    if (length < MIN_CUE_UNITS)
      return { ...each, says: `lasts ${formatFrames(length)}, but the least is ${MIN_CUE_UNITS}` };
    const gap = gaps.find((units) => starts.has(each.out + units));
    return gap === undefined
      ? []
      : { ...each, says: `is followed by the next after ${formatFrames(gap)}, but the least is ${MIN_GAP_UNITS}` };
  });
  for (const [text, items] of groupBy(rushed, (each) => each.text))
    yield* reportCues(text, CODE.SUBTITLE_PACE, items, ({ says }) => says);
}

/** Takes the assets of one track of a composition, reel by reel. */
export function* checkTrackPace(
  context: Context,
  composition: Composition,
  parts: { resource: Resource; text: CinemaText }[],
): Iterable<RawFinding> {
  const shown = parts.flatMap(({ resource, text }) => listShownCues(context, composition, resource, text));
  const first = shown.reduce(
    (best: ShownCue | undefined, each) => (best && best.in <= each.in ? best : each),
    undefined,
  );
  if (first && first.in < MIN_FIRST_SECONDS * toNumber(first.rate)) {
    const says = `comes ${formatFrames(first.in)} into the composition, but the least is ${pluralize(MIN_FIRST_SECONDS, 'second')}`;
    yield* reportCues(first.text, CODE.SUBTITLE_EARLY, [first], () => says);
  }
  yield* checkPace(shown);
}
