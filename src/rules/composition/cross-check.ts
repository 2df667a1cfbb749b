// Compares what a playlist says about each resource with its track file, and with itself.
import { sameLabel } from '../../../klv/label.js';
import type { EssenceKind } from '../../api/track.js';
import type { Standard } from '../../api/verify.js';
import { divide, floor, multiply, type Rational } from '../../base/rational.js';
import { formatNumber, pluralize } from '../../base/words.js';
import type { MxfFault } from '../../mxf/facts.js';
import type { Track } from '../../mxf/track.js';
import type { Composition, Resource } from '../../package/composition.js';
import { resourcesOf } from '../../package/playback.js';
import { child, lineOf, textOf } from '../../xml/element.js';
import { UUID } from '../../xml/models/values.js';
import {
  describeOrigin,
  findTrackFile,
  isFromFingerprint,
  listFaults,
  locateAsset,
  type TrackFile,
} from '../asset-facts.js';
import { findValueCauses, toBadCopyCauses, toCauses } from '../causes.js';
import {
  type Check,
  type Context,
  createFinding,
  ERROR,
  type FindingCause,
  type RawFinding,
  type Rule,
  WARNING,
} from '../rule.js';
import { fitsKind, hasFreeRate, hasOwnLength, isSameLength } from './resource-facts.js';

function createRule(code: string, meaning: string, reference: string): Rule {
  const remedy = 'The CPL must be made again from the track files that are delivered, and with it any KDM.';
  return { code, ...ERROR, meaning, reference, remedy };
}

const CPL_EDIT_RATE = createRule(
  'cpl.edit-rate',
  "The CPL's EditRate is not that of the track file's essence track. IMF timed text may be counted at any rate.",
  'ST 429-7 8.1.3',
);
const CPL_INTRINSIC_DURATION = createRule(
  'cpl.intrinsic-duration',
  "The CPL's IntrinsicDuration is not the number of edit units in the track file.",
  'ST 429-7 8.1.4',
);
const CPL_KEY_ID = createRule(
  'cpl.key-id',
  "The CPL's KeyId is not the track file's, is absent for an encrypted file, or is there for a plain one.",
  'ST 429-7 8.2.1',
);
const CPL_ESSENCE_KIND = createRule(
  'cpl.essence-kind',
  'The CPL uses a file as one kind of essence, and it holds another.',
  'ST 429-7 7.3',
);
const CPL_DATA_ESSENCE_CODING = createRule(
  'cpl.data-essence-coding',
  "The CPL's DataEssenceCoding, or Dolby's DataType, is not the descriptor's.",
  'ST 429-14 10.3.1',
);
const CPL_FRAME_RATE = createRule(
  'cpl.frame-rate',
  "The CPL's FrameRate is not the picture's, which is twice the edit rate for a stereoscopic file.",
  'ST 429-7 8.4.1',
);
const CPL_PLAY_RANGE = createRule(
  'cpl.play-range',
  'EntryPoint and Duration reach outside IntrinsicDuration. Interop subtitle files have no length of their own, so they are not judged.',
  'ST 429-7 8.1.6',
);

/** Every rule of this check, with its clause in Interop and in ST 2067-3, if they have one. */
const CLAUSES = new Map<Rule, Partial<Record<Standard, string>>>([
  [CPL_EDIT_RATE, { interop: '6.1.3', imf: '6.11.3' }],
  [CPL_INTRINSIC_DURATION, { interop: '6.1.4', imf: '6.11.4' }],
  [CPL_KEY_ID, { interop: '6.2.1', imf: '6.12.3' }],
  [CPL_ESSENCE_KIND, { interop: '5.3', imf: '6.9.3' }],
  [CPL_DATA_ESSENCE_CODING, {}],
  [CPL_FRAME_RATE, { interop: '6.4.1' }],
  [CPL_PLAY_RANGE, { interop: '6.1.6', imf: '6.11.6' }],
]);

