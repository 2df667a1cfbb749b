// What `--analyze` hears in the sound that plays: silence, clipping and dropouts.
import { groupBy } from '../../base/collections.js';
import { formatList, formatNumber, pluralize } from '../../base/words.js';
import { CLIPPED, LOUD, SILENT } from '../../essence/sound/facts.js';
import { locatePlayback } from '../../package/playback.js';
import { findTrackFile, locateAsset } from '../asset-facts.js';
import { type Check, type Context, createFinding, INFO, type RawFinding, type Rule, WARNING } from '../rule.js';
import { measureSoundTracks } from './levels.js';
import { findPlayedSound, type PlayedSound, sumChannel } from './played.js';

const SOUND_SILENT: Rule = {
  code: 'sound.silent',
  ...WARNING,
  meaning: 'With --analyze: in a reel or a segment, every channel that the audience hears is silent throughout.',
  remedy: 'If this part is meant to have sound, have it made again.',
};

const SOUND_CLIPPING: Rule = {
  code: 'sound.clipping',
  ...WARNING,
  meaning: 'With --analyze: a channel has three samples in a row at full scale.',
  remedy: 'Listen to this place. If it is distorted, ask for a new mix at a lower level.',
};

const SOUND_DROPOUT: Rule = {
  code: 'sound.dropout',
  ...WARNING,
  holdsForBadCopy: true,
  meaning: 'With --analyze: every channel has digital silence, between two frames whose RMS is above -40 dBFS.',
  remedy: 'Listen to this place. If the gap is not meant, and the file matches its hash, have the sound made again.',
};

const SOUND_UNCHECKED: Rule = {
  code: 'sound.unchecked',
  ...INFO,
  meaning: 'With --analyze: a sound track was not measured. The message says why.',
  remedy: 'Check again with the keys of encrypted sound, and with the original (OV) of a version file.',
};

/** -90 dBFS, which dither alone stays under. */
const SILENT_PEAK = 10 ** (-90 / 20);
/** Of one code, in one file. */
const MAX_PLACES = 5;

/** The first cell and the last. */
type Run = [number, number];

function report(
  context: Context,
  { file, sound }: PlayedSound,
  rule: Rule,
  [first, last]: Run,
  message: string,
): RawFinding {
  const [editUnit = 0, end = 0] = [sound.starts[first], sound.starts[last + 1]];
  return createFinding(rule, {
    ...locateAsset(context, file.asset),
    message,
    editUnit,
    lastEditUnit: end - 1 > editUnit ? end - 1 : undefined,
    playback: locatePlayback(context.package.compositions, file.asset.id, editUnit, end - 1),
  });
}

function reportRuns(
  context: Context,
  played: PlayedSound,
  rule: Rule,
  runs: Run[],
  describe: (run: Run) => string,
): RawFinding[] {
  const rest = runs.length - MAX_PLACES;
  return runs.slice(0, MAX_PLACES).map((run, i) => {
    const more = i === MAX_PLACES - 1 && rest > 0 ? ` The same is true of ${pluralize(rest, 'later place')}.` : '';
    return report(context, played, rule, run, describe(run) + more);
  });
}

function findRuns(length: number, holds: (cell: number) => boolean): Run[] {
  const runs: Run[] = [];
  for (let cell = 0; cell < length; cell++) {
    if (!holds(cell)) continue;
    const open = runs.at(-1);
    if (open?.[1] === cell - 1) open[1] = cell;
    else runs.push([cell, cell]);
  }
  return runs;
}

