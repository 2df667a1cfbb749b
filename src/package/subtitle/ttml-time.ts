// When an IMSC document shows something (TTML 1, clause 10). IMSC has only parallel time containers in common use.
import type { XmlElement } from '../../xml/element.js';

const CLOCK = /^(\d+):(\d\d):(\d\d(?:\.\d+)?)(?::(\d+)(?:\.\d+)?)?$/;
const OFFSET = /^(\d+(?:\.\d+)?)(h|ms|m|s|f|t)$/;

function createClock({ attributes }: XmlElement): (text: string | undefined) => number | undefined {
  const read = (name: string): string | undefined =>
    Object.entries(attributes).find(([key]) => key.endsWith(name))?.[1];
  const [numerator = 1, denominator = 1] = read('frameRateMultiplier')?.trim().split(/\s+/).map(Number) ?? [];
  const frame = denominator / (numerator * Number(read('frameRate') ?? 30));
  const tick = read('tickRate') ? 1 / Number(read('tickRate')) : read('frameRate') ? frame : 1;
  const units: Record<string, number> = { h: 3600, m: 60, s: 1, ms: 0.001, f: frame, t: tick };
  return (text = '') => {
    const [, hours, minutes, seconds, frames = 0] = CLOCK.exec(text.trim()) ?? [];
    if (hours) return 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds) + frame * Number(frames);
    const [, count, unit = ''] = OFFSET.exec(text.trim()) ?? [];
    return count ? Number(count) * (units[unit] ?? 0) : undefined;
  };
}

/** From and to, in seconds, for each paragraph or image. One that never ends lasts for ever. */
export function listTtmlSpans(root: XmlElement): [number, number][] {
  const toSeconds = createClock(root);
  function visit({ name, attributes, children }: XmlElement, origin: number, limit: number): [number, number][] {
    const from = origin + (toSeconds(attributes.begin) ?? 0);
    const to = Math.min(
      limit,
      origin + (toSeconds(attributes.end) ?? limit),
      from + (toSeconds(attributes.dur) ?? limit),
    );
    const timed = children.filter((each) => name !== 'p' || each.attributes.begin !== undefined);
    const isImage = name === 'image' || Object.keys(attributes).some((key) => key.endsWith('backgroundImage'));
    if (isImage || name === 'span' || (name === 'p' && timed.length === 0)) return from < to ? [[from, to]] : [];
    return timed.flatMap((each) => visit(each, from, to));
  }
  return root.children.flatMap((each) => (each.name === 'body' ? visit(each, 0, Number.POSITIVE_INFINITY) : []));
}