const ESSENCE_NAMES: Record<EssenceKind, string> = {
  picture: '2D picture',
  'stereo-picture': 'stereoscopic picture',
  sound: 'sound',
  'timed-text': 'timed text',
  'aux-data': 'ST 429-14 Aux Data',
  'immersive-audio': 'immersive audio',
  data: 'data',
};

/** One wrong claim of the playlist. `says` follows the resource's label in the message. */
interface Mismatch {
  rule: Rule;
  element: string;
  says: string;
  expected: string | number | null;
  actual: string | number | null;
  causedBy?: FindingCause[];
  isWarning?: boolean;
}

const formatRate = (rate: Rational): string => rate.replace('/', ' ');

/** The number of edit units in a file; null if no reliable source gives it. */
function findLength(track: Track, { mxf }: TrackFile): number | null {
  // An open header's duration is only a placeholder, and the copy that replaces it is lost with the file's end.
  const isSettled =
    mxf.whole || mxf.partitions.some(({ closed, complete, kind }) => closed && complete && kind !== 'body');
  const measured = mxf.whole ? (mxf.countedDuration ?? mxf.clipDuration ?? mxf.indexDuration) : null;
  return measured ?? (isSettled ? track.duration : null);
}

function* compareTiming(resource: Resource, track: Track, file: TrackFile): Generator<Mismatch> {
  const { path } = file;
  const [{ editRate: ours, intrinsicDuration: claimed }, theirs] = [resource, track.editRate];
  const actual = findLength(track, file);
  const length = { rule: CPL_INTRINSIC_DURATION, element: 'IntrinsicDuration', expected: claimed ?? null, actual };
  const ratesDiffer = ours && theirs && ours !== theirs;
  if (ratesDiffer && hasFreeRate(resource, track)) {
    if (claimed === undefined || actual === null || isSameLength(claimed, ours, actual, theirs)) return;
    const says = `the playlist says ${pluralize(claimed, 'edit unit')} at ${formatRate(ours)}, but ${path} holds ${formatNumber(actual)} at ${formatRate(theirs)}, which is another length of time.`;
    // A writer that copies the file's count has the right file, and the times in the text do not depend on it.
    yield { ...length, says, actual: floor(multiply(divide(actual, theirs), ours)), isWarning: claimed === actual };
    return;
  }
  if (ratesDiffer) {
    const says = `the playlist's EditRate is ${formatRate(ours)}, but that of ${path} is ${formatRate(theirs)}.`;
    yield { rule: CPL_EDIT_RATE, element: 'EditRate', says, expected: ours, actual: theirs };
  }
  // A playlist that repeats a wrong header has the header's fault, which is reported once.
  if (claimed === undefined || actual === null || claimed === actual || claimed === track.duration) return;
  // The playlist may count the same time in its own units.
  if (ratesDiffer && claimed === floor(multiply(divide(ours, theirs), actual))) return;
  const unit = track.sound?.sampleRate === theirs ? 'sample' : 'frame';
  const says = `the playlist says ${pluralize(claimed, unit)}, but ${path} holds ${formatNumber(actual)}.`;
  yield { ...length, says, causedBy: ratesDiffer ? toCauses(CPL_EDIT_RATE.code) : [] };
}

/** Claims that the file has no value for. A damaged file is skipped, since its damage has its own finding. */
function* findUncheckedClaims(resource: Resource, track: Track, file: TrackFile): Generator<Mismatch> {
  const { header, whole } = file.mxf;
  const isGrave = ({ kind, harmless, outsideDcp }: MxfFault): boolean =>
    kind !== 'form' && kind !== 'corrupt' && !harmless && !(outsideDcp && resource.standard === 'imf');
  if (!whole || header?.faults.length || listFaults(file.mxf).some(isGrave)) return;
  const { editRate, intrinsicDuration, dataEssenceCoding: coding } = resource;
  const claims: [Rule, string, string | number | undefined, unknown, string][] = [
    [CPL_EDIT_RATE, 'EditRate', editRate, track.editRate, 'mxf.malformed'],
    [CPL_INTRINSIC_DURATION, 'IntrinsicDuration', intrinsicDuration, findLength(track, file), 'mxf.duration'],
    [CPL_DATA_ESSENCE_CODING, nameCodingElement(resource), coding, track.dataEssenceCoding, 'aux.descriptor'],
  ];
  for (const [rule, element, expected, actual, cause] of claims) {
    if (expected === undefined || actual !== null) continue;
    const says = `the playlist's ${element} could not be checked, since ${file.path} does not give one.`;
    yield { rule, element, says, expected, actual, causedBy: toCauses(cause), isWarning: true };
  }
}

