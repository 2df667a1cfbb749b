// The facts about a resource that a check may trust. A value that the cross-check or the schema rejects is left
// out, so that it gets no second finding.

import { compare, divide, multiply, type Rational, subtract } from '../../base/rational.js';
import type { Track } from '../../mxf/track.js';
import type { Resource } from '../../package/composition.js';
import { secondsOf } from '../../package/cpl/resource.js';
import { child, integerOf } from '../../xml/element.js';
import { findTrackFile, locateAsset } from '../asset-facts.js';
import { toBadCopyCauses } from '../causes.js';
import type { Context, FindingCause } from '../rule.js';

/** What a resource's track file says of itself. */
export interface ResourceFile {
  track: Track;
  path: string;
  /** For a finding that depends on what the file holds. */
  causedBy: FindingCause[];
}

/** Undefined if the file was not read, or is not the one that it is listed as. */
export function findResourceFile(context: Context, resource: Resource | undefined): ResourceFile | undefined {
  const file = findTrackFile(context, resource?.trackFileId);
  const track = file?.mxf.header?.track;
  if (!file || track?.id !== file.asset.id) return undefined;
  return { track, path: file.path, causedBy: toBadCopyCauses(locateAsset(context, file.asset)) };
}

/** Whether a file holds the kind of essence that a resource takes it for. */
export function fitsKind({ kind, standard }: Resource, { essence }: Track): boolean {
  if (kind === essence || kind === 'unknown') return true;
  // IMF's sequences of object-based audio differ in which of the two they are.
  if (standard === 'imf') return [kind, essence].every((each) => each === 'sound' || each === 'immersive-audio');
  // Dolby's element carries other makers' data too, told apart by its DataType.
  return kind === 'data' || (kind === 'immersive-audio' && (essence === 'data' || essence === 'aux-data'));
}

/** An IMF text document counts in seconds, so a playlist may count it at any rate. */
export function hasFreeRate({ standard }: Resource, { essence }: Track): boolean {
  return standard === 'imf' && essence === 'timed-text';
}

/** Whether a count at one rate is as long as a count at another, to within an edit unit of the coarser. */
export function isSameLength(count: number, rate: Rational, otherCount: number, otherRate: Rational): boolean {
  const gap = multiply(
    subtract(divide(count, rate), divide(otherCount, otherRate)),
    compare(rate, otherRate) < 0 ? rate : otherRate,
  );
  return compare(gap, -1) > 0 && compare(gap, 1) < 0;
}

/** False for loose Interop subtitles, which have no length. Those in an MXF file have one. */
export function hasOwnLength({ assets }: Context, { standard, kind, trackFileId = '' }: Resource): boolean {
  return standard !== 'interop' || kind !== 'timed-text' || assets.get(trackFileId)?.content === 'mxf';
}

/** A resource's edit rate, unless its track file contradicts it. */
export function findTrustedRate(context: Context, resource: Resource): Rational | undefined {
  const track = findResourceFile(context, resource)?.track;
  const holds = !track?.editRate || track.editRate === resource.editRate || hasFreeRate(resource, track);
  return holds ? resource.editRate : undefined;
}

/** How long a resource plays, unless that depends on a value that is unusable, out of range or not the file's. */
export function findTrustedSeconds(context: Context, resource: Resource): Rational | undefined {
  const { element, intrinsicDuration, entryPoint, duration } = resource;
  const rate = findTrustedRate(context, resource);
  if (intrinsicDuration === undefined || duration === undefined || !rate) return undefined;
  if (entryPoint < 0 || (entryPoint + duration > intrinsicDuration && hasOwnLength(context, resource)))
    return undefined;
  if (child(element, 'EntryPoint') && integerOf(element, 'EntryPoint') !== entryPoint) return undefined;
  if (child(element, 'RepeatCount') && integerOf(element, 'RepeatCount') !== resource.repeatCount) return undefined;
  if (child(element, 'Duration') || child(element, 'SourceDuration')) return secondsOf(resource);
  const track = findResourceFile(context, resource)?.track;
  const held = track?.duration ?? undefined;
  const fits = held === undefined || isSameLength(intrinsicDuration, rate, held, track?.editRate ?? rate);
  return fits ? secondsOf(resource) : undefined;
}
