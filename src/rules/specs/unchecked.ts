// What a rule set could not judge, because it was not read or is not of the set's standard.
import type { Standard } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { formatList } from '../../base/words.js';
import { frameFactsOf } from '../../scan/job.js';
import { findTrackFile, isDamaged, listPlayedIds, type TrackFile } from '../asset-facts.js';
import { type Check, type Context, createFinding, type RawFinding, type Rule, WARNING } from '../rule.js';
import { decideStandard } from '../standard.js';
import { RULE_SETS } from './spec.js';

export const SPEC_UNCHECKED: Rule = {
  code: 'spec.unchecked',
  ...WARNING,
  specs: { cinema: 'warning', 'bv2.1': 'warning', imf: 'warning' },
  isOptIn: true,
  meaning:
    "A rule set was not applied in full: picture frames or timed text were not read, or the set is not for this standard. If a venue's requirement could not be judged, the package cannot pass, and the finding cannot be ignored.",
  remedy:
    'Check again without --quick, with the keys of encrypted files, and with the original (OV) of a version file. A limit on the sound level needs --analyze. If the package itself does not say what is asked, ask its sender.',
  isIncompleteAtRecheck: true,
};

/** Why the frames or the text of a file were not read; undefined if they were, or if another finding says why. */
function findObstacle({ embedded }: Context, { asset, facts, mxf }: TrackFile, isImf: boolean): string | undefined {
  const track = mxf.header?.track;
  // IMF has rules for the layout of every file, and for the frames of JPEG 2000 alone.
  const hasContents = isImf ? track?.mapping === 'jpeg2000' : track?.picture || track?.timedText;
  if (!track || embedded.has(asset.id)) return undefined;
  if (facts.fromFingerprint && (hasContents || isImf)) return 'there is only a fingerprint';
  if (!hasContents) return undefined;
  const { authenticated, timedText } = frameFactsOf(mxf);
  const isQuick = Object.keys(facts.hashes).length === 0;
  if (isQuick && (track.picture || track.keyId)) return 'this is a quick check';
  return track.keyId && (authenticated === undefined || timedText?.isSealed) ? 'no key was given' : undefined;
}

function* checkFiles(context: Context, ids: string[], file: string, isImf: boolean): Iterable<RawFinding> {
  const files = ids.flatMap((id) => findTrackFile(context, id) ?? []).filter(({ asset }) => !isDamaged(context, asset));
  const sentences = [...groupBy(files, (each) => findObstacle(context, each, isImf))].map(([obstacle, unread]) => {
    const names = formatList(
      unread.map(({ path }) => path),
      12,
    );
    return `The contents of ${names} were not read, because ${obstacle}.`;
  });
  if (sentences.length === 0) return;
  // A fingerprint keeps too little of a header for the rules of IMF.
  const isKept = !isImf || !files.some(({ facts }) => facts.fromFingerprint);
  const judged = isKept
    ? 'their headers were judged'
    : 'their descriptors were judged, and not their packages, partitions or index tables';
  yield createFinding(SPEC_UNCHECKED, { file, message: `${sentences.join(' ')} Only ${judged}.` });
}

function* checkStandard({ specs }: Context, standard: Standard, file: string): Iterable<RawFinding> {
  const names = [...new Set(specs.flatMap(({ sets }) => sets))];
  const isImf = standard === 'imf';
  if (names.length === 0 || names.some((name) => RULE_SETS[name].standards.includes('imf') === isImf)) return;
  const [is, isFor] = isImf ? ['IMF', 'DCPs'] : ['a DCP', 'IMF'];
  const message = `This is ${is}, so the rules of ${formatList(names)}, which are for ${isFor}, were not applied.`;
  yield createFinding(SPEC_UNCHECKED, { file, message, isOptIn: false });
}

export const SPEC_UNCHECKED_CHECK: Check = {
  rules: [SPEC_UNCHECKED],
  *run(context) {
    const { compositions, isTrackFile } = context.package;
    if (context.specs.length === 0) return;
    const parts = compositions.map((each) => ({ ...each, ids: listPlayedIds(context, each) }));
    // What is not a track file is of no standard, and has its own finding.
    const isRead = (id: string): boolean => findTrackFile(context, id)?.mxf.operationalPattern !== undefined;
    const loose = isTrackFile && parts.length === 0 ? [...context.assets.values()].filter(({ id }) => isRead(id)) : [];
    const files = loose.map(({ id, resolution }) => ({
      path: resolution?.path ?? id,
      standard: decideStandard(context),
      ids: [id],
    }));
    for (const { path, standard, ids } of [...parts, ...files]) {
      yield* checkStandard(context, standard, path);
      yield* checkFiles(context, ids, path, standard === 'imf');
    }
  },
};
