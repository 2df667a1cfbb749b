import { groupBy } from '../../base/collections.js';
import { add, compare } from '../../base/rational.js';
import { formatList, formatNumber, quote } from '../../base/words.js';
import type { Composition, Marker, Resource } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { resourcesOf } from '../../package/playback.js';
import { child, lineOf, textOf } from '../../xml/element.js';
import { type Check, type Context, ERROR, INFO, type Rule, WARNING } from '../rule.js';
import { BV21_ERROR, BV21_WARNING } from '../specs/grades.js';
import { type CompositionFinding, createCompositionCheck, findRepeats, withOutlineCause } from './check.js';
import { findTrustedSeconds } from './resource-facts.js';
import { findScope, MARKER_LABELS, suggestScope } from './scopes.js';
import { citeClause, formatFrames } from './wording.js';

const MARKER_DUPLICATE: Rule = {
  code: 'marker.duplicate',
  ...ERROR,
  meaning:
    'A DCP composition has one marker twice, so automation cannot tell which cue is meant. IMF markers may repeat.',
  reference: 'ST 429-7 9.1',
  remedy: 'Have the playlist remade with each marker once.',
};

const MARKER_OFFSET: Rule = {
  code: 'marker.offset',
  ...ERROR,
  meaning: "A marker's Offset is greater than the IntrinsicDuration of the asset or resource that holds it.",
  reference: 'ST 429-7 8.3',
  remedy: 'Have the marker corrected. Its offset counts from the start of its own reel or resource.',
};

const MARKER_LABEL: Rule = {
  code: 'marker.label',
  ...ERROR,
  meaning: "A marker's Label is not one of those that its scope allows.",
  reference: 'ST 429-7 8.3.1.1',
  remedy: 'Have the label corrected, or given a scope of its own.',
};

const MARKER_POSITION: Rule = {
  code: 'marker.position',
  ...WARNING,
  meaning: 'A DCP marker lies after the end of its reel, or the last frame of something is marked before its first.',
  reference: 'ST 429-7 7.3.1',
  remedy: 'Check any cue that depends on the marker, such as the house lights.',
};

const MARKER_FORM: Rule = {
  code: 'marker.form',
  specs: { 'bv2.1': 'error' },
  ...INFO,
  meaning:
    'A SMPTE marker asset does not end at its last marker, lasts under a second, or has an EntryPoint or Duration. Common writers do this, and servers ignore it. RDD 52 forbids only the last.',
  reference: 'ST 429-7 8.3',
  remedy: 'Nothing needs to be done, unless the package must meet RDD 52. Then have the playlist remade.',
};

const MARKER_MISSING: Rule = {
  code: 'marker.missing',
  specs: { 'bv2.1': 'error' },
  isOncePerFile: true,
  ...INFO,
  meaning:
    'A DCP lacks a marker that is recommended for its kind of content. RDD 52 demands FFEC and FFMC of a feature.',
  reference: 'ST 429-7 9.1',
  remedy: 'If automation needs the cue, set it by hand.',
};

const MARKER_ENDS: Rule = {
  code: 'marker.ends',
  ...BV21_WARNING,
  isOncePerFile: true,
  meaning: "FFOC is not at offset 1 of the first reel, or LFOC is not at the last reel's duration less 1.",
  reference: 'RDD 52',
  remedy: 'Have the playlist remade with both markers in their places.',
};

interface PlacedMarker extends Marker {
  asset: Resource;
  /** Whether its scope is one that a standard defines. */
  standard: boolean;
  /** Scope and label, the same however the scope is given. */
  key: string;
}

function listMarkers(composition: Composition): PlacedMarker[] {
  return resourcesOf(composition).flatMap((asset) =>
    asset.markers
      .filter(({ element }) => child(element, 'Label'))
      .map((marker) => {
        const scope = findScope(MARKER_LABELS, marker.scope, composition.standard);
        return { ...marker, asset, standard: Boolean(scope), key: `${scope?.uris[0] ?? marker.scope} ${marker.label}` };
      }),
  );
}

