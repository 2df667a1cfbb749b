import type { ResourceKind, Severity } from '../../api/verify.js';
import { compare, type Rational } from '../../base/rational.js';
import { formatList } from '../../base/words.js';
import type { Composition, Reel, Resource } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { lineOf } from '../../xml/element.js';
import { type Check, type Context, ERROR, type Rule, WARNING } from '../rule.js';
import { type CompositionFinding, createDcpCheck } from './check.js';
import { findTrustedSeconds } from './resource-facts.js';
import { formatDecimal, formatFrames } from './wording.js';

const CPL_SHORT_ASSET: Rule = {
  code: 'cpl.short-asset',
  ...ERROR,
  meaning:
    'An asset of a SMPTE reel plays for less than one second. Servers may stall on such a reel, or refuse it. An Interop reel that does not play at all is a warning.',
  reference: 'ST 429-7 9.2',
  remedy: 'Have the reel made longer, or joined to its neighbour.',
};

const CPL_REEL_DURATION: Rule = {
  code: 'cpl.reel-duration',
  specs: { 'bv2.1': 'error' },
  ...ERROR,
  meaning:
    'An asset of a reel is shorter or longer than its picture. It is a warning for Atmos or Aux Data that is longer, and info for subtitles and captions, which only RDD 52 holds to the same length.',
  reference: 'ST 429-2 9.4',
  remedy: 'Have the reel remade with one duration for all its assets.',
};

const CPL_REEL_RATE: Rule = {
  code: 'cpl.reel-rate',
  ...WARNING,
  meaning: 'The sound or Aux Data of a reel lasts as long as its picture, but is wrapped at another edit rate.',
  reference: 'ST 429-2',
  remedy: 'Play the reel on the server that will show it, or have the track wrapped again at the rate of the picture.',
};

/** The kinds that a server plays frame for frame with the picture. */
const IN_STEP: readonly ResourceKind[] = ['sound', 'immersive-audio', 'aux-data'];

/** An asset whose length can be relied on. */
type TimedAsset = Resource & { seconds: Rational; editRate: Rational; duration: number };

function listTimedAssets(context: Context, reel: Reel): TimedAsset[] {
  return reel.resources.flatMap((resource) => {
    const { kind, editRate, duration } = resource;
    if (!isPicture(resource) && !IN_STEP.includes(kind) && kind !== 'timed-text') return [];
    const seconds = findTrustedSeconds(context, resource);
    return seconds && editRate && duration !== undefined ? { ...resource, seconds, editRate, duration } : [];
  });
}

/** The label without its reel: `sound`. */
function nameAsset({ label }: Resource): string {
  return label.replace(/^Reel \d+ /, '');
}

function* checkShortAssets(assets: TimedAsset[], place: string): Iterable<CompositionFinding> {
  const short = assets.filter(({ seconds }) => compare(seconds, 1) < 0);
  const [first] = short;
  if (!first) return;
  const lengths = formatList(short.map((asset) => `${formatFrames(asset.duration)} of ${nameAsset(asset)}`));
  yield {
    rule: CPL_SHORT_ASSET,
    message: `${place} plays only ${lengths}, at ${formatDecimal(first.editRate)} a second. No asset may last less than one second.`,
    line: lineOf(first.element, 'Duration'),
    assetId: first.trackFileId,
  };
}

/** A reel ends with its picture. So text may have any length, and Atmos or Aux Data that is too long is only cut. */
function chooseSeverity({ kind, seconds }: TimedAsset, picture: TimedAsset): Severity {
  if (kind === 'timed-text') return 'info';
  return kind !== 'sound' && compare(seconds, picture.seconds) > 0 ? 'warning' : 'error';
}

const EFFECTS: Record<Severity, string> = {
  error: 'A server may refuse the reel, or lose sync.',
  warning: 'The rest is not played, and some servers refuse such a reel.',
  info: 'The picture sets the length of the reel.',
};

/** One finding for the reel, with the severity of its worst asset. */
function* checkEqualLengths(picture: TimedAsset, assets: TimedAsset[], place: string): Iterable<CompositionFinding> {
  const odd = assets.filter((asset) => !isPicture(asset) && asset.seconds !== picture.seconds);
  const findWith = (severity: Severity): TimedAsset | undefined =>
    odd.find((each) => chooseSeverity(each, picture) === severity);
  const worst = findWith('error') ?? findWith('warning') ?? findWith('info');
  if (!worst) return;
  const severity = chooseSeverity(worst, picture);
  const mixedRates = odd.some(({ editRate }) => editRate !== picture.editRate);
  const formatLength = ({ duration, editRate }: TimedAsset): string =>
    `${formatFrames(duration)}${mixedRates ? ` at ${formatDecimal(editRate)} a second` : ''}`;
  const rest = formatList(odd.map((asset) => `the ${nameAsset(asset)} for ${formatLength(asset)}`));
  yield {
    rule: CPL_REEL_DURATION,
    message: `${place}: the picture plays for ${formatLength(picture)}, but ${rest}. ${EFFECTS[severity]}`,
    line: lineOf(worst.element, 'Duration'),
    assetId: worst.trackFileId,
    ...(severity !== 'error' && { severity, action: 'review' }),
    ...(odd.some(({ kind }) => kind === 'timed-text') && { specs: CPL_REEL_DURATION.specs }),
    ...(severity === 'info' && { reference: 'ST 429-7 5' }),
  };
}

function* checkRates(picture: TimedAsset, others: TimedAsset[]): Iterable<CompositionFinding> {
  const odd = others.find(({ seconds, editRate }) => seconds === picture.seconds && editRate !== picture.editRate);
  if (!odd) return;
  yield {
    rule: CPL_REEL_RATE,
    message: `${odd.label}: the edit rate is ${formatDecimal(odd.editRate)}, but the picture's is ${formatDecimal(picture.editRate)}. Servers expect one rate in a reel.`,
    line: lineOf(odd.element, 'EditRate'),
    assetId: odd.trackFileId,
  };
}

function* checkReels({ reels, standard }: Composition, context: Context): Iterable<CompositionFinding> {
  for (const [index, reel] of reels.entries()) {
    const place = `Reel ${index + 1}`;
    const assets = listTimedAssets(context, reel);
    if (standard === 'smpte') yield* checkShortAssets(assets, place);
    const picture = assets.find(isPicture);
    if (!picture) continue;
    if (standard === 'interop' && picture.duration === 0) {
      const message = `${place} plays for no time at all. Some writers switch a reel off in this way: make sure that this is intended.`;
      yield { rule: CPL_SHORT_ASSET, message, line: lineOf(picture.element, 'Duration'), ...WARNING };
    }
    const inStep = assets.filter(({ kind }) => IN_STEP.includes(kind));
    yield* checkEqualLengths(picture, assets, place);
    yield* checkRates(picture, inStep);
  }
}

export const DURATIONS_CHECK: Check = createDcpCheck([CPL_SHORT_ASSET, CPL_REEL_DURATION, CPL_REEL_RATE], checkReels);