function nameCodingElement({ element }: Resource): string {
  return child(element, 'DataType') ? 'DataType' : 'DataEssenceCoding';
}

function* compareWithFile(resource: Resource, track: Track, file: TrackFile): Generator<Mismatch> {
  const { path } = file;
  if (!fitsKind(resource, track)) {
    const says = `the playlist uses ${path} as ${resource.name}, but it holds ${ESSENCE_NAMES[track.essence]}.`;
    yield { rule: CPL_ESSENCE_KIND, element: 'Id', says, expected: resource.kind, actual: track.essence };
    return;
  }
  yield* compareTiming(resource, track, file);
  yield* findUncheckedClaims(resource, track, file);
  if ((resource.keyId ?? null) !== track.keyId) {
    const claims = resource.keyId ? `names the key ${resource.keyId}` : 'has no KeyId';
    const says = `the playlist ${claims}, but ${path} is ${track.keyId ? `encrypted with ${track.keyId}` : 'not encrypted'}.`;
    const causedBy = findValueCauses(UUID, textOf(resource.element, 'KeyId'));
    yield { rule: CPL_KEY_ID, element: 'KeyId', says, expected: resource.keyId ?? null, actual: track.keyId, causedBy };
  }
  const { dataEssenceCoding: coding, frameRate } = resource;
  if (coding && track.dataEssenceCoding && !sameLabel(coding, track.dataEssenceCoding)) {
    const element = nameCodingElement(resource);
    const says = `the playlist's ${element} is ${coding}, but ${path} has ${track.dataEssenceCoding}.`;
    yield { rule: CPL_DATA_ESSENCE_CODING, element, says, expected: coding, actual: track.dataEssenceCoding };
  }
  const actual = track.editRate && multiply(track.editRate, track.essence === 'stereo-picture' ? 2 : 1);
  if (frameRate && actual && frameRate !== actual && frameRate !== track.picture?.frameRate) {
    const says = `the playlist's FrameRate is ${formatRate(frameRate)}, but that of ${path} is ${formatRate(actual)}.`;
    yield { rule: CPL_FRAME_RATE, element: 'FrameRate', says, expected: frameRate, actual };
  }
}

function findRangeMismatch(context: Context, resource: Resource): Mismatch | undefined {
  const { entryPoint, duration = 0, intrinsicDuration: length, element } = resource;
  if (length === undefined) return undefined;
  const endsInside = entryPoint + duration <= length || !hasOwnLength(context, resource);
  if (entryPoint >= 0 && duration >= 0 && endsInside) return undefined;
  const name = ['SourceDuration', 'Duration'].find((each) => child(element, each));
  const range = `EntryPoint ${formatNumber(entryPoint)}${name ? ` and ${name} ${formatNumber(duration)} reach` : ' is'}`;
  const says = `${range} outside the IntrinsicDuration of ${formatNumber(length)}.`;
  return { rule: CPL_PLAY_RANGE, element: name ?? 'EntryPoint', says, expected: length, actual: entryPoint + duration };
}

