import type { Standard } from '../../api/verify.js';
import { compare, type Rational, ZERO } from '../../base/rational.js';
import { toTimecodeBase } from '../../base/timecode.js';
import { children, idOf, labelOf, rationalOf, type XmlElement } from '../../xml/element.js';
import type { Reel, Resource, Timeline } from '../composition.js';
import { findRole } from './kinds.js';
import { advance, createCounter, readMarkers, readPlayRange, readProtection, secondsOf } from './resource.js';

export function isPicture({ kind }: Resource): boolean {
  return kind === 'picture' || kind === 'stereo-picture';
}

/** The reels of a SMPTE or Interop playlist. */
export function readDcpTimeline(root: XmlElement, standard: Standard): Timeline {
  let start = ZERO;
  const reels = children(root, 'ReelList', 'Reel').map((element, index): Reel => {
    const resources = readAssets(element, `Reel ${index + 1}`, start, root, standard);
    const reel = { element, id: idOf(element), start, duration: findReelDuration(resources), resources };
    start = advance(start, reel.duration);
    return reel;
  });
  const timed = reels.flatMap((reel) => reel.resources).filter((resource) => resource.editRate);
  const editRate = (timed.find(isPicture) ?? timed[0])?.editRate;
  return { editRate, timecode: editRate && toTimecodeBase(editRate), reels };
}

function readAssets(reel: XmlElement, place: string, start: Rational, root: XmlElement, dialect: Standard): Resource[] {
  const [countName, countNoun] = [createCounter(), createCounter()];
  const addNumber = (text: string, count: number): string => (count > 1 ? `${text} ${count}` : text);
  return children(reel, 'AssetList')
    .flatMap((list) => list.children)
    .map((element) => {
      const { kind, noun } = findRole(element, root, dialect);
      const id = idOf(element);
      const resource: Resource = {
        element,
        name: element.name,
        kind,
        standard: dialect,
        label: `${place} ${addNumber(noun, countNoun(noun))}`,
        track: addNumber(element.name, countName(element.name)),
        id,
        trackFileId: kind === 'markers' || kind === 'metadata' ? undefined : id,
        editRate: rationalOf(element, 'EditRate'),
        ...readPlayRange(element, 'Duration'),
        repeatCount: 1,
        start,
        ...readProtection(element),
        dataEssenceCoding: labelOf(element, 'DataEssenceCoding') ?? labelOf(element, 'DataType'),
        frameRate: rationalOf(element, 'FrameRate'),
        markers: [],
      };
      if (kind === 'markers') resource.markers = readMarkers(children(element, 'MarkerList', 'Marker'), resource);
      return resource;
    });
}

/** A reel lasts as long as its picture, or else as its shortest asset that plays a file (ST 429-7 5). */
function findReelDuration(resources: Resource[]): Rational {
  const picture = resources.find(isPicture);
  const lengths = resources.flatMap((each) => (each.trackFileId ? (secondsOf(each) ?? []) : []));
  return (picture && secondsOf(picture)) ?? lengths.sort(compare)[0] ?? ZERO;
}
