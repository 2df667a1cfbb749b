// What a playlist of any dialect claims of a track file, against what the file holds.
import { sameLabel } from '../../../klv/label.js';
import type { EssenceKind, Track } from '../../mxf/track.js';
import type { Composition, Resource, ResourceKind, Standard } from '../../package/composition.js';
import { resourcesOf } from '../../package/playback.js';
import { divide, floor, multiply, type Rational } from '../../rational.js';
import { counted, grouped } from '../../words.js';
import { child, lineOf } from '../../xml/element.js';
import {
  type Context,
  type Draft,
  fileOf,
  finding,
  type Rule,
  type Subject,
  type TrackFile,
  trackFile,
} from '../rule.js';
import { origin } from './evidence.js';

function rule(code: string, meaning: string, reference: string): Rule {
  const remedy = 'The CPL must be made again from the track files that are delivered, and with it any KDM.';
  return { code, severity: 'error', action: 'remaster', meaning, reference, remedy };
}

const editRate = rule(
  'cpl.edit-rate',
  "The CPL's EditRate is not that of the track file's essence track.",
  'ST 429-7 8.1.3',
);
const intrinsicDuration = rule(
  'cpl.intrinsic-duration',
  "The CPL's IntrinsicDuration is not the number of edit units in the track file.",
  'ST 429-7 8.1.4',
);
const keyId = rule(
  'cpl.key-id',
  "The CPL's KeyId is not the track file's, is absent for an encrypted file, or is there for a plain one.",
  'ST 429-7 8.2.1',
);
const essenceKind = rule(
  'cpl.essence-kind',
  'The CPL uses a file as one kind of essence, and it holds another.',
  'ST 429-7 7.3',
);
const coding = rule(
  'cpl.data-essence-coding',
  "The CPL's DataEssenceCoding, or Dolby's DataType, is not the descriptor's.",
  'ST 429-14 10.3.1',
);
const frameRate = rule(
  'cpl.frame-rate',
  "The CPL's FrameRate is not the picture's, which is twice the edit rate for a stereoscopic file.",
  'ST 429-7 8.4.1',
);
const playRange = rule('cpl.play-range', 'EntryPoint and Duration reach outside IntrinsicDuration.', 'ST 429-7 8.1.6');

const CLAUSES: Partial<Record<Standard, Map<Rule, string>>> = {
  interop: new Map([
    [editRate, '6.1.3'],
    [intrinsicDuration, '6.1.4'],
    [keyId, '6.2.1'],
    [essenceKind, '5.3'],
    [frameRate, '6.4.1'],
    [playRange, '6.1.6'],
  ]),
  imf: new Map([
    [editRate, '6.11.3'],
    [intrinsicDuration, '6.11.4'],
    [keyId, '6.12.3'],
    [essenceKind, '6.9.3'],
    [playRange, '6.11.6'],
  ]),
};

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
  /** Another mismatch that would explain it. */
  behind?: Rule;
}

const spaced = (rate: Rational): string => rate.replace('/', ' ');

function fitsKind(kind: ResourceKind, essence: EssenceKind, standard: Standard): boolean {
  if (kind === essence || kind === 'unknown') return true;
  // IMF's sequences of object-based audio differ in which of the two they are.
  if (standard === 'imf') return [kind, essence].every((each) => each === 'sound' || each === 'immersive-audio');
  // Dolby's element carries other makers' data too, told apart by its DataType.
  return kind === 'data' || (kind === 'immersive-audio' && (essence === 'data' || essence === 'aux-data'));
}

function* timingMismatches(resource: Resource, track: Track, { mxf, path }: TrackFile): Generator<Mismatch> {
  let scale: Rational | undefined;
  if (resource.editRate && track.editRate && resource.editRate !== track.editRate) {
    const says = `the playlist's EditRate is ${spaced(resource.editRate)}, but that of ${path} is ${spaced(track.editRate)}.`;
    yield { rule: editRate, element: 'EditRate', says, expected: resource.editRate, actual: track.editRate };
    scale = divide(resource.editRate, track.editRate);
  }
  const claimed = resource.intrinsicDuration;
  // An open header's duration is only a placeholder, and the copy that replaces it is lost with the file's end.
  const isSettled =
    mxf.whole || mxf.partitions.some(({ closed, complete, kind }) => closed && complete && kind !== 'body');
  const measured = mxf.whole ? (mxf.countedDuration ?? mxf.indexDuration) : null;
  const actual = measured ?? (isSettled ? track.duration : null);
  // A playlist that repeats a wrong header has the header's fault, which is reported once.
  if (claimed !== undefined && actual !== null && claimed !== actual && claimed !== track.duration) {
    // The playlist may count the same time in its own units.
    if (scale && claimed === floor(multiply(scale, actual))) return;
    const unit = track.sound?.sampleRate === track.editRate ? 'sample' : 'frame';
    const says = `the playlist says ${counted(claimed, unit)}, but ${path} holds ${grouped(actual)}.`;
    yield {
      rule: intrinsicDuration,
      element: 'IntrinsicDuration',
      says,
      expected: claimed,
      actual,
      behind: scale && editRate,
    };
  }
}

