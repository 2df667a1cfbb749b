// Checks that the material package and the file package agree. General readers reach the essence through both.
import { matchesLabel, sameLabel } from '../../../../klv/label.js';
import { divide, floor, multiply } from '../../../base/rational.js';
import { formatNumber } from '../../../base/words.js';
import { IRREGULAR, IRREGULAR_IN_DCP, type MxfFault } from '../../facts.js';
import { dataDefinitionOf, findEssenceTracks, readDuration } from '../file-package.js';
import type { HeaderSet } from '../set.js';
import { ONLY_IN_DCP, type ParsedHeader, violation, withImfRule } from './header.js';

/** Picture, sound and data, in SMPTE's labels. */
const DEFINITION = '060e2b34.04010101.01030202.0';

function componentsOf(timeline: HeaderSet): HeaderSet[] {
  const segment = timeline.child('TrackSegment');
  return segment?.name === 'Sequence' ? segment.children('ComponentObjects') : segment ? [segment] : [];
}

function* checkTrack(timeline: HeaderSet): Generator<MxfFault> {
  const segment = timeline.child('TrackSegment');
  const [duration, components] = [readDuration(timeline), componentsOf(timeline)];
  if (!segment) return;
  const unknown = [segment, ...components].find(({ name }) => !name);
  if (unknown)
    yield violation(IRREGULAR, unknown, 'is a part of the essence track, but its key is not that of a component');
  if (segment.count('ComponentLength') === undefined)
    yield violation(IRREGULAR, segment, 'of the essence track gives no duration');
  const sum = components.reduce((total, each) => total + (each.count('ComponentLength') ?? Number.NaN), 0);
  if (duration !== null && sum !== duration) {
    const parts = Number.isNaN(sum)
      ? 'one of its components gives none'
      : `its components add up to ${formatNumber(sum)}`;
    yield violation(IRREGULAR, segment, `gives the duration ${formatNumber(duration)}, but ${parts}`);
  }
  const other = components.find(
    (each) => !sameLabel(each.text('ComponentDataDefinition') ?? '', dataDefinitionOf(timeline)),
  );
  if (other) yield violation(IRREGULAR, other, 'does not have the data definition of its track');
}

function* checkFilePackage({ track, preface, source, link, timeline, descriptor }: ParsedHeader): Generator<MxfFault> {
  if (!link) yield violation(IRREGULAR, source, 'is the file package, but no EssenceData set links to it');
  for (const [set, name] of [
    [preface.child('ContentStorageObject'), 'ContentStorage'],
    [link, 'EssenceData'],
  ] as const) {
    if (set && set.name !== name) yield violation(IRREGULAR, set, `stands where the ${name} set belongs`);
  }
  yield* checkTrack(timeline);
  const kinds = track.picture ? '1' : track.sound ? '2' : track.essence === 'immersive-audio' ? '23' : '3';
  // Early versions of asdcplib gave timed text the definition of picture.
  if (
    track.mapping &&
    !track.timedText &&
    ![...kinds].some((kind) => matchesLabel(dataDefinitionOf(timeline), `${DEFINITION}${kind}000000`))
  ) {
    yield violation(IRREGULAR, timeline, 'has a data definition that does not suit the essence');
  }
  const [linked, trackId] = [descriptor.count('LinkedTrackID'), timeline.count('TrackID')];
  if (linked && linked !== trackId) {
    const says = `gives LinkedTrackID ${linked}, but the essence track's TrackID is ${trackId}`;
    yield violation(IRREGULAR, descriptor, says);
  }
  if (timeline.value('Origin') !== 0)
    yield violation(IRREGULAR_IN_DCP, timeline, 'of the essence has an Origin that is not 0');
  if (preface.has('PrimaryPackage') && !preface.child('PrimaryPackage')?.name?.endsWith('Package')) {
    yield violation(withImfRule(IRREGULAR, 'packages'), preface, 'has a PrimaryPackage that is no package of the file');
  }
}

function* checkMaterialPackage({ track, preface, source, timeline }: ParsedHeader): Generator<MxfFault> {
  const packages = preface.child('ContentStorageObject')?.children('Packages') ?? [];
  const material = packages.find(({ name }) => name === 'MaterialPackage');
  if (!material) {
    yield violation(withImfRule(IRREGULAR, 'packages'), preface, 'has no material package');
    return;
  }
  const tracks = findEssenceTracks(material.children('PackageTracks'));
  // Timed text by asdcplib has a marker where the clip would be.
  const playsEssence = (each: HeaderSet): boolean =>
    each.name === 'DescriptiveMarker'
      ? track.essence === 'timed-text'
      : each.text('SourcePackageID') === source.text('PackageID') &&
        each.count('SourceTrackID') === timeline.count('TrackID');
  const playing = tracks.find((each) => componentsOf(each).some(playsEssence));
  if (!playing) {
    yield violation(IRREGULAR, material, 'has no track that plays the essence track of the file package');
    return;
  }
  yield* checkTrack(playing);
  if (!sameLabel(dataDefinitionOf(playing), dataDefinitionOf(timeline))) {
    const says = 'of the material package does not have the data definition of the track that it plays';
    yield violation(IRREGULAR, playing, says);
  }
  // A broadcast file with several tracks, or with frames before its origin, may play a part of what it holds.
  const [rate, duration] = [playing.rate('EditRate'), readDuration(playing)];
  if (!rate && !track.timedText) yield violation(IRREGULAR, playing, 'of the material package has no usable EditRate');
  if (tracks.length > 1 || timeline.value('Origin') !== 0 || !rate || duration === null) return;
  if (!track.editRate || track.duration === null) return;
  const whole = floor(divide(multiply(rate, track.duration), track.editRate));
  const isPart = componentsOf(playing).some((each) => (each.value('StartPosition') ?? 0) !== 0);
  if (isPart || Math.abs(duration - whole) > (rate === track.editRate ? 0 : 1)) {
    yield violation(IRREGULAR, playing, 'of the material package does not play the essence from its start to its end');
  }
}

/** asdcplib takes a picture's edit rate from the first track in the file, whichever that is. */
function* checkFirstTrack({ track, allSets }: ParsedHeader): Generator<MxfFault> {
  const first = allSets.find(({ name }) => name === 'TimelineTrack');
  const rate = first?.text('EditRate');
  if (!first || track.mapping !== 'jpeg2000' || rate === track.editRate) return;
  yield first.rate('EditRate')
    ? violation(
        IRREGULAR_IN_DCP,
        first,
        `that comes first has the EditRate ${rate}, but the picture has ${track.editRate}`,
      )
    : violation(ONLY_IN_DCP, first, 'that comes first has no usable EditRate');
}

export function* checkPackages(header: ParsedHeader): Generator<MxfFault> {
  yield* checkFirstTrack(header);
  yield* checkFilePackage(header);
  yield* checkMaterialPackage(header);
}
