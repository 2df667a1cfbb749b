// What a rule may rely on. A value that the cross-check or the content models refuse is their finding, and no other's.

import type { Track } from '../../mxf/track.js';
import type { Resource } from '../../package/composition.js';
import { secondsOf } from '../../package/cpl/resource.js';
import type { Rational } from '../../rational.js';
import { child, integerOf } from '../../xml/element.js';
import { type Context, type Draft, fileOf, trackFile } from '../rule.js';

/** What a resource's track file says of itself. */
export interface Evidence {
  track: Track;
  path: string;
  symptomOf: NonNullable<Draft['symptomOf']>;
}

/** Undefined if the file was not read, or is not the one that it is listed as. */
export function evidenceOf(context: Context, resource: Resource | undefined): Evidence | undefined {
  const file = trackFile(context, resource?.trackFileId);
  const track = file?.mxf.header?.track;
  if (!file || track?.id !== file.asset.id) return undefined;
  return { track, path: file.path, symptomOf: fileOf(context, file.asset) };
}

/** A resource's edit rate, unless its track file contradicts it. */
export function trustedRate(context: Context, resource: Resource): Rational | undefined {
  const actual = evidenceOf(context, resource)?.track.editRate;
  return !actual || actual === resource.editRate ? resource.editRate : undefined;
}

/** How long a resource plays, unless that rests on a value that is unusable, out of range or not the file's. */
export function trustedSeconds(context: Context, resource: Resource): Rational | undefined {
  const { element, intrinsicDuration, entryPoint, duration } = resource;
  if (intrinsicDuration === undefined || duration === undefined || !trustedRate(context, resource)) return undefined;
  if (entryPoint < 0 || entryPoint + duration > intrinsicDuration) return undefined;
  if (child(element, 'EntryPoint') && integerOf(element, 'EntryPoint') === undefined) return undefined;
  if (child(element, 'RepeatCount') && integerOf(element, 'RepeatCount') !== resource.repeatCount) return undefined;
  const playsToEnd = !child(element, 'Duration') && !child(element, 'SourceDuration');
  const held = evidenceOf(context, resource)?.track.duration ?? intrinsicDuration;
  return playsToEnd && held !== intrinsicDuration ? undefined : secondsOf(resource);
}
