import { FRAME_ANALYSER } from '../../essence/frame-analyser.js';
import { labelSetOf } from '../../mxf/pattern.js';
import { locatePlayback } from '../../package/playback.js';
import { frameFactsOf } from '../../scan/job.js';
import { describeOrigin, findTrackFile, isIntact, locateAsset } from '../asset-facts.js';
import { toCauses } from '../causes.js';
import { PICTURE_FORMAT_CHECK } from '../picture/format.js';
import { PICTURE_PROFILE_CHECK } from '../picture/profile.js';
import { type Check, createFinding, type RawFinding } from '../rule.js';
import { SOUND_FORMAT_CHECK } from '../sound/format.js';
import { AUX_DATA_CHECK } from './aux-data.js';
import type { TrackFileContext } from './check.js';
import { claimsCinema } from './cinema.js';
import { ESSENCE_CHECK, ESSENCE_NO_KEY } from './essence.js';
import { MXF_CHECK, MXF_FORM } from './mxf.js';
import { toBrokenFileCauses } from './playable.js';

const FILE_CHECKS = [MXF_CHECK, AUX_DATA_CHECK, ESSENCE_CHECK];
const FORMAT_CHECKS = [PICTURE_FORMAT_CHECK, PICTURE_PROFILE_CHECK, SOUND_FORMAT_CHECK];

/** A wrong key is not counted, because it may be the user's mistake. */
const isFaultOfFile = ({ severity, code, causedBy }: RawFinding): boolean =>
  severity === 'error' && !causedBy?.length && code !== 'essence.key';

function checkStructure(context: TrackFileContext): RawFinding[] {
  const found = FILE_CHECKS.flatMap((check) => [...check.run(context)]);
  const error = found.find(isFaultOfFile);
  const rawFindings = found.map(({ minor, ...raw }) =>
    minor && error ? { ...raw, causedBy: toCauses(error.code) } : raw,
  );
  // Without a hash, a bad copy cannot be told from a bad master, so the user must decide.
  return context.intact === undefined ? rawFindings.map((raw) => ({ ...raw, action: 'review' })) : rawFindings;
}

function checkFormat({ mxf, location, isDcp, isInterop }: TrackFileContext): RawFinding[] {
  const track = mxf.header?.track;
  if (!isDcp || !track) return [];
  const file = { track, mxf, isInterop: isInterop ?? labelSetOf(mxf.operationalPattern) === 'interop' };
  return FORMAT_CHECKS.flatMap((check) => [...check.run(file)]).map(({ rule, sameAs, ...details }) =>
    createFinding(rule, { ...location, ...details, causedBy: toBrokenFileCauses(location, sameAs) }),
  );
}

export function checkTrackFile(context: TrackFileContext): RawFinding[] {
  return [...checkStructure(context), ...checkFormat(context)];
}

/** Checks each track file by itself, and adds the reel and timecode at which each fault would play. */
export const TRACK_FILES_CHECK: Check = {
  rules: [...FILE_CHECKS, ...FORMAT_CHECKS].flatMap(({ rules }) => rules),
  needs: [FRAME_ANALYSER],
  *run(context) {
    const { compositions } = context.package;
    // Keys that fit no file are probably another film's, and then the check of integrity codes is incomplete.
    const keysFit = [...context.results.values()].some(
      ({ facts }) => frameFactsOf(facts?.mxf).authenticated !== undefined,
    );
    for (const id of context.assets.keys()) {
      const file = findTrackFile(context, id);
      if (!file) continue;
      const { asset, mxf, facts } = file;
      // A server ignores a file that no playlist uses, or that only an unknown extension uses.
      const uses = context.uses.get(id)?.filter(({ resource }) => resource.kind !== 'unknown') ?? [];
      const isDcp =
        uses.length > 0 ? uses.some(({ composition }) => composition.standard !== 'imf') : claimsCinema(mxf);
      const rawFindings = checkTrackFile({
        mxf,
        location: locateAsset(context, asset),
        isDcp,
        isInterop: uses.length > 0 ? uses.every(({ composition }) => composition.standard === 'interop') : undefined,
        intact: isIntact(context, asset),
        expectsKey: context.hasKeys && !facts.fromFingerprint && Object.keys(facts.hashes).length > 0,
      });
      const first = rawFindings.find(isFaultOfFile);
      if (first) first.message += describeOrigin(context, asset);
      for (const raw of rawFindings) {
        if (raw.code === ESSENCE_NO_KEY.code && !keysFit) raw.action = 'recheck';
        // Outside a DCP some faults of index and partitions are harmless, and a fingerprint does not say which it saw.
        if (raw.code === MXF_FORM.code && facts.fromFingerprint && mxf.faults.length > 0) raw.action = 'recheck';
        const playback =
          raw.editUnit === undefined ? [] : locatePlayback(compositions, id, raw.editUnit, raw.lastEditUnit);
        yield playback.length > 0 ? { ...raw, playback } : raw;
      }
    }
  },
};
