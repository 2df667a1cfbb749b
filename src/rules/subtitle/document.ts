// A subtitle document that can be judged, and the findings that point into it.
import { formatNumber, pluralize, quote } from '../../base/words.js';
import { locatePlayback } from '../../package/playback.js';
import { type Cue, type SubtitleDialect, summarizeCue } from '../../package/subtitle/cues.js';
import type { XmlElement } from '../../xml/element.js';
import { createFinding, type FindingDetails, type RawFinding, type Rule } from '../rule.js';
import type { TextTrack } from './tracks.js';

/** From `in` up to, and not including, `out`, in edit units of the track. */
export interface CueSpan {
  in: number;
  out: number;
}

export interface CinemaText extends TextTrack {
  root: XmlElement;
  dialect: SubtitleDialect;
  cues: Cue[];
  /** Of the cues whose times are valid. It is filled once the times have been checked. */
  spans: Map<Cue, CueSpan>;
}

type Details = Partial<FindingDetails>;

const MAX_TEXT_LENGTH = 200;

/** A finding in the document. A line of a wrapped document is no line of its file, so it goes into the message. */
export function reportInText(
  text: TextTrack,
  rule: Rule,
  message: string,
  { line, ...details }: Details = {},
): RawFinding {
  const isWrapped = text.wrapper !== undefined;
  return createFinding(rule, {
    ...text.location,
    message: isWrapped && line !== undefined ? `${message} See line ${formatNumber(line)} of the document.` : message,
    line: isWrapped ? undefined : line,
    ...details,
    causedBy: [...text.causedBy, ...(details.causedBy ?? [])],
  });
}

/** One finding for all these cues, or none if there are none. `describe` ends a sentence that starts with the first. */
export function reportCues<Item extends { cue: Cue }>(
  text: CinemaText,
  rule: Rule,
  items: Item[],
  describe: (first: Item) => string,
  details: Details = {},
): RawFinding[] {
  const [first] = items;
  if (!first) return [];
  const summary = summarizeCue(first.cue);
  const clip = (value: string): string => value.slice(0, MAX_TEXT_LENGTH);
  const [number, timeIn, timeOut] = [
    clip(summary.number),
    summary.timeIn && clip(summary.timeIn),
    summary.timeOut && clip(summary.timeOut),
  ];
  const cue = { number, timeIn, timeOut, text: clip(summary.text), images: summary.images.slice(0, 3).map(clip) };
  const shown = cue.text
    ? quote(cue.text.replaceAll('\n', ' / '), 60)
    : cue.images[0]
      ? `image ${quote(cue.images[0], 60)}`
      : 'blank';
  const others = new Set(items.map((item) => item.cue)).size - 1;
  const more = others > 0 ? ` There ${others > 1 ? 'are' : 'is'} ${pluralize(others, 'more cue')} like it.` : '';
  const message = `Cue ${number.slice(0, 20)} (${shown})${timeIn ? ` at ${timeIn.slice(0, 20)}` : ''} ${describe(first)}.${more}`;
  const start = text.spans.get(first.cue)?.in;
  const editUnit = start !== undefined && start >= 0 ? start : undefined;
  const compositions = [...new Set(text.uses.map(({ composition }) => composition))];
  const playback =
    editUnit === undefined
      ? []
      : locatePlayback(compositions, text.asset.id, editUnit, (text.spans.get(first.cue)?.out ?? 0) - 1);
  const line = text.wrapper ? undefined : first.cue.element.line;
  return [
    reportInText(text, rule, message, {
      line,
      cue,
      editUnit,
      playback: playback.length > 0 ? playback : undefined,
      ...details,
    }),
  ];
}

/** The cues of which `describe` has something to say, as one finding. */
export function reportEachCue(
  text: CinemaText,
  rule: Rule,
  describe: (cue: Cue) => string | false | undefined,
  details?: Details,
): RawFinding[] {
  const items = text.cues.flatMap((cue) => {
    const says = describe(cue);
    return says ? { cue, says } : [];
  });
  return reportCues(text, rule, items, ({ says }) => says, details);
}