function* checkEach(composition: Composition): Iterable<CompositionFinding> {
  for (const { element, label, scope: uri, offset = 0, asset } of listMarkers(composition)) {
    const scope = findScope(MARKER_LABELS, uri, composition.standard);
    if (scope && !scope.values.includes(label)) {
      const message = `${asset.label}: ${quote(label)} is not a label of its scope.${suggestScope(MARKER_LABELS, label)}`;
      yield { rule: MARKER_LABEL, message, line: lineOf(element, 'Label'), reference: scope.reference };
    }
    if (asset.intrinsicDuration !== undefined && asset.intrinsicDuration >= 0 && offset > asset.intrinsicDuration) {
      yield {
        rule: MARKER_OFFSET,
        message: `${asset.label}: ${quote(label)} is at frame ${formatNumber(offset)}, but the IntrinsicDuration is only ${formatFrames(asset.intrinsicDuration)}.`,
        line: lineOf(element, 'Offset'),
        reference: citeClause(composition, '8.3', '6.3.4', '6.13'),
      };
    }
  }
}

function* checkTogether(composition: Composition): Iterable<CompositionFinding> {
  if (composition.standard === 'imf') return;
  const all = listMarkers(composition);
  for (const [first, again] of findRepeats(all, ({ key }) => key)) {
    const message = `${again.asset.label}: ${quote(again.label)} is already given at line ${first.element.line}. A composition may have each marker only once.`;
    const reference = citeClause(composition, '9.1', '7.1');
    yield { rule: MARKER_DUPLICATE, message, line: again.element.line, reference };
  }
  const byLabel = groupBy(all, ({ standard, label }) => (standard && label ? label : undefined));
  for (const [label, [last, repeated]] of byLabel) {
    const [first, again] = (label.startsWith('LF') && byLabel.get(`FF${label.slice(2)}`)) || [];
    if (repeated || again || !first?.time || !last.time || compare(last.time, first.time) >= 0) continue;
    const message = `${last.asset.label}: the last frame, ${label}, is marked before the first, ${first.label}.`;
    const reference = citeClause(composition, '8.3.1.1', '6.3.2');
    yield { rule: MARKER_POSITION, message, line: last.element.line, reference };
  }
}

function* checkReelEnds(composition: Composition, context: Context): Iterable<CompositionFinding> {
  if (composition.standard === 'imf') return;
  for (const { resources, start } of composition.reels) {
    const picture = resources.find(isPicture);
    const seconds = picture && findTrustedSeconds(context, picture);
    const sound = resources.find(({ kind }) => kind === 'sound');
    // If picture and sound differ in length, the end of the reel is not known. That has its own finding.
    if (!seconds || (sound && findTrustedSeconds(context, sound) !== seconds)) continue;
    const end = add(start, seconds);
    for (const { label: place, markers: held } of resources) {
      for (const { time, label, offset = 0, element } of held) {
        if (!time || compare(time, end) <= 0) continue;
        const message = `${place}: ${quote(label)} is at frame ${formatNumber(offset)}, but the reel ends after ${formatFrames(picture.duration ?? 0)}, so it is never reached.`;
        const reference = citeClause(composition, '7.3.1', '5.4');
        yield { rule: MARKER_POSITION, message, line: lineOf(element, 'Offset'), reference };
      }
    }
  }
}

/** Each irregularity, its clause, whether an asset has it, and what the rule sets make of it. */
const IRREGULARITIES: [string, string, (asset: Resource) => boolean, Rule['specs']?][] = [
  [
    'is longer than its markers need',
    '8.3',
    ({ markers: held, intrinsicDuration = 0 }) =>
      held.length > 0 && held.every(({ offset = intrinsicDuration }) => offset < intrinsicDuration),
  ],
  [
    'lasts less than a second',
    '9.2',
    ({ duration, editRate }) => duration !== undefined && editRate !== undefined && compare(duration, editRate) < 0,
  ],
  [
    'has an EntryPoint or a Duration, which are for track files',
    '8.1.5, 8.1.6',
    ({ element }) => Boolean(child(element, 'EntryPoint') ?? child(element, 'Duration')),
    MARKER_FORM.specs,
  ],
];