/** All the parts are of one file. */
function* checkFile(context: Context, parts: [PlayedSound, ...PlayedSound[]]): Iterable<RawFinding> {
  const [played] = parts;
  const { states, channels } = played.sound;
  const plays = new Uint8Array(states.length);
  for (const { cells } of parts) plays.fill(1, ...cells);
  // Sync and motion data are at full scale by design.
  const heard = played.roles.flatMap(({ label, use }, i) =>
    use !== 'data' && channels[i] ? { label, ...channels[i] } : [],
  );
  const isClipped = (peak = 0): boolean => (peak & CLIPPED) !== 0;
  const clipped = findRuns(plays.length, (cell) => !!plays[cell] && heard.some(({ peaks }) => isClipped(peaks[cell])));
  const countFrames = ([first, last]: Run): string => pluralize(last - first + 1, 'frame');
  yield* reportRuns(context, played, SOUND_CLIPPING, clipped, (run) => {
    const names = heard.filter(({ peaks }) => peaks.subarray(run[0], run[1] + 1).some((peak) => isClipped(peak)));
    return `The sound is clipped at full scale for ${countFrames(run)}, in ${formatList(
      names.map(({ label }) => label ?? ''),
      8,
    )}.`;
  });
  const gaps = findRuns(plays.length, (cell) => !!plays[cell] && states[cell] === SILENT).filter(([first, last]) =>
    [first - 1, last + 1].every((cell) => plays[cell] && states[cell] === LOUD),
  );
  yield* reportRuns(
    context,
    played,
    SOUND_DROPOUT,
    gaps,
    (run) => `The sound stops suddenly for ${countFrames(run)}, in every channel.`,
  );
}

function isSilent(played: PlayedSound): boolean {
  return played.roles.every(({ use }, i) => use !== 'programme' || sumChannel(played, i).peak < SILENT_PEAK);
}

/** The parts that one track plays in one reel. IMF fills pauses with silent resources, so one alone says nothing. */
function listReelParts(context: Context): (PlayedSound | string)[][] {
  const { compositions, isTrackFile } = context.package;
  if (isTrackFile && compositions.length === 0) {
    const ids = [...context.assets.keys()].filter((id) => findTrackFile(context, id)?.mxf.header?.track?.sound);
    return ids.map((id) => [findPlayedSound(context, id)]);
  }
  return compositions.flatMap((composition) =>
    composition.reels.flatMap(({ resources }) =>
      [...groupBy(resources, ({ kind, track }) => (kind === 'sound' ? track : undefined)).values()].map((track) =>
        track.map((resource) => findPlayedSound(context, resource.trackFileId, { composition, resource })),
      ),
    ),
  );
}

function* checkGaps(context: Context, reels: (PlayedSound | string)[][]): Iterable<RawFinding> {
  const { compositions } = context.package;
  for (const composition of compositions) {
    for (const [i, { gap }] of measureSoundTracks(context, composition).entries()) {
      const message = `Sound track ${formatNumber(i + 1)}: ${gap}`;
      if (gap) yield createFinding(SOUND_UNCHECKED, { file: composition.path, message });
    }
  }
  for (const part of compositions.length === 0 ? reels.flat() : [])
    if (typeof part === 'string')
      yield createFinding(SOUND_UNCHECKED, { file: '.', message: `Not measured, because ${part}.` });
}

export const SOUND_CONTENT_CHECK: Check = {
  rules: [SOUND_SILENT, SOUND_CLIPPING, SOUND_DROPOUT, SOUND_UNCHECKED],
  *run(context) {
    if (!context.analyzes) return;
    const reels = listReelParts(context);
    yield* checkGaps(context, reels);
    const listMeasured = (parts: (PlayedSound | string)[]): PlayedSound[] =>
      parts.flatMap((part) => (typeof part !== 'string' && part.cells[0] < part.cells[1] ? part : []));
    const silent = reels.filter((parts) => parts.every((part) => typeof part !== 'string' && isSilent(part)));
    for (const [played] of groupBy(listMeasured(silent.flat()), ({ file }) => file.asset.id).values()) {
      const message = 'Every channel that the audience hears is silent, in all that this reel plays.';
      yield report(context, played, SOUND_SILENT, [played.cells[0], played.cells[1] - 1], message);
    }
    for (const parts of groupBy(listMeasured(reels.flat()), ({ file }) => file.asset.id).values())
      yield* checkFile(context, parts);
  },
};