function* mismatches(resource: Resource, track: Track, file: TrackFile, standard: Standard): Generator<Mismatch> {
  const { path } = file;
  if (!fitsKind(resource.kind, track.essence, standard)) {
    const says = `the playlist uses ${path} as ${resource.name}, but it holds ${WORDS[track.essence]}.`;
    yield { rule: essenceKind, element: 'Id', says, expected: resource.kind, actual: track.essence };
    return;
  }
  yield* timingMismatches(resource, track, file);
  if ((resource.keyId ?? null) !== track.keyId) {
    const claims = resource.keyId ? `names the key ${resource.keyId}` : 'has no KeyId';
    const says = `the playlist ${claims}, but ${path} is ${track.keyId ? `encrypted with ${track.keyId}` : 'not encrypted'}.`;
    yield { rule: keyId, element: 'KeyId', says, expected: resource.keyId ?? null, actual: track.keyId };
  }
  if (
    resource.dataEssenceCoding &&
    track.dataEssenceCoding &&
    !sameLabel(resource.dataEssenceCoding, track.dataEssenceCoding)
  ) {
    const element = child(resource.element, 'DataType') ? 'DataType' : 'DataEssenceCoding';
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

function rangeMismatch({
  entryPoint,
  duration = 0,
  intrinsicDuration: length,
  element,
}: Resource): Mismatch | undefined {
  if (length === undefined || (entryPoint >= 0 && duration >= 0 && entryPoint + duration <= length)) return undefined;
  const name = ['SourceDuration', 'Duration'].find((each) => child(element, each));
  const range = `EntryPoint ${grouped(entryPoint)}${name ? ` and ${name} ${grouped(duration)} reach` : ' is'}`;
  const says = `${range} outside the IntrinsicDuration of ${grouped(length)}.`;
  return { rule: playRange, element: name ?? 'EntryPoint', says, expected: length, actual: entryPoint + duration };
}

/** A file that is not MXF can only be an Interop subtitle, projector data, or some extension's own. */
function formatMismatch(context: Context, resource: Resource, standard: Standard): Mismatch | undefined {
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

/** An IMF playlist may make one wrong claim ten thousand times. */
const MOST_OF_A_KIND = 50;

function* checkComposition(context: Context, composition: Composition): Generator<Draft> {
  const { standard, path } = composition;
  const seen = new Set<string>();
  const counts = new Map<Rule, number>();
  for (const resource of resourcesOf(composition)) {
    const assetId = resource.trackFileId;
    if (resource.kind === 'metadata') continue;
    const asset = context.assets.get(assetId ?? '');
    const file = trackFile(context, assetId);
    const track = file?.mxf.header?.track;
    // Of the wrong file, only that it is the wrong file is worth saying.
    const found = file && track && track.id === assetId ? [...mismatches(resource, track, file, standard)] : [];
    const range = rangeMismatch(resource);
    if (range && found.some(({ rule, behind }) => rule === intrinsicDuration && !behind))
      range.behind = intrinsicDuration;
    for (const mismatch of [
      ...found,
      formatMismatch(context, resource, standard),
      range,
      resource.pair && rangeMismatch(resource.pair),
    ]) {
      if (!mismatch) continue;
      const { rule, element, says, expected, actual, behind } = mismatch;
      const key = [rule.code, assetId, expected, actual].join();
      if (seen.has(key) || (counts.get(rule) ?? 0) >= MOST_OF_A_KIND) continue;
      seen.add(key);
      counts.set(rule, (counts.get(rule) ?? 0) + 1);
      const restsOnFile = asset && rule !== playRange;
      const clause = CLAUSES[standard]?.get(rule);
      yield finding(rule, {
        file: path,
        line: lineOf(resource.element, element),
        assetId,
        message: `${resource.label}: ${says}${restsOnFile ? origin(context, asset) : ''}`,
        expected,
        actual,
        reference: clause ? `${standard === 'imf' ? 'ST 2067-3' : 'Interop CPL'} ${clause}` : rule.reference,
        behind: behind?.code,
        symptomOf: restsOnFile ? fileOf(context, asset) : undefined,
      });
    }
  }
}

export const crossCheck: Subject = {
  rules: [editRate, intrinsicDuration, keyId, essenceKind, coding, frameRate, playRange],
  *check(context) {
    for (const composition of context.package.compositions) yield* checkComposition(context, composition);
  },
};
