// The ways in which one resource of a playlist may disagree with its file, or with itself.

import { sameLabel } from '../../../klv/label.js';
import type { EssenceKind } from '../../api/track.js';
import type { Standard } from '../../api/verify.js';
import { divide, floor, multiply, type Rational } from '../../base/rational.js';
import { formatNumber, pluralize } from '../../base/words.js';
import type { MxfFault } from '../../mxf/facts.js';
import type { Track } from '../../mxf/track.js';
import type { Resource } from '../../package/composition.js';
import { child, textOf } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import { allFaults } from '../asset-facts.js';
import { findValueCauses, toCauses } from '../causes.js';
import type { Cause, Context, Rule, TrackFile } from '../rule.js';
import { coding, editRate, essenceKind, frameRate, intrinsicDuration, keyId, playRange } from './cross-check-rules.js';
import { fitsKind, hasFreeRate, hasOwnLength, isSameLength } from './evidence.js';

const WORDS: Record<EssenceKind, string> = {
  picture: '2D picture',
  'stereo-picture': 'stereoscopic picture',
  sound: 'sound',
  'timed-text': 'timed text',
  'aux-data': 'ST 429-14 Aux Data',
  'immersive-audio': 'immersive audio',
  data: 'data',
};

/** One claim that does not hold. `says` follows the resource's label. */
interface Mismatch {
  rule: Rule;
  element: string;
  says: string;
  expected: string | number | null;
  actual: string | number | null;
  causedBy?: Cause[];
  /** It is only a warning. */
  isGentle?: boolean;
}

const spaced = (rate: Rational): string => rate.replace('/', ' ');

/** The number of edit units in a file; null if nothing that can be relied on says. */
function lengthOf(track: Track, { mxf }: TrackFile): number | null {
  // An open header's duration is only a placeholder, and the copy that replaces it is lost with the file's end.
  const isSettled =
    mxf.whole || mxf.partitions.some(({ closed, complete, kind }) => closed && complete && kind !== 'body');
  const measured = mxf.whole ? (mxf.countedDuration ?? mxf.clipDuration ?? mxf.indexDuration) : null;
  return measured ?? (isSettled ? track.duration : null);
}

function* timingMismatches(resource: Resource, track: Track, file: TrackFile): Generator<Mismatch> {
  const { path } = file;
  const [{ editRate: ours, intrinsicDuration: claimed }, theirs] = [resource, track.editRate];
  const actual = lengthOf(track, file);
  const length = { rule: intrinsicDuration, element: 'IntrinsicDuration', expected: claimed ?? null, actual };
  const ratesDiffer = ours && theirs && ours !== theirs;
  if (ratesDiffer && hasFreeRate(resource, track)) {
    if (claimed === undefined || actual === null || isSameLength(claimed, ours, actual, theirs)) return;
    const says = `the playlist says ${pluralize(claimed, 'edit unit')} at ${spaced(ours)}, but ${path} holds ${formatNumber(actual)} at ${spaced(theirs)}, which is another length of time.`;
    // A writer that copies the file's count has the right file, and the times in the text do not depend on it.
    yield { ...length, says, actual: floor(multiply(divide(actual, theirs), ours)), isGentle: claimed === actual };
    return;
  }
  if (ratesDiffer) {
    const says = `the playlist's EditRate is ${spaced(ours)}, but that of ${path} is ${spaced(theirs)}.`;
    yield { rule: editRate, element: 'EditRate', says, expected: ours, actual: theirs };
  }
  // A playlist that repeats a wrong header has the header's fault, which is reported once.
  if (claimed === undefined || actual === null || claimed === actual || claimed === track.duration) return;
  // The playlist may count the same time in its own units.
  if (ratesDiffer && claimed === floor(multiply(divide(ours, theirs), actual))) return;
  const unit = track.sound?.sampleRate === theirs ? 'sample' : 'frame';
  const says = `the playlist says ${pluralize(claimed, unit)}, but ${path} holds ${formatNumber(actual)}.`;
  yield { ...length, says, causedBy: ratesDiffer ? toCauses(editRate.code) : [] };
}

/** Claims for which a file has no value. If it is damaged, that is why, and it has a finding of its own. */
function* uncheckedClaims(resource: Resource, track: Track, file: TrackFile): Generator<Mismatch> {
  const { header, whole } = file.mxf;
  const isGrave = ({ kind, harmless, outsideDcp }: MxfFault): boolean =>
    kind !== 'form' && !harmless && !(outsideDcp && resource.standard === 'imf');
  if (!whole || header?.faults.length || allFaults(file.mxf).some(isGrave)) return;
  const claims: [Rule, string, string | number | undefined, unknown, string][] = [
    [editRate, 'EditRate', resource.editRate, track.editRate, 'mxf.malformed'],
    [intrinsicDuration, 'IntrinsicDuration', resource.intrinsicDuration, lengthOf(track, file), 'mxf.duration'],
    [coding, codingElement(resource), resource.dataEssenceCoding, track.dataEssenceCoding, 'aux.descriptor'],
  ];
  for (const [rule, element, expected, actual, cause] of claims) {
    if (expected === undefined || actual !== null) continue;
    const says = `the playlist's ${element} could not be checked, since ${file.path} does not give one.`;
    yield { rule, element, says, expected, actual, causedBy: toCauses(cause), isGentle: true };
  }
}

