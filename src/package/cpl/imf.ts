import { type Rational, subtract, ZERO } from '../../base/rational.js';
import { type TimecodeBase, toFrameCount, toTimecodeBase } from '../../base/timecode.js';
import { child, children, idOf, integerOf, rationalOf, textOf, type XmlElement } from '../../xml/element.js';
import type { Reel, Resource, Sequence, Timeline } from '../composition.js';
import { findRole } from './kinds.js';
import { advance, createCounter, readMarkers, readPlayRange, readProtection, secondsOf } from './resource.js';

/** The values of a playlist that its resources depend on. */
interface Playlist {
  root: XmlElement;
  editRate?: Rational;
  descriptors: Map<string | undefined, XmlElement>;
}

const EYES = [
  ['LeftEye', 'left eye'],
  ['RightEye', 'right eye'],
] as const;

/** The segments of an IMF playlist. */
export function readImfTimeline(root: XmlElement): Timeline {
  const editRate = rationalOf(root, 'EditRate');
  const listed = children(root, 'EssenceDescriptorList', 'EssenceDescriptor');
  const descriptors = new Map(listed.reverse().map((element) => [idOf(element), element]));
  descriptors.delete(undefined);
  let start = ZERO;
  const reels = children(root, 'SegmentList', 'Segment').map((element, index) => {
    const segment = readSegment(element, `Segment ${index + 1}`, start, { root, editRate, descriptors });
    start = advance(start, segment.duration);
    return segment;
  });
  return { editRate, timecode: editRate && readTimecode(child(root, 'CompositionTimecode'), editRate), reels };
}

/** The hours, minutes, seconds and frames of a TimecodeStartAddress, whatever its delimiters. */
export function readStartAddress(timecode: XmlElement | undefined): [number, number, number, number] | undefined {
  const fields = /^(\d\d)\D(\d\d)\D(\d\d)\D(\d{2,3})$/.exec(textOf(timecode, 'TimecodeStartAddress') ?? '');
  return fields ? [Number(fields[1]), Number(fields[2]), Number(fields[3]), Number(fields[4])] : undefined;
}

export function isDropFrame(timecode: XmlElement | undefined): boolean {
  return ['true', '1'].includes(textOf(timecode, 'TimecodeDropFrame') ?? '');
}

/** Frames are numbered at the edit rate, whatever TimecodeRate says, so that a second of timecode lasts a second. */
function readTimecode(element: XmlElement | undefined, editRate: Rational): TimecodeBase {
  const base = { ...toTimecodeBase(editRate), dropFrame: isDropFrame(element) };
  const address = readStartAddress(element);
  return { ...base, start: address ? Math.max(0, toFrameCount(address, base)) : 0 };
}

function readSegment(element: XmlElement, place: string, start: Rational, playlist: Playlist): Reel {
  const count = createCounter();
  const sequences = children(element, 'SequenceList')
    .flatMap((list) => list.children)
    .map((each) => {
      const { kind, noun } = findRole(each, playlist.root, 'imf');
      const number = count(noun);
      const label = `${place} ${noun}${number > 1 ? ` ${number}` : ''}`;
      return readSequence({ element: each, kind, label, trackId: idOf(each, 'TrackId') }, start, playlist);
    });
  const timed = sequences.filter(({ duration }) => duration !== ZERO);
  const leader = timed.find(({ kind }) => kind === 'picture') ?? timed.find(({ kind }) => kind !== 'unknown');
  const duration = (leader ?? timed[0])?.duration ?? ZERO;
  return { element, id: idOf(element), start, duration, resources: sequences.flatMap((s) => s.resources), sequences };
}

function readSequence(head: Omit<Sequence, 'duration' | 'resources'>, start: Rational, playlist: Playlist): Sequence {
  const { name } = head.element;
  const track = head.trackId ?? name;
  let time = start;
  const resources = children(head.element, 'ResourceList', 'Resource').flatMap((element, index) => {
    const place = { name, kind: head.kind, label: `${head.label} resource ${index + 1}`, track, start: time };
    const whole = readResource(element, place, playlist);
    time = advance(time, secondsOf(whole));
    const eyes = EYES.flatMap(([eyeName, words]) => {
      const eye = child(element, eyeName);
      if (!eye) return [];
      const eyePlace = { ...place, label: `${place.label} ${words}`, track: `${track} ${words}` };
      const own = readResource(eye, eyePlace, { ...playlist, editRate: whole.editRate });
      return { ...own, pair: whole };
    });
    return eyes.length > 0 ? eyes : whole;
  });
  return { ...head, duration: subtract(time, start), resources };
}

function readResource(
  element: XmlElement,
  place: Pick<Resource, 'name' | 'kind' | 'label' | 'track' | 'start'>,
  { editRate, descriptors }: Playlist,
): Resource {
  const resource: Resource = {
    element,
    ...place,
    standard: 'imf',
    id: idOf(element),
    trackFileId: place.kind === 'markers' ? undefined : idOf(element, 'TrackFileId'),
    editRate: child(element, 'EditRate') ? rationalOf(element, 'EditRate') : editRate,
    ...readPlayRange(element, 'SourceDuration', 0),
    repeatCount: Math.max(1, integerOf(element, 'RepeatCount') ?? 1),
    ...readProtection(element),
    descriptor: descriptors.get(idOf(element, 'SourceEncoding')),
    markers: [],
  };
  if (place.kind === 'markers') resource.markers = readMarkers(children(element, 'Marker'), resource);
  return resource;
}
