// The parts of a report that describe a package, and do not judge it.

import type { BitRate, TrackSummary } from '../api/track.js';
import type { AssetSummary, CompositionSummary, Coverage, ResourceSummary } from '../api/verify.js';
import { omitUndefined } from '../base/collections.js';
import { type Rational, toNumber, ZERO } from '../base/rational.js';
import { formatTimecode, toTimecodeBase } from '../base/timecode.js';
import type { MxfFacts } from '../mxf/facts.js';
import { describePattern } from '../mxf/pattern.js';
import type { Composition, Resource } from '../package/composition.js';
import { readDetails } from '../package/cpl/details.js';
import { advance, secondsOf } from '../package/cpl/resource.js';
import type { Asset } from '../package/model.js';
import { toPosition, toTimecode } from '../package/playback.js';
import { dialectOf } from '../package/subtitle/cues.js';
import { isTtml } from '../package/subtitle/references.js';
import { summarizeSubtitle } from '../package/subtitle/summary.js';
import { locateAsset } from '../rules/asset-facts.js';
import { summarizeScreening } from '../rules/composition/screening.js';
import { summarizeImf } from '../rules/imf/summary.js';
import type { Context } from '../rules/rule.js';
import { collectKeyIds, summarizeKdmMatches } from '../rules/security/kdm.js';
import { frameFactsOf } from '../scan/job.js';

function pickDefined<T, Key extends keyof T>(value: T, keys: Key[]): Pick<T, Key> {
  return omitUndefined(Object.fromEntries(keys.map((key) => [key, value[key]]))) as Pick<T, Key>;
}

function summarizeBitRate(mxf: MxfFacts, editRate: Rational | null): BitRate | undefined {
  const { sizes } = frameFactsOf(mxf);
  if (!sizes || !editRate) return undefined;
  const { mean, peak, peakEditUnit, profile } = sizes;
  const perSecond = 8 * toNumber(editRate);
  const toBitRate = (bytes: number): number => Math.round(bytes * perSecond);
  return {
    mean: toBitRate(mean),
    peak: toBitRate(peak),
    peakEditUnit,
    profile: { step: profile.step, peaks: profile.peaks.map(toBitRate) },
  };
}

function formatRunningTime(duration: number | null, editRate: Rational | null): string | null {
  if (duration === null || !editRate || duration < 0) return null;
  // Sound that counts in samples has no frames, so its time is given in milliseconds.
  if (toNumber(editRate) <= 1000) return formatTimecode(duration, toTimecodeBase(editRate));
  const milliseconds = Math.floor((duration * 1000) / toNumber(editRate));
  return `${formatTimecode(milliseconds, toTimecodeBase('1000/1')).replace(/:\d+$/, '')}.${String(milliseconds % 1000).padStart(3, '0')}`;
}

export function summarizeTrack(mxf: MxfFacts): TrackSummary | undefined {
  const track = mxf.header?.track;
  if (!track) return undefined;
  const { id, essence, editRate, duration, keyId, dataEssenceCoding, container, wrapping, picture, sound } = track;
  return omitUndefined({
    id,
    essence,
    editRate,
    duration,
    countedDuration: mxf.countedDuration,
    indexDuration: mxf.indexDuration,
    keyId,
    essenceKeys: mxf.essenceKeys.map(({ key }) => key),
    dataEssenceCoding,
    container,
    wrapping,
    operationalPattern: mxf.operationalPattern,
    operationalPatternName: mxf.operationalPattern && describePattern(mxf.operationalPattern),
    startTimecode: track.timecode ? formatTimecode(0, track.timecode) : null,
    runningTime: formatRunningTime(duration, editRate),
    writer: track.writer ?? null,
    picture: picture && pickDefined(picture, ['coding', 'width', 'height', 'aspectRatio', 'frameRate']),
    sound: sound && pickDefined(sound, ['sampleRate', 'channels', 'bits', 'soundfield', 'channelLabels', 'language']),
    timedText: track.timedText,
    bitRate: summarizeBitRate(mxf, editRate),
  });
}