function* checkForm(composition: Composition): Iterable<CompositionFinding> {
  if (composition.standard !== 'smpte') return;
  const assets = resourcesOf(composition).filter(({ kind }) => kind === 'markers');
  for (const [what, where, has, specs = {}] of IRREGULARITIES) {
    const asset = assets.find(has);
    if (!asset) continue;
    const message = `${asset.label}: the asset ${what}. Servers ignore this.`;
    yield { rule: MARKER_FORM, message, line: asset.element.line, reference: `ST 429-7 ${where}`, specs };
  }
}

/** Asks only for markers that all content of a kind can have. For example, not every feature has an intermission. */
function* checkRecommended(composition: Composition): Iterable<CompositionFinding> {
  if (composition.standard === 'imf') return;
  const kind = textOf(composition.element, 'ContentKind')?.toLowerCase();
  const wanted = ['FFOC', 'LFOC'];
  if (kind === 'rating') wanted.push('FFOB', 'LFOB');
  if (kind === 'feature') wanted.push('FFEC', ...(findMetadataAsset(composition) ? ['FFMC'] : []));
  const present = new Set(listMarkers(composition).flatMap(({ standard, label }) => (standard ? label : [])));
  const missing = wanted.filter((label) => !present.has(label));
  const line = lineOf(composition.element, 'ReelList');
  if (composition.reels.length === 0) return;
  if (kind === 'feature' && !wanted.includes('FFMC') && !present.has('FFMC'))
    yield {
      rule: MARKER_MISSING,
      message: 'The feature has no FFMC marker.',
      line,
      ...BV21_ERROR,
      reference: 'RDD 52',
    };
  if (missing.length === 0) return;
  const isEnd = (label: string): boolean => label.endsWith('OC');
  yield {
    rule: MARKER_MISSING,
    message: `The composition has no ${formatList(missing, 5, 'or')} marker, which automation may use as a cue.`,
    line,
    specs: kind === 'feature' && !missing.every(isEnd) ? MARKER_MISSING.specs : {},
    causedBy: missing.every(isEnd) ? [{ code: MARKER_ENDS.code, file: composition.path }] : [],
    reference: missing[0] === 'FFMC' ? 'ST 429-16 6.5' : citeClause(composition, '9.1', '7.1'),
  };
}

function* checkEnds(composition: Composition): Iterable<CompositionFinding> {
  const { standard, reels, element } = composition;
  if (standard !== 'smpte') return;
  const duration = reels.at(-1)?.resources.find(isPicture)?.duration;
  const ends = [
    { label: 'FFOC', index: 0, expected: 1 },
    { label: 'LFOC', index: reels.length - 1, expected: duration && duration - 1 },
  ];
  const markers = listMarkers(composition);
  for (const { label, index, expected } of ends) {
    const marker = markers.find((each) => each.standard && each.label === label);
    if (!marker) {
      yield {
        rule: MARKER_ENDS,
        message: `The composition has no ${label} marker.`,
        line: lineOf(element, 'ReelList'),
      };
      continue;
    }
    const { asset, offset } = marker;
    if (offset === undefined || expected === undefined) continue;
    const actual = offset - asset.entryPoint;
    if (actual === expected && reels[index]?.resources.includes(asset)) continue;
    const message = `${asset.label}: ${label} is at frame ${formatNumber(actual)}, but belongs at frame ${formatNumber(expected)} of reel ${index + 1}.`;
    yield { rule: MARKER_ENDS, message, line: lineOf(marker.element, 'Offset'), expected, actual };
  }
}

export const MARKERS_CHECK: Check = createCompositionCheck(
  [MARKER_DUPLICATE, MARKER_OFFSET, MARKER_LABEL, MARKER_POSITION, MARKER_FORM, MARKER_MISSING, MARKER_ENDS],
  checkEach,
  withOutlineCause(checkTogether),
  checkReelEnds,
  checkForm,
  checkRecommended,
  withOutlineCause(checkEnds),
);