/** A file that is not MXF can only be an Interop subtitle, projector data, or some extension's own. */
function findFormatMismatch(context: Context, resource: Resource, standard: Standard): Mismatch | undefined {
  const asset = context.assets.get(resource.trackFileId ?? '');
  if (asset?.resolution?.status !== 'found' || asset.content === 'mxf' || resource.kind === 'unknown') return undefined;
  // A fingerprint does not keep a subtitle document.
  const mayBeSubtitle = asset.document?.kind === 'subtitle' || isFromFingerprint(context, asset.id);
  const isSubtitle = resource.kind === 'timed-text' && mayBeSubtitle;
  if (standard === 'interop' && isSubtitle && resource.keyId) {
    const says = `the playlist names the key ${resource.keyId}, but ${asset.resolution.path} is not encrypted.`;
    return { rule: CPL_KEY_ID, element: 'KeyId', says, expected: resource.keyId, actual: null };
  }
  if (standard === 'interop' && (isSubtitle || resource.kind === 'data')) return undefined;
  const is = isSubtitle ? 'a loose subtitle document, which only Interop allows' : 'not a track file';
  const says = `the playlist uses ${asset.resolution.path} as ${resource.name}, but it is ${is}.`;
  return { rule: CPL_ESSENCE_KIND, element: 'Id', says, expected: resource.kind, actual: null };
}

/** An IMF playlist may make one wrong claim ten thousand times. */
const MAX_FINDINGS_PER_RULE = 50;

function* checkComposition(context: Context, composition: Composition): Generator<RawFinding> {
  const { standard, path } = composition;
  const seen = new Set<string>();
  const counts = new Map<Rule, number>();
  // Each set of right claims is compared only once, since an IMF playlist may repeat it ten thousand times.
  const agreed = new Set<string>();
  for (const resource of resourcesOf(composition)) {
    const { trackFileId: assetId, kind, editRate, intrinsicDuration, keyId, dataEssenceCoding, frameRate } = resource;
    if (kind === 'metadata') continue;
    const asset = context.assets.get(assetId ?? '');
    const file = findTrackFile(context, assetId);
    const track = file?.mxf.header?.track;
    const claims = [assetId, kind, editRate, intrinsicDuration, keyId, dataEssenceCoding, frameRate].join();
    // A file with another Id has the finding file.identity, and is not compared.
    const isComparable = file && track && track.id === assetId;
    const found = isComparable && !agreed.has(claims) ? [...compareWithFile(resource, track, file)] : [];
    if (found.length === 0) agreed.add(claims);
    const range = findRangeMismatch(context, resource);
    const errors = found.filter(({ causedBy, isWarning }) => !causedBy?.length && !isWarning);
    if (range) range.causedBy = toCauses(errors.find(({ rule }) => rule === CPL_INTRINSIC_DURATION)?.rule.code);
    const pairRange = resource.pair && findRangeMismatch(context, resource.pair);
    for (const mismatch of [...found, findFormatMismatch(context, resource, standard), range, pairRange]) {
      if (!mismatch) continue;
      const { rule, element, says, expected, actual, causedBy = [], isWarning } = mismatch;
      const key = [rule.code, assetId, expected, actual].join();
      if (seen.has(key) || (counts.get(rule) ?? 0) >= MAX_FINDINGS_PER_RULE) continue;
      seen.add(key);
      counts.set(rule, (counts.get(rule) ?? 0) + 1);
      const restsOnFile = asset && rule !== CPL_PLAY_RANGE;
      const clause = CLAUSES.get(rule)?.[standard];
      yield createFinding(rule, {
        file: path,
        line: lineOf(resource.element, element),
        assetId,
        message: `${resource.label}: ${says}${restsOnFile ? describeOrigin(context, asset) : ''}`,
        expected,
        actual,
        reference: clause ? `${standard === 'imf' ? 'ST 2067-3' : 'Interop CPL'} ${clause}` : rule.reference,
        ...(isWarning && WARNING),
        causedBy: restsOnFile ? [...causedBy, ...toBadCopyCauses(locateAsset(context, asset))] : causedBy,
      });
    }
  }
}

export const CROSS_CHECK: Check = {
  rules: [...CLAUSES.keys()],
  *run(context) {
    for (const composition of context.package.compositions) yield* checkComposition(context, composition);
  },
};
