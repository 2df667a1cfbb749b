import { add, divide, floor, multiply, type Rational, rational, ZERO } from '../../base/rational.js';
import { child, idOf, integerOf, type XmlElement } from '../../xml/element.js';
import type { Marker, Resource } from '../composition.js';
import { readHash } from '../hash.js';

type PlayRange = Pick<Resource, 'intrinsicDuration' | 'entryPoint' | 'duration'>;

/** No sum of real durations needs more characters than this. */
const MAX_TIME_LENGTH = 64;
const NANOSECONDS = 1_000_000_000;

/** `least` is 0 for IMF, whose schema refuses negative numbers. In a DCP, the rules judge them. */
export function readPlayRange(element: XmlElement, durationName: string, least?: number): PlayRange {
  const intrinsicDuration = integerOf(element, 'IntrinsicDuration', least);
  const entryPoint = integerOf(element, 'EntryPoint', least) ?? 0;
  const rest = intrinsicDuration === undefined ? undefined : Math.max(0, intrinsicDuration - Math.max(0, entryPoint));
  const duration = child(element, durationName) ? integerOf(element, durationName, least) : rest;
  return { intrinsicDuration, entryPoint, duration };
}

export function readProtection(element: XmlElement): Pick<Resource, 'keyId' | 'hash'> {
  return { keyId: idOf(element, 'KeyId'), hash: readHash(element) };
}

/** How long a resource plays, repeats included; undefined if its values do not say. */
export function secondsOf({ editRate, duration, repeatCount }: Resource): Rational | undefined {
  if (editRate === undefined || duration === undefined || duration < 0) return undefined;
  return divide(multiply(duration, repeatCount), editRate);
}

/**
 * The moment `seconds` after `start`. It is exact, unless many unrelated rates have made the denominator huge.
 * Then it is rounded, or each further sum would cost more than the last.
 */
export function advance(start: Rational, seconds: Rational = ZERO): Rational {
  const time = add(start, seconds);
  return time.length > MAX_TIME_LENGTH ? rational(floor(multiply(time, NANOSECONDS)), NANOSECONDS) : time;
}

export function readMarkers(elements: XmlElement[], { editRate, entryPoint, duration, start }: Resource): Marker[] {
  return elements.map((element) => {
    const label = child(element, 'Label');
    const offset = integerOf(element, 'Offset');
    const played = offset === undefined ? -1 : offset - entryPoint;
    const plays = editRate !== undefined && played >= 0 && played <= (duration ?? played);
    return {
      element,
      label: label?.text ?? '',
      scope: label?.attributes.scope?.trim(),
      offset,
      time: plays ? advance(start, divide(played, editRate)) : undefined,
    };
  });
}

/** Makes a function that counts from 1, separately for each key. */
export function createCounter(): (key: string) => number {
  const counts = new Map<string, number>();
  return (key) => {
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    return count;
  };
}
