// Holds each composition to what a venue requires.
import type { Requirements } from '../../api/venue.js';
import { isSameLanguage, UNDETERMINED } from '../../base/languages.js';
import { type Rational, toNumber, ZERO } from '../../base/rational.js';
import { formatList } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { advance } from '../../package/cpl/resource.js';
import { resourcesOf } from '../../package/playback.js';
import { frameFactsOf } from '../../scan/job.js';
import { findTrackFile } from '../asset-facts.js';
import { summarizeScreening } from '../composition/screening.js';
import { formatDecimal } from '../composition/wording.js';
import { type Check, type Context, createFinding, ERROR, type RawFinding, type Rule } from '../rule.js';
import { measureSoundTracks } from '../sound/levels.js';
import type { Spec, SpecRequirements } from './spec.js';
import { SPEC_UNCHECKED } from './unchecked.js';

const SPEC_REQUIREMENT: Rule = {
  code: 'spec.requirement',
  ...ERROR,
  meaning: "A composition does not meet a requirement of the venue's rules that --spec names.",
  remedy: 'Ask for a version that meets it, or ask the venue for an exception.',
};

type Name = keyof Requirements;
type Value = string | number | boolean;

/** What a composition is. `values` is empty if it has no such thing, and `isPartial` if there may be more to it. */
interface Measure {
  values: Value[];
  isPartial?: boolean;
}

const NOUNS: Record<Name, string> = {
  standard: 'the standard',
  editRate: 'the frame rate',
  resolution: 'the resolution',
  aspect: 'the aspect',
  sound: 'the sound',
  subtitles: 'the language of the subtitles',
  stereoscopic: 'the picture',
  encrypted: 'the content',
  versionFile: 'the package',
  maxMinutes: 'the running time',
  maxMbps: 'the peak bit rate',
  maxLeqm: 'the sound level',
};

const FLAG_WORDS: Partial<Record<Name, [no: string, yes: string]>> = {
  stereoscopic: ['2D', '3D'],
  encrypted: ['unencrypted', 'encrypted'],
  versionFile: ['complete in itself', 'a version file (VF)'],
};
const UNITS: Partial<Record<Name, string>> = { maxMinutes: 'minutes', maxMbps: 'Mbit/s', maxLeqm: 'dB Leq(m)' };
const WORDS: Record<string, string> = { smpte: 'SMPTE', interop: 'Interop', imf: 'IMF' };

function formatValue(name: Name, value: Value): string {
  if (typeof value === 'boolean') return FLAG_WORDS[name]?.[Number(value)] ?? String(value);
  if (typeof value === 'number') return `${value} ${UNITS[name]}`;
  if (name === 'editRate') return formatDecimal(value as Rational);
  return (name === 'standard' && WORDS[value]) || value;
}

/** `the frame rate must be 24 or 25` */
export function describeRequirement(name: Name, wanted: Value | Value[]): string {
  const values = [wanted].flat().map((value) => formatValue(name, value));
  return `${NOUNS[name]} must be ${typeof wanted === 'number' ? 'at most ' : ''}${formatList(values, 12, 'or')}`;
}

export function listRequirements(requirements: SpecRequirements): [Name, Value | Value[]][] {
  return Object.entries(requirements) as [Name, Value | Value[]][];
}

/** Rounded up, so that a value just over a limit never reads the same as the limit. */
const roundUp = (value: number): number => Math.ceil(value * 1000 - 1e-7) / 1000;

function measurePeak(context: Context, composition: Composition): Measure {
  const ids = new Set(resourcesOf(composition).flatMap((each) => (isPicture(each) && each.trackFileId) || []));
  const peaks = [...ids].map((id) => {
    const mxf = findTrackFile(context, id)?.mxf;
    const [peak, rate] = [frameFactsOf(mxf).sizes?.peak, mxf?.header?.track?.editRate];
    return peak !== undefined && rate ? (peak * 8 * toNumber(rate)) / 1e6 : undefined;
  });
  const highest = peaks.reduce((max: number, peak = 0) => Math.max(max, peak), 0);
  return { values: [roundUp(highest)], isPartial: peaks.includes(undefined) };
}

/** A composition without sound is as quiet as can be. */
function measureLeqm(context: Context, composition: Composition): Measure {
  const [main] = measureSoundTracks(context, composition);
  const leqm = main?.levels?.leqm;
  return { values: [leqm ?? 0], isPartial: main !== undefined && leqm === undefined };
}

