import { groupBy } from '../../base/collections.js';
import { compare, isInteger, multiply, type Rational } from '../../base/rational.js';
import { formatTimecode, toFrameCount, toTimecodeBase } from '../../base/timecode.js';
import { formatList, formatNumber } from '../../base/words.js';
import type { Composition, Reel, Sequence } from '../../package/composition.js';
import { isDropFrame, readStartAddress } from '../../package/cpl/imf.js';
import { secondsOf } from '../../package/cpl/resource.js';
import { child, children, integerOf, lineOf, type XmlElement } from '../../xml/element.js';
import { type CompositionFinding, createImfCheck, findRepeats, withOutlineCause } from '../composition/check.js';
import { findTrustedSeconds } from '../composition/resource-facts.js';
import { formatDecimal, formatFrames } from '../composition/wording.js';
import { type Check, type Context, ERROR, type Rule, WARNING } from '../rule.js';

const IMF_SEQUENCE_DURATION: Rule = {
  code: 'imf.sequence-duration',
  ...ERROR,
  meaning:
    "The sequences of a segment, or the two eyes of a resource, differ in length; or a sequence is not a whole number of the composition's edit units.",
  reference: 'ST 2067-3 7.2',
  remedy: 'What follows would be out of sync. Have the playlist remade.',
};

const IMF_VIRTUAL_TRACK: Rule = {
  code: 'imf.virtual-track',
  ...ERROR,
  meaning:
    'A virtual track is not in every segment exactly once, or does not keep to one kind of sequence and resource.',
  reference: 'ST 2067-3 6.9.3',
  remedy: 'Have the playlist remade with one sequence for each TrackId in every segment.',
};

const IMF_TIMECODE: Rule = {
  code: 'imf.timecode',
  ...WARNING,
  meaning:
    "CompositionTimecode has a rate that is not the composition's, drops frames at a rate that has no drop-frame count, or starts at a timecode that does not exist.",
  reference: 'ST 2067-3 6.2',
  remedy: 'The timeline is not affected, but check the timecode of anything that is made from this composition.',
};

/** A sequence of an unknown kind is ignored (ST 2067-3 6.9.3). */
function listKnownSequences({ sequences = [] }: Reel): Sequence[] {
  return sequences.filter(({ kind }) => kind !== 'unknown');
}

function isTrusted(context: Context, { resources }: Sequence): boolean {
  const parts = resources.flatMap((resource) => (resource.pair ? [resource, resource.pair] : resource));
  return parts.length > 0 && parts.every((part) => findTrustedSeconds(context, part));
}

/** The label without its segment: `audio 2`. */
function nameSequence({ label }: Sequence): string {
  return label.replace(/^Segment \d+ /, '');
}

function* checkDurations({ reels, editRate }: Composition, context: Context): Iterable<CompositionFinding> {
  if (!editRate) return;
  const toUnits = ({ duration }: Sequence): Rational => multiply(duration, editRate);
  for (const [index, segment] of reels.entries()) {
    const sequences = listKnownSequences(segment).filter((sequence) => isTrusted(context, sequence));
    const leader =
      sequences.find(({ kind }) => kind === 'picture') ??
      sequences.find(({ kind }) => kind !== 'markers') ??
      sequences[0];
    if (!leader) continue;
    const odd = sequences.filter(({ duration }) => duration !== leader.duration);
    const start = `Segment ${index + 1}: the ${nameSequence(leader)} sequence lasts ${formatFrames(toUnits(leader))}`;
    if (odd[0]) {
      const rest = formatList(
        odd.map((sequence) => `the ${nameSequence(sequence)} sequence ${formatFrames(toUnits(sequence))}`),
      );
      const message = `${start}, but ${rest}. All must end together.`;
      yield { rule: IMF_SEQUENCE_DURATION, message, line: odd[0].element.line };
    } else if (!isInteger(toUnits(leader)) && sequences.length === listKnownSequences(segment).length) {
      // This needs every sequence to be trusted. One that is not may have taken a wrong rate from the composition.
      const message = `${start} at the composition's ${formatDecimal(editRate)} a second, which is not a whole number.`;
      yield { rule: IMF_SEQUENCE_DURATION, message, line: leader.element.line, reference: 'ST 2067-3 7.3' };
    }
  }
}

function* checkEyes({ reels }: Composition, context: Context): Iterable<CompositionFinding> {
  for (const { resources } of reels) {
    for (const [index, left] of resources.entries()) {
      const right = resources[index + 1];
      if (!left.pair || right?.pair !== left.pair) continue;
      const [one, other] = [findTrustedSeconds(context, left), findTrustedSeconds(context, right)];
      if (!one || !other) continue;
      const once = findTrustedSeconds(context, left.pair) && secondsOf({ ...left.pair, repeatCount: 1 });
      if (one !== other) {
        const message = `${right.label} lasts ${formatDecimal(other)} s, but the left eye ${formatDecimal(one)} s.`;
        yield { rule: IMF_SEQUENCE_DURATION, message, line: right.element.line, reference: 'ST 2067-2' };
      } else if (once && compare(one, once) < 0) {
        const message = `${left.pair.label} lasts ${formatDecimal(once)} s, but its eyes only ${formatDecimal(one)} s.`;
        yield { rule: IMF_SEQUENCE_DURATION, message, line: left.pair.element.line };
      }
    }
  }
}

