// The picture formats of Applications 2 and 2E, and the one that a picture comes nearest to.
import type { Rational } from '../../../base/rational.js';
import { formatList } from '../../../base/words.js';
import { formatDecimal } from '../../composition/wording.js';
import { type FrameSize, type ImageEdition, suggestEdition } from '../applications.js';
import { type Deviation, lineIn } from '../faults.js';
import { COLORS } from './colors.js';
import type { Image, SignalRange } from './read.js';

interface Format {
  /** The first edition that has it, by its `year`. */
  from: number;
  largest: FrameSize | keyof ImageEdition['largest'];
  components: string[];
  colors: (keyof typeof COLORS)[];
  depths: number[];
  ranges: SignalRange[];
  scan: string;
  rates: Rational[];
}

const RATES: Rational[] = ['24000/1001', '24/1', '25/1', '30000/1001', '30/1', '50/1', '60000/1001', '60/1'];

type Family = Omit<Format, 'from' | 'colors' | 'depths'>;

const NARROW: Omit<Family, 'largest'> = {
  components: ['4:2:2'],
  ranges: ['narrow'],
  scan: 'progressive',
  rates: RATES,
};
const HD: Family = { ...NARROW, largest: [1920, 1080] };
const TELEVISION: Family = { ...NARROW, largest: 'television' };
const CINEMA: Family = {
  ...NARROW,
  largest: 'cinema',
  components: ['RGB'],
  ranges: ['narrow', 'full'],
  rates: [...RATES, '120/1'],
};

const FORMATS: readonly Format[] = [
  { ...HD, from: 2013, colors: [1, 2, 3], depths: [8, 10], scan: 'interlaced', rates: ['25/1', '30000/1001', '30/1'] },
  { ...HD, from: 2013, colors: [1, 2, 3], depths: [8, 10], components: ['4:2:2', '4:4:4', 'RGB'] },
  { ...HD, from: 2013, colors: [3], depths: [8, 10], components: ['RGB'], ranges: ['full'] },
  { ...NARROW, from: 2014, colors: [4], depths: [8, 10], largest: [3840, 2160] },
  { ...TELEVISION, from: 2014, colors: [3], depths: [8, 10] },
  { ...TELEVISION, from: 2014, colors: [5], depths: [10] },
  { ...TELEVISION, from: 2016, colors: [5], depths: [10, 12] },
  { ...TELEVISION, from: 2016, colors: [7], depths: [10, 12, 16] },
  { ...TELEVISION, from: 2020, colors: [3], depths: [8, 10, 12, 16] },
  { ...TELEVISION, from: 2020, colors: [8], depths: [10, 12] },
  { ...CINEMA, from: 2016, colors: [3], depths: [8, 10] },
  { ...CINEMA, from: 2016, colors: [5], depths: [10, 12] },
  { ...CINEMA, from: 2016, colors: [6, 7], depths: [10, 12, 16] },
  { ...CINEMA, from: 2020, colors: [3], depths: [8, 10, 12, 16] },
  { ...CINEMA, from: 2020, colors: [8], depths: [10, 12] },
];

/** One side of a format, as it is in the table and in the picture. `fits` is true if another finding covers it. */
interface Trait {
  noun: string;
  item: string;
  allowed: string;
  own: string;
  fits: boolean;
}

const listChoices = (values: unknown[]): string => formatList(values.map(String), values.length, 'or');

/** What is hardest to change comes first. */
function compareTraits(format: Format, edition: ImageEdition, image: Image, rate: Rational | undefined): Trait[] {
  const {
    scan = 'not given',
    components = 'of an unknown sampling',
    color,
    depth,
    range,
    width = 0,
    height = 0,
  } = image;
  const largest = typeof format.largest === 'string' ? edition.largest[format.largest] : format.largest;
  const colors = format.colors.map((number) => COLORS[number].name);
  // 5994/100 reads as 60000/1001 does.
  const isAmbiguous = rate && format.rates.some((each) => each !== rate && formatDecimal(each) === formatDecimal(rate));
  const formatRate = (each: Rational): string => (isAmbiguous ? each.replace(/\/1$/, '') : formatDecimal(each));
  const trait = <T>(noun: string, item: string, allowed: T[], own: T | undefined, unit = ''): Trait => ({
    noun,
    item,
    allowed: listChoices(allowed) + unit,
    own: own + unit,
    fits: own === undefined || allowed.includes(own),
  });
  return [
    trait('scan', 'FrameLayout', [format.scan], scan),
    trait('picture', 'HorizontalSubsampling', format.components, components),
    trait('colour', 'ColorPrimaries', colors, color?.name),
    {
      noun: 'frame',
      item: width > largest[0] ? 'StoredWidth' : 'StoredHeight',
      allowed: `up to ${largest.join('x')}`,
      own: `${width}x${height}`,
      fits: width <= largest[0] && height <= largest[1],
    },
    trait('depth', 'ComponentDepth', format.depths, depth, ' bits'),
    trait('picture', 'ComponentMaxRef', format.ranges, range, ' range'),
    {
      ...trait('rate', 'SampleRate', format.rates.map(formatRate), rate && formatRate(rate), ' fps'),
      fits: !rate || format.rates.includes(rate),
    },
  ];
}

/** The fewer traits differ, and the easier they are to change, the nearer. */
function measureDistance(traits: Trait[]): number {
  return traits.reduce((sum, { fits }, i) => sum + (fits ? 0 : 1 + 2 ** -(i + 2)), 0);
}

/** Of two that are as near, the later row is the wider one. */
function findNearest(edition: ImageEdition, image: Image, rate: Rational | undefined): Trait[] {
  return FORMATS.filter(
    ({ from, components }) => from <= edition.year && components.some((each) => (each === 'RGB') === image.isRgb),
  )
    .map((format) => compareTraits(format, edition, image, rate))
    .reduce((best, traits) => (measureDistance(traits) <= measureDistance(best) ? traits : best));
}

/** `name` is that of the application. */
export function checkFormat(
  image: Image,
  rate: Rational | undefined,
  edition: ImageEdition,
  name: string,
): Deviation[] {
  const nearest = findNearest(edition, image, rate);
  const wrong = nearest.filter(({ fits }) => !fits);
  if (!wrong[0]) return [];
  const shown = nearest.filter(({ noun, fits }) => noun !== 'rate' || !fits).map(({ allowed }) => allowed);
  const differences = formatList(
    wrong.map(({ noun, own }) => `the ${noun} is ${own}`),
    wrong.length,
  );
  const hint = suggestEdition((other) => findNearest(other, image, rate).every(({ fits }) => fits));
  const { item, allowed: expected, own: actual } = wrong[0];
  const says = `${name} has no such format. The nearest is ${shown.join('; ')}. Here ${differences}.${hint}`;
  return [{ says, line: lineIn(image.descriptor, item), expected, actual }];
}