function measureComposition(context: Context, composition: Composition): Record<Name, Measure> {
  const { screening } = summarizeScreening(context, composition);
  const resources = resourcesOf(composition);
  const known = (value: Value | null | undefined, isThere = true): Measure =>
    value === null || value === undefined ? { values: [], isPartial: isThere } : { values: [value] };
  const hasPicture = resources.some(isPicture);
  const last = composition.reels.at(-1);
  const seconds = toNumber(last ? advance(last.start, last.duration) : ZERO);
  return {
    standard: known(composition.standard),
    editRate: known(composition.editRate),
    resolution: known(screening.resolution, hasPicture),
    aspect: known(screening.aspect, hasPicture),
    sound: known(
      screening.sound,
      resources.some(({ kind }) => kind === 'sound'),
    ),
    subtitles: {
      values: screening.subtitles.filter((tag) => tag !== UNDETERMINED),
      isPartial: screening.subtitles.includes(UNDETERMINED),
    },
    stereoscopic: known(screening.stereoscopic, hasPicture),
    encrypted: known(screening.encrypted),
    versionFile: known(screening.versionFile),
    maxMinutes: {
      values: [roundUp(seconds / 60)],
      isPartial: resources.some((each) => isPicture(each) && (each.duration === undefined || !each.editRate)),
    },
    maxMbps: measurePeak(context, composition),
    maxLeqm: measureLeqm(context, composition),
  };
}

/** `en` is met by `en-GB`, and `zh` by `cmn-Hans`, but `pt-BR` not by `pt`. */
function isInLanguage(tag: string, asked: string): boolean {
  const subtags = tag.split('-');
  return isSameLanguage(tag, asked) && asked.split('-').every((subtag, i) => i === 0 || subtags.includes(subtag, 1));
}

/** Undefined if it cannot be judged. */
function meets(name: Name, wanted: Value | Value[], { values, isPartial }: Measure): boolean | undefined {
  if (typeof wanted === 'number') return Number(values[0]) <= wanted && (isPartial ? undefined : true);
  const matches = (value: Value, asked: Value): boolean =>
    value === asked || (name === 'subtitles' && isInLanguage(String(value), String(asked)));
  return (
    values.some((value) => [wanted].flat().some((asked) => matches(value, asked))) || (isPartial ? undefined : false)
  );
}

const HINTS: Partial<Record<Name, string>> = {
  sound: 'neither the sound file nor the playlist says which soundfield it is',
  subtitles: 'a subtitle track does not name its language, or was not read',
  maxMbps: 'not every picture frame was read',
  maxLeqm: 'it needs --analyze, and all the sound at 48 or 96 kHz, with its keys and its original (OV)',
};

function* checkComposition(context: Context, composition: Composition, spec: Spec): Iterable<RawFinding> {
  const measures = measureComposition(context, composition);
  for (const [name, wanted] of listRequirements(spec.requirements)) {
    const { values } = measures[name];
    const isMet = meets(name, wanted, measures[name]);
    if (isMet) continue;
    const rule = `For ${spec.name}, ${describeRequirement(name, wanted)}`;
    const shared = {
      file: composition.path,
      expected: typeof wanted === 'number' ? wanted : [wanted].flat().join(', '),
    };
    if (isMet === undefined) {
      const message = `${rule}. This could not be judged: ${HINTS[name] ?? 'a file that would show it was not read'}.`;
      yield createFinding(SPEC_UNCHECKED, { ...shared, message, actual: null, action: 'recheck', isOptIn: false });
      continue;
    }
    const found = formatList(values.map((value) => formatValue(name, value)));
    const none = name === 'subtitles' ? 'there is no subtitle track with a cue in it' : 'the composition has none';
    const actual = typeof values[0] === 'number' ? values[0] : values.join(', ') || null;
    yield createFinding(SPEC_REQUIREMENT, {
      ...shared,
      message: `${rule}, but ${found ? `it is ${found}` : none}.`,
      actual,
    });
  }
}

export const REQUIREMENTS_CHECK: Check = {
  rules: [SPEC_REQUIREMENT],
  *run(context) {
    const { compositions } = context.package;
    for (const spec of context.specs.filter(({ requirements }) => Object.keys(requirements).length > 0)) {
      for (const composition of compositions) yield* checkComposition(context, composition, spec);
      if (compositions.length > 0) continue;
      const message = `The requirements of ${spec.name} could not be judged, because no playlist was read.`;
      yield createFinding(SPEC_UNCHECKED, { file: '.', message, action: 'recheck', isOptIn: false });
    }
  },
};