export function* checkTracks({ reels }: Composition): Iterable<CompositionFinding> {
  // A segment with a repeated or absent TrackId is reported for that, and not also for a missing track.
  const regular: { segment: Reel; number: number; sequences: Sequence[] }[] = [];
  for (const [index, segment] of reels.entries()) {
    const sequences = listKnownSequences(segment);
    const twice = [...findRepeats(sequences, ({ trackId }) => trackId)];
    for (const [first, again] of twice) {
      const message = `Segment ${index + 1}: the ${nameSequence(first)} and ${nameSequence(again)} sequences have one TrackId, ${again.trackId}.`;
      yield { rule: IMF_VIRTUAL_TRACK, message, line: lineOf(again.element, 'TrackId') };
    }
    if (sequences.length === 0 && reels.some((each) => listKnownSequences(each).length > 0)) {
      const message = `Segment ${index + 1} has none of the virtual tracks, each of which must be in every segment.`;
      yield { rule: IMF_VIRTUAL_TRACK, message, line: segment.element.line };
    } else if (twice.length === 0 && sequences.every(({ trackId }) => trackId)) {
      regular.push({ segment, number: index + 1, sequences });
    }
  }
  const uses = regular.flatMap(({ sequences }) => sequences);
  const tracks = groupBy(uses, ({ trackId }) => trackId);
  for (const [trackId, [first, ...rest]] of tracks) {
    const other = rest.find(({ element }) => element.name !== first.element.name);
    if (!other) continue;
    const message = `${other.label}: virtual track ${trackId} is a ${other.element.name} here, but began as a ${first.element.name}.`;
    yield { rule: IMF_VIRTUAL_TRACK, message, line: other.element.line };
  }
  // A track whose Id changes leaves two gaps, and they are one fault.
  const partial = [...tracks].filter(([, sequences]) => sequences.length < regular.length);
  for (const [name, [[trackId, [first]], ...others]] of groupBy(partial, ([, [{ element }]]) => element.name)) {
    const lacking = regular.filter(({ sequences }) => !sequences.some((sequence) => sequence.trackId === trackId));
    if (!lacking[0]) continue;
    const which = `${lacking.length > 1 ? 'Segments' : 'Segment'} ${formatList(lacking.map(({ number }) => formatNumber(number)))}`;
    const more = others.length > 0 ? ` The same is true of ${formatNumber(others.length)} more of that kind.` : '';
    const message = `${which}: no ${name} has the TrackId of ${first.label.toLowerCase()}, ${trackId}. A virtual track must be in every segment.${more}`;
    yield { rule: IMF_VIRTUAL_TRACK, message, line: lacking[0].segment.element.line };
  }
}

/** Looks at a resource's children, since xsi:type may be written with any prefix. */
function detectResourceType(resource: XmlElement): string {
  if (child(resource, 'LeftEye')) return 'stereoscopic';
  return child(resource, 'TrackFileId') || child(resource, 'SourceEncoding') ? 'track file' : 'marker';
}

function* checkResourceTypes({ reels }: Composition): Iterable<CompositionFinding> {
  for (const { element, kind, label } of reels.flatMap(listKnownSequences)) {
    const resources = children(element, 'ResourceList', 'Resource');
    const playing = resources.map(detectResourceType).find((type) => type !== 'marker') ?? 'track file';
    const wanted = kind === 'markers' ? 'marker' : playing;
    const odd = resources.find((resource) => detectResourceType(resource) !== wanted);
    if (!odd) continue;
    const message = `${label} resource ${resources.indexOf(odd) + 1} is a ${detectResourceType(odd)} resource, in a sequence of ${wanted} resources.`;
    const reference = `ST 2067-3 ${kind === 'markers' ? '6.9.3.1' : '6.10'}`;
    yield { rule: IMF_VIRTUAL_TRACK, message, line: odd.line, reference };
  }
}

function* checkTimecode({ element: root, editRate }: Composition): Iterable<CompositionFinding> {
  const element = child(root, 'CompositionTimecode');
  const rate = integerOf(element, 'TimecodeRate') ?? 0;
  if (!element || !editRate || rate <= 0) return;
  const base = { rate, dropFrame: isDropFrame(element), start: 0 };
  const address = readStartAddress(element);
  const nearest = toTimecodeBase(editRate).rate;
  const describeFault = (name: string, where: string, message: string): CompositionFinding => ({
    rule: IMF_TIMECODE,
    message: `${name} ${message}.`,
    line: lineOf(element, name),
    reference: `ST 2067-3 ${where}`,
  });
  if (rate !== nearest) {
    yield describeFault(
      'TimecodeRate',
      '6.2.1.2',
      `is ${rate}, but the composition has ${formatDecimal(editRate)} frames a second`,
    );
  } else if (base.dropFrame && rate % 30 !== 0) {
    yield describeFault(
      'TimecodeDropFrame',
      '8',
      `is true, but there is no drop-frame count at ${rate} frames a second`,
    );
  } else if (address && address[1] < 60 && address[2] < 60) {
    // An address exists if counting up to it arrives at it.
    const reached = formatTimecode(toFrameCount(address, base), base).split(/\D/).map(Number);
    if (address[0] < 24 && String(reached) === String(address)) return;
    const count = `${base.dropFrame ? 'a drop-frame' : 'a'} count of ${rate} frames a second`;
    yield describeFault(
      'TimecodeStartAddress',
      '8',
      `is ${child(element, 'TimecodeStartAddress')?.text}, which ${count} never reaches`,
    );
  }
}

export const IMF_TIMELINE_CHECK: Check = createImfCheck(
  [IMF_SEQUENCE_DURATION, IMF_VIRTUAL_TRACK, IMF_TIMECODE],
  withOutlineCause(checkDurations),
  checkEyes,
  withOutlineCause(checkTracks),
  withOutlineCause(checkResourceTypes),
  checkTimecode,
);
