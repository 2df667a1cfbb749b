// The size, rate and bit rate of a DCP's picture.
import { type Rational, toNumber } from '../../base/rational.js';
import { findContainer, is4K, listContainers, type PictureSize } from '../../base/resolution.js';
import { formatList } from '../../base/words.js';
import { computeFrameLimit } from '../../essence/picture/sizes.js';
import { frameFactsOf } from '../../scan/job.js';
import { formatDecimal } from '../composition/wording.js';
import type { Grade, Rule } from '../rule.js';
import { ALWAYS_INFO, BV21_ERROR, INFO_OR_BV21_ERROR, UNPLAYABLE } from '../specs/grades.js';
import type { CinemaTrack, FormatCheck } from '../track-file/playable.js';

const PICTURE_SIZE: Rule = {
  code: 'picture.size',
  ...UNPLAYABLE,
  meaning:
    'The picture is not the size of a cinema container: Flat, Scope or full, in 2K or 4K. It is info if it fills the width or the height of one, as 1920x1080 does. RDD 52 allows only Flat and Scope.',
  reference: 'ST 429-2 8.2',
  remedy: 'Have the picture scaled or padded to Flat (1998x1080) or Scope (2048x858), or to twice that for 4K.',
};

const PICTURE_RATE: Rule = {
  code: 'picture.rate',
  ...UNPLAYABLE,
  meaning:
    'The frame rate is not one for cinema: 24, 25, 30, 48, 50 or 60 for 2K, and 24, 25 or 30 for 4K, which must be 2D. It is info for a rate that only some servers play. RDD 52 allows 24, 25 and 48 for 2K, and 24 for 4K.',
  reference: 'ST 428-11 5.1',
  remedy:
    'Have the package made again at one of the rates that are allowed. A film at 23.976 is sped up to 24, with its sound.',
};

const PICTURE_HEADROOM: Rule = {
  code: 'picture.headroom',
  ...ALWAYS_INFO,
  meaning: 'The largest picture frame is within the DCI limit, but over 98% of it.',
  remedy: 'Nothing needs to be done, unless the server is known to stutter near the limit.',
};

type Finding = ReturnType<FormatCheck['run']>;

const toRates = (...rates: (number | Rational)[]): Rational[] =>
  rates.map((rate) => (typeof rate === 'number' ? (`${rate}/1` as Rational) : rate));

const RATES = {
  '2K': { cinema: toRates(24, 25, 30, 48, 50, 60), bv21: toRates(24, 25, 48) },
  '4K': { cinema: toRates(24, 25, 30), bv21: toRates(24) },
};
/** ST 428-21, for silent films. */
const ARCHIVE_RATES = toRates(16, '200/11', 20, '240/11');
const VERY_HIGH_RATES = toRates(96, 100, 120);
const HIGH_RATES = toRates(48, 50, 60);
const HEADROOM = 0.98;

const formatSize = ({ width, height }: PictureSize): string => `${width}x${height}`;
const formatRates = (rates: Rational[]): string =>
  formatList(
    rates.map((rate) => formatDecimal(rate)),
    9,
    'or',
  );

function* checkSize(size: PictureSize): Finding {
  const [actual, container] = [formatSize(size), findContainer(size)];
  const isExact = container && formatSize(container) === actual;
  if (isExact && container.aspect !== 'full') return;
  const [scope, flat, full] = listContainers(size).map(formatSize);
  const shared = { rule: PICTURE_SIZE, actual, sameAs: ['essence.codestream'] };
  if (isExact) {
    const message = `The picture is ${actual}, the full container, but RDD 52 allows only ${flat} (Flat) and ${scope} (Scope).`;
    yield { ...shared, message, ...BV21_ERROR, reference: 'RDD 52 7.1' };
    return;
  }
  const start = `The picture is ${actual}, and not ${flat} (Flat), ${scope} (Scope) or ${full}.`;
  yield container
    ? { ...shared, message: `${start} Most servers centre it in ${formatSize(container)}.`, ...INFO_OR_BV21_ERROR }
    : { ...shared, message: `${start} A server may refuse it, or show it at the wrong size.` };
}

/** Why only some servers play a rate, if that is so. */
function describeRareRate(
  rate: Rational,
  resolution: '2K' | '4K',
  is3D: boolean,
  isInterop: boolean,
): string | undefined {
  if (ARCHIVE_RATES.includes(rate)) return 'a rate for archive films';
  if (resolution === '2K' && !is3D && VERY_HIGH_RATES.includes(rate)) return 'a very high rate';
  if (!RATES[resolution].cinema.includes(rate)) return undefined;
  if (is3D && HIGH_RATES.includes(rate)) return 'a high rate for 3D';
  return isInterop && rate !== '24/1' ? 'a rate that Interop was not made for' : undefined;
}

function* checkRate({ track, isInterop }: CinemaTrack, size: PictureSize): Finding {
  const { editRate: rate, essence } = track;
  if (!rate) return;
  const [resolution, is3D] = [is4K(size) ? '4K' : '2K', essence === 'stereo-picture'] as const;
  const { cinema, bv21 } = RATES[resolution];
  const start = `The picture is ${resolution}${is3D ? ' 3D' : ''} at ${formatDecimal(rate)} frames a second`;
  const shared = { rule: PICTURE_RATE, actual: rate };
  const rare = describeRareRate(rate, resolution, is3D, isInterop);
  if (resolution === '4K' && is3D) yield { ...shared, message: `${start}, but servers play 3D only in 2K.` };
  else if (rare) {
    const grade: Grade = bv21.includes(rate) ? ALWAYS_INFO : INFO_OR_BV21_ERROR;
    yield { ...shared, message: `${start}, ${rare}. Only some servers play it.`, ...grade };
  } else if (!cinema.includes(rate))
    yield { ...shared, message: `${start}, but servers play ${resolution} at ${formatRates(cinema)}.` };
  else if (!bv21.includes(rate)) {
    const message = `${start}, but RDD 52 allows only ${formatRates(bv21)}.`;
    yield { ...shared, message, ...BV21_ERROR, reference: 'RDD 52 7.1' };
  }
}

function* checkHeadroom({ track, mxf }: CinemaTrack): Finding {
  const [{ sizes }, expected] = [frameFactsOf(mxf), computeFrameLimit(track)];
  if (!sizes || !track.editRate || sizes.peak > expected || sizes.peak <= HEADROOM * expected) return;
  const toMbps = (bytes: number): number => (bytes * 8 * toNumber(track.editRate ?? '0/1')) / 1e6;
  const message = `The peak is ${toMbps(sizes.peak).toFixed(1)} Mbit/s, close to the DCI limit of ${Math.round(toMbps(expected))}.`;
  yield { rule: PICTURE_HEADROOM, message, editUnit: sizes.peakEditUnit, expected, actual: sizes.peak };
}

export const PICTURE_FORMAT_CHECK: FormatCheck = {
  rules: [PICTURE_SIZE, PICTURE_RATE, PICTURE_HEADROOM],
  *run(file) {
    const { picture } = file.track;
    if (!picture) return;
    const size = { width: picture.width, height: picture.height * (picture.fields ? 2 : 1) };
    yield* checkSize(size);
    yield* checkRate(file, size);
    yield* checkHeadroom(file);
  },
};
