// What `--analyze` hears in the sound that plays: silence, clipping and dropouts.
import { groupBy } from '../../base/collections.js';
import { formatList, formatNumber, pluralize } from '../../base/words.js';
import { CLIPPED, LOUD } from '../../essence/sound/facts.js';
import type { Composition, Resource } from '../../package/composition.js';
import { locatePlayback, resourcesOf } from '../../package/playback.js';
import { findTrackFile, locateAsset } from '../asset-facts.js';
import { type Check, type Context, createFinding, INFO, type RawFinding, type Rule, WARNING } from '../rule.js';
import { measureSoundTracks } from './levels.js';
import { findPlayedSound, type Obstacle, type PlayedSound, sumChannel } from './played.js';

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
  meaning:
    'With --analyze: every channel that the audience hears has digital silence, between two frames whose RMS is above -40 dBFS.',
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

const countFrames = ([first, last]: Run): string => pluralize(last - first + 1, 'frame');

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
function* checkClipping(context: Context, parts: [PlayedSound, ...PlayedSound[]]): Iterable<RawFinding> {
  const [played] = parts;
  const { channels } = played.sound;
  const plays = new Uint8Array(played.sound.cells);
  for (const { cells } of parts) plays.fill(1, ...cells);
  // Sync and motion data are at full scale by design.
  const heard = played.roles.flatMap(({ label, use }, i) =>
    use !== 'data' && channels[i] ? { label, ...channels[i] } : [],
  );
  const isClipped = (peak = 0): boolean => (peak & CLIPPED) !== 0;
  const clipped = findRuns(plays.length, (cell) => !!plays[cell] && heard.some(({ peaks }) => isClipped(peaks[cell])));
  yield* reportRuns(context, played, SOUND_CLIPPING, clipped, (run) => {
    const names = heard.filter(({ peaks }) => peaks.subarray(run[0], run[1] + 1).some((peak) => isClipped(peak)));
    return `The sound is clipped at full scale for ${countFrames(run)}, in ${formatList(
      names.map(({ label }) => label ?? ''),
      8,
    )}.`;
  });
}

interface Dropout {
  played: PlayedSound;
  /** As far as it is in the file in which it starts. */
  run: Run;
}

/** Takes the parts of one track in order, so a gap where two reels meet is found too. Repeats are heard once. */
function findDropouts(parts: (PlayedSound | Obstacle)[]): Dropout[] {
  const found: Dropout[] = [];
  let wasLoud = false;
  let open: Dropout | undefined;
  for (const played of parts) {
    // A part that is silent throughout is a pause, or has a finding of its own.
    if (typeof played === 'string' || isSilent(played)) {
      [wasLoud, open] = [false, undefined];
      continue;
    }
    const heard = played.roles.flatMap(({ use }, i) => (use === 'programme' && played.sound.channels[i]) || []);
    for (let cell = played.cells[0]; cell < played.cells[1]; cell++) {
      if (heard.every(({ peaks }) => peaks[cell] === 0)) {
        if (wasLoud) open ??= { played, run: [cell, cell] };
        if (open?.played === played) open.run[1] = cell;
        continue;
      }
      wasLoud = heard.some(({ powers }) => (powers.readUInt16LE(2 * cell) & LOUD) !== 0);
      if (open && wasLoud) found.push(open);
      open = undefined;
    }
  }
  return found;
}

function* checkDropouts(context: Context, lone: (PlayedSound | Obstacle)[][]): Iterable<RawFinding> {
  const tracks = context.package.compositions.flatMap((composition) =>
    listParts(context, composition, resourcesOf(composition)),
  );
  const byFile = groupBy([...tracks, ...lone].flatMap(findDropouts), ({ played }) => played.file.asset.id);
  for (const dropouts of byFile.values()) {
    const runs = [...groupBy(dropouts, ({ run }) => run[0]).values()].map(([{ run }]) => run);
    yield* reportRuns(
      context,
      dropouts[0].played,
      SOUND_DROPOUT,
      runs,
      (run) => `The sound stops suddenly for ${countFrames(run)}, in every channel that the audience hears.`,
    );
  }
}

function isSilent(played: PlayedSound): boolean {
  return played.roles.every(({ use }, i) => use !== 'programme' || sumChannel(played, i).peak < SILENT_PEAK);
}

/** For each sound track among these resources, what it plays. */
function listParts(context: Context, composition: Composition, resources: Resource[]): (PlayedSound | Obstacle)[][] {
  const tracks = groupBy(resources, ({ kind, track }) => (kind === 'sound' ? track : undefined));
  return [...tracks.values()].map((track) =>
    track.map((resource) => findPlayedSound(context, resource.trackFileId, { composition, resource })),
  );
}

/** The sound of a track file that is checked by itself. */
function listLoneParts(context: Context): (PlayedSound | Obstacle)[][] {
  const { compositions, isTrackFile } = context.package;
  const ids = isTrackFile && compositions.length === 0 ? [...context.assets.keys()] : [];
  return ids
    .filter((id) => findTrackFile(context, id)?.mxf.header?.track?.sound)
    .map((id) => [findPlayedSound(context, id)]);
}

function* checkGaps(context: Context, lone: (PlayedSound | Obstacle)[][]): Iterable<RawFinding> {
  const { compositions } = context.package;
  for (const composition of compositions) {
    for (const [i, { gap }] of measureSoundTracks(context, composition).entries()) {
      const message = `Sound track ${formatNumber(i + 1)}: ${gap}`;
      if (gap) yield createFinding(SOUND_UNCHECKED, { file: composition.path, message });
    }
  }
  if (compositions.length > 0) return;
  const obstacles = lone.flat().filter((part) => typeof part === 'string');
  const message = [...obstacles, 'Levels and stills are given only for a playlist, and there is none here.'].join(' ');
  yield createFinding(SOUND_UNCHECKED, { file: '.', message });
}

export const SOUND_CONTENT_CHECK: Check = {
  rules: [SOUND_SILENT, SOUND_CLIPPING, SOUND_DROPOUT, SOUND_UNCHECKED],
  *run(context) {
    if (!context.analyzes) return;
    const lone = listLoneParts(context);
    // IMF fills pauses with silent resources, so only a whole reel or segment counts as silent.
    const played = context.package.compositions.flatMap((composition) =>
      composition.reels.flatMap(({ resources }) => listParts(context, composition, resources)),
    );
    const reels = [...played, ...lone];
    yield* checkGaps(context, lone);
    yield* checkDropouts(context, lone);
    const listMeasured = (parts: (PlayedSound | Obstacle)[]): PlayedSound[] =>
      parts.flatMap((part) => (typeof part !== 'string' && part.cells[0] < part.cells[1] ? part : []));
    const silent = reels.filter((parts) => parts.every((part) => typeof part !== 'string' && isSilent(part)));
    for (const [played] of groupBy(listMeasured(silent.flat()), ({ file }) => file.asset.id).values()) {
      const message = 'Every channel that the audience hears is silent, in all that this reel plays.';
      yield report(context, played, SOUND_SILENT, [played.cells[0], played.cells[1] - 1], message);
    }
    for (const parts of groupBy(listMeasured(reels.flat()), ({ file }) => file.asset.id).values())
      yield* checkClipping(context, parts);
  },
};
