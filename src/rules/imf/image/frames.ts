// Holds the frames of a picture file against the profile and level that the playlist declares.
import { groupBy } from '../../../base/collections.js';
import { toNumber } from '../../../base/rational.js';
import { formatNumber, pluralize } from '../../../base/words.js';
import { MAX_MAIN_HEADERS, type MainHeader } from '../../../essence/picture/main-headers.js';
import type { MxfFacts } from '../../../mxf/facts.js';
import { frameFactsOf } from '../../../scan/job.js';
import { SPEC_UNCHECKED } from '../../specs/unchecked.js';
import type { ImageEdition } from '../applications.js';
import { readFileDescriptor } from '../descriptor/read.js';
import { type Fault, type Outcome, toFaults } from '../faults.js';
import { checkCopiedHeader, findUsableProfile } from './application-2.js';
import { IMAGE_COMPONENTS, IMAGE_HT, IMAGE_LEVEL } from './codes.js';
import { type CodestreamHeader, checkCoding, checkRsiz, readFrameHeader } from './codestream.js';
import type { DeclaredProfile } from './profiles.js';
import { type Image, readImage } from './read.js';

function checkBitRate(mxf: MxfFacts, { level: { bitRate }, title }: DeclaredProfile): Outcome {
  const [{ sizes }, editRate] = [frameFactsOf(mxf), mxf.header?.track?.editRate];
  if (!sizes || !editRate || !bitRate) return undefined;
  const perSecond = 8 * toNumber(editRate);
  const { peak: actual, peakEditUnit: editUnit } = sizes;
  const expected = Math.floor((bitRate * 1e6) / perSecond);
  if (actual <= expected) return undefined;
  // The peak is rounded up, so that it never reads the same as the limit that it passes.
  const peak = Math.ceil((actual * perSecond) / 1e5) / 10;
  const says = `Frame ${formatNumber(editUnit)}, the largest, is at ${peak} Mbit/s, but the label declares ${title}, which allows ${formatNumber(bitRate)}.`;
  return { says, editUnit, expected, actual };
}

/** The format and the range are judged by the declared depth, so it must be the real one. */
function checkDepth({ siz }: CodestreamHeader, expected: number | undefined): Outcome {
  const [Ssiz] = siz.components?.[0] ?? [];
  const actual = Ssiz === undefined ? undefined : (Ssiz & 0x7f) + 1;
  if (!expected || !actual || actual === expected) return undefined;
  const says = `The picture is coded in ${pluralize(actual, 'bit')}, but the file's J2CLayout says ${expected}.`;
  return { says, expected, actual, isMinor: true };
}

function placeFault(fault: Fault, headers: MainHeader[]): Fault {
  const editUnit = Math.min(...headers.map((each) => each.editUnit));
  const last = Math.max(...headers.map((each) => each.lastEditUnit));
  const frames = headers.reduce((sum, each) => sum + each.frames, 0);
  const more = last > editUnit ? ` and ${pluralize(frames - 1, 'more frame')} up to ${formatNumber(last)}` : '';
  const says = `Frame ${formatNumber(editUnit)}${more}: ${fault.says}`;
  return { ...fault, says, editUnit, lastEditUnit: last > editUnit ? last : undefined };
}

/** What the sub-descriptor shows too has its finding in the playlist, if a playlist has the file. */
export function checkFrames(mxf: MxfFacts, image: Image, edition: ImageEdition, isPlayed = true): Fault[] {
  const declared = findUsableProfile(image, edition);
  if (!declared) return [];
  const { headers = [], unlistedFrom } = frameFactsOf(mxf).mainHeaders ?? {};
  const known = new Set(isPlayed ? checkCopiedHeader(image, declared, edition).map(({ says }) => says) : []);
  const depth = readImage(readFileDescriptor(mxf))?.depth;
  const { isHt } = declared.profile;
  const found = headers.flatMap((header) => {
    const own = readFrameHeader(header);
    const coding = checkCoding(own, declared, edition).map((each) =>
      isHt ? each : { ...each, says: `${each.says.slice(0, -1)}, in the ${declared.profile.name} profile.` },
    );
    const faults = [
      ...toFaults(IMAGE_LEVEL, checkRsiz(own, declared)),
      ...toFaults(isHt ? IMAGE_HT : IMAGE_LEVEL, coding),
      ...toFaults(IMAGE_COMPONENTS, checkDepth(own, depth)),
    ];
    return faults.filter(({ says }) => !known.has(says)).map((fault) => ({ fault, header }));
  });
  const placed = [...groupBy(found, ({ fault }) => fault.says).values()].map((group) =>
    placeFault(
      group[0].fault,
      group.map(({ header }) => header),
    ),
  );
  const unlisted = unlistedFrom !== undefined && {
    says: `The frames have more than ${MAX_MAIN_HEADERS} different headers. The further ones, from frame ${formatNumber(unlistedFrom)}, were not checked.`,
    editUnit: unlistedFrom,
  };
  return [...placed, ...toFaults(IMAGE_LEVEL, checkBitRate(mxf, declared)), ...toFaults(SPEC_UNCHECKED, unlisted)];
}

/** No playlist names an application for this file. It is held to its own label, in the edition that suits it best. */
export function checkUnplayedFrames(mxf: MxfFacts, editions: ImageEdition[]): Fault[] {
  const image = readImage(readFileDescriptor(mxf));
  if (!image || mxf.header?.track?.mapping !== 'jpeg2000') return [];
  const countErrors = (faults: Fault[]): number => faults.filter(({ isMinor }) => !isMinor).length;
  const [best] = editions
    .filter((edition) => findUsableProfile(image, edition))
    .map((edition) => checkFrames(mxf, image, edition, false))
    .sort((a, b) => countErrors(a) - countErrors(b) || a.length - b.length);
  const says =
    'No playlist uses this picture, and its label declares no IMF profile that fits it. Its frames were held to none.';
  return best ?? toFaults(SPEC_UNCHECKED, { says });
}