export function summarizeAsset(context: Context, asset: Asset, listsCues = false): AssetSummary {
  const { id, resolution, pklEntries } = asset;
  const facts = context.results.get(id)?.facts;
  const declared = pklEntries.find(({ hash }) => hash)?.hash;
  const hashAlgorithm = declared?.algorithm ?? 'sha1';
  const text = listsCues ? (context.embedded.get(id) ?? asset.document?.xml)?.root : undefined;
  const measured = facts?.fromFingerprint ? undefined : facts;
  return omitUndefined({
    id,
    path: resolution?.path ?? null,
    package: locateAsset(context, asset).package,
    size: measured && resolution?.status === 'found' ? resolution.file.size : null,
    hash: measured?.hashes[hashAlgorithm] ?? null,
    hashAlgorithm,
    declaredHash: declared?.value ?? null,
    framesChecked: frameFactsOf(measured?.mxf).checked || undefined,
    framesAuthenticated: frameFactsOf(facts?.mxf).authenticated,
    journaledAt: facts?.fromJournal ? facts.measuredAt : undefined,
    track: facts?.mxf && summarizeTrack(facts.mxf),
    partitions: facts?.mxf?.partitions,
    subtitle: text && (dialectOf(text) || isTtml(text)) ? summarizeSubtitle(text) : undefined,
  });
}

type TimelineSpan = Pick<ResourceSummary, 'position' | 'length' | 'timecode'>;

export function summarizeComposition(context: Context, composition: Composition): Omit<CompositionSummary, 'verdict'> {
  const toSpan = (start: Rational, seconds: Rational | undefined): TimelineSpan => {
    const position = toPosition(composition, start);
    return {
      position,
      length: toPosition(composition, advance(start, seconds)) - position,
      timecode: toTimecode(composition, position),
    };
  };
  const summarize = (resource: Resource): ResourceSummary => ({
    name: resource.name,
    kind: resource.kind,
    track: resource.track,
    assetId: resource.trackFileId ?? null,
    path: context.assets.get(resource.trackFileId ?? '')?.resolution?.path ?? null,
    editRate: resource.editRate ?? null,
    intrinsicDuration: resource.intrinsicDuration ?? null,
    entryPoint: resource.entryPoint,
    duration: resource.duration ?? null,
    repeatCount: resource.repeatCount,
    keyId: resource.keyId ?? null,
    hash: resource.hash?.value ?? null,
    ...toSpan(resource.start, secondsOf(resource)),
  });
  const last = composition.reels.at(-1);
  const duration = toPosition(composition, last ? advance(last.start, last.duration) : ZERO);
  return {
    id: composition.id ?? null,
    title: composition.title,
    file: composition.path,
    ...summarizeScreening(context, composition),
    ...(composition.standard === 'imf' && { imf: summarizeImf(context, composition) }),
    standard: composition.standard,
    editRate: composition.editRate ?? null,
    duration,
    runningTime: formatRunningTime(duration, composition.editRate ?? null),
    keyIds: [...collectKeyIds(composition)],
    ...omitUndefined({ kdms: summarizeKdmMatches(context, composition) }),
    details: readDetails(composition),
    markers: composition.reels.flatMap(({ resources }, i) =>
      resources
        .flatMap(({ markers }) => markers)
        .map(({ label, time }) => {
          const position = time === undefined ? null : toPosition(composition, time);
          return {
            label,
            reel: i + 1,
            position,
            timecode: position === null ? null : toTimecode(composition, position),
          };
        }),
    ),
    reels: composition.reels.map(({ id, start, duration, resources }) => ({
      id: id ?? null,
      ...toSpan(start, duration),
      resources: resources.filter(({ kind }) => kind !== 'markers' && kind !== 'metadata').map(summarize),
    })),
  };
}

export function summarizeCoverage(context: Context): Coverage {
  const all = [...context.assets.values()].map((asset) => ({ asset, facts: context.results.get(asset.id)?.facts }));
  const assets = all.filter(({ facts }) => !facts?.fromFingerprint);
  const encrypted = all.filter(({ facts }) => facts?.mxf?.header?.track?.keyId);
  return {
    files: all.length,
    hashed: assets.filter(({ facts }) => facts && Object.keys(facts.hashes).length > 0).length,
    fromJournal: assets.filter(({ facts }) => facts?.fromJournal).length,
    frames: assets.reduce((sum, { facts }) => sum + frameFactsOf(facts?.mxf).checked, 0),
    encrypted: encrypted.length,
    withoutKey: encrypted
      .filter(({ facts }) => frameFactsOf(facts?.mxf).authenticated === undefined)
      .map(({ asset }) => locateAsset(context, asset).file),
    borrowed: assets.filter(({ asset, facts }) => facts && asset.packageLocation !== context.package.location).length,
    external: context.externalUses.length,
    ...(all.length > assets.length && { fromFingerprint: all.length - assets.length }),
  };
}