function codingElement({ element }: Resource): string {
  return child(element, 'DataType') ? 'DataType' : 'DataEssenceCoding';
}

export function* mismatches(resource: Resource, track: Track, file: TrackFile): Generator<Mismatch> {
  const { path } = file;
  if (!fitsKind(resource, track)) {
    const says = `the playlist uses ${path} as ${resource.name}, but it holds ${WORDS[track.essence]}.`;
    yield { rule: essenceKind, element: 'Id', says, expected: resource.kind, actual: track.essence };
    return;
  }
  yield* timingMismatches(resource, track, file);
  yield* uncheckedClaims(resource, track, file);
  if ((resource.keyId ?? null) !== track.keyId) {
    const claims = resource.keyId ? `names the key ${resource.keyId}` : 'has no KeyId';
    const says = `the playlist ${claims}, but ${path} is ${track.keyId ? `encrypted with ${track.keyId}` : 'not encrypted'}.`;
    const causedBy = findValueCauses(UUID, textOf(resource.element, 'KeyId'));
    yield { rule: keyId, element: 'KeyId', says, expected: resource.keyId ?? null, actual: track.keyId, causedBy };
  }
  if (
    resource.dataEssenceCoding &&
    track.dataEssenceCoding &&
    !sameLabel(resource.dataEssenceCoding, track.dataEssenceCoding)
  ) {
    const element = codingElement(resource);
    const says = `the playlist's ${element} is ${resource.dataEssenceCoding}, but ${path} has ${track.dataEssenceCoding}.`;
    yield { rule: coding, element, says, expected: resource.dataEssenceCoding, actual: track.dataEssenceCoding };
  }
  const frames = track.editRate && multiply(track.editRate, track.essence === 'stereo-picture' ? 2 : 1);
  if (
    resource.frameRate &&
    frames &&
    resource.frameRate !== frames &&
    resource.frameRate !== track.picture?.frameRate
  ) {
    const says = `the playlist's FrameRate is ${spaced(resource.frameRate)}, but that of ${path} is ${spaced(frames)}.`;
    yield { rule: frameRate, element: 'FrameRate', says, expected: resource.frameRate, actual: frames };
  }
}

export function rangeMismatch(context: Context, resource: Resource): Mismatch | undefined {
  const { entryPoint, duration = 0, intrinsicDuration: length, element } = resource;
  if (length === undefined) return undefined;
  const endsInside = entryPoint + duration <= length || !hasOwnLength(context, resource);
  if (entryPoint >= 0 && duration >= 0 && endsInside) return undefined;
  const name = ['SourceDuration', 'Duration'].find((each) => child(element, each));
  const range = `EntryPoint ${formatNumber(entryPoint)}${name ? ` and ${name} ${formatNumber(duration)} reach` : ' is'}`;
  const says = `${range} outside the IntrinsicDuration of ${formatNumber(length)}.`;
  return { rule: playRange, element: name ?? 'EntryPoint', says, expected: length, actual: entryPoint + duration };
}

/** A file that is not MXF can only be an Interop subtitle, projector data, or some extension's own. */
export function formatMismatch(context: Context, resource: Resource, standard: Standard): Mismatch | undefined {
  const asset = context.assets.get(resource.trackFileId ?? '');
  if (asset?.resolution?.status !== 'found' || asset.content === 'mxf' || resource.kind === 'unknown') return undefined;
  const isSubtitle = resource.kind === 'timed-text' && asset.document?.kind === 'subtitle';
  if (standard === 'interop' && isSubtitle && resource.keyId) {
    const says = `the playlist names the key ${resource.keyId}, but ${asset.resolution.path} is not encrypted.`;
    return { rule: keyId, element: 'KeyId', says, expected: resource.keyId, actual: null };
  }
  if (standard === 'interop' && (isSubtitle || resource.kind === 'data')) return undefined;
  const is = isSubtitle ? 'a loose subtitle document, which only Interop allows' : 'not a track file';
  const says = `the playlist uses ${asset.resolution.path} as ${resource.name}, but it is ${is}.`;
  return { rule: essenceKind, element: 'Id', says, expected: resource.kind, actual: null };
}
