import { playbackOf } from '../../package/playback.js';
import { type Draft, fileOf, type Subject, trackFile } from '../rule.js';
import { auxDataRules } from './aux-data.js';
import { essenceRules } from './essence.js';
import { isIntact, origin } from './evidence.js';
import { mxfRules } from './mxf.js';
import type { FileEvidence } from './track-file.js';

const FILE_RULES = [mxfRules, auxDataRules, essenceRules];

export function checkTrackFile(evidence: FileEvidence): Draft[] {
  const drafts = FILE_RULES.flatMap(({ check }) => [...check(evidence)]);
  // Without a hash, a bad copy and a bad master look alike.
  return evidence.intact === undefined ? drafts.map((draft) => ({ ...draft, action: 'review' })) : drafts;
}

/** Each track file by itself, with each fault placed where an audience would meet it. */
export const tracks: Subject = {
  rules: FILE_RULES.flatMap(({ rules }) => rules),
  *check(context) {
    const { standard, compositions } = context.package;
    // Without a CPL, track files may as well be IMF's.
    const isDcp = standard !== 'imf' && compositions.length > 0;
    for (const id of context.assets.keys()) {
      const file = trackFile(context, id);
      if (!file) continue;
      const { asset, mxf, facts } = file;
      const drafts = checkTrackFile({
        mxf,
        blame: fileOf(context, asset),
        isDcp,
        intact: isIntact(context, asset),
        expectsKey: context.hasKeys && Object.keys(facts.hashes).length > 0,
      });
      const first = drafts.find(({ severity, code }) => severity === 'error' && code !== 'essence.key');
      if (first) first.message += origin(context, asset);
      for (const draft of drafts) {
        const playback =
          draft.editUnit === undefined ? [] : playbackOf(compositions, id, draft.editUnit, draft.lastEditUnit);
        yield playback.length > 0 ? { ...draft, playback } : draft;
      }
    }
  },
};
