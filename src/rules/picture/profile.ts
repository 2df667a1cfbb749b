// Whether a DCP's JPEG 2000 frames keep to the cinema profile.
import { formatNumber } from '../../base/words.js';
import { compareCopiesWithProfile, type DepartureKind, levelsOf, profileOf } from '../../essence/picture/profile.js';
import type { CountedDeparture } from '../../essence/picture/profile-meter.js';
import type { MxfFacts } from '../../mxf/facts.js';
import { frameFactsOf } from '../../scan/job.js';
import type { Rule } from '../rule.js';
import { BV21_ERROR, UNPLAYABLE } from '../specs/grades.js';
import type { FormatCheck } from '../track-file/playable.js';

const ENCODE_AGAIN = "Have the picture encoded again, with the encoder's setting for digital cinema.";

const PICTURE_PROFILE: Rule = {
  code: 'picture.profile',
  ...UNPLAYABLE,
  isOncePerFile: true,
  meaning:
    "A JPEG 2000 frame is outside the 2K or 4K cinema profile: in its tiles, components, progression order, layers, levels, code-blocks, wavelet or precincts, or by a segment that the profile forbids. A server's decoder is made for that profile alone.",
  reference: 'DCI DCSS 4.3.3',
  remedy: ENCODE_AGAIN,
};

const PICTURE_TILE_PARTS: Rule = {
  code: 'picture.tile-parts',
  ...UNPLAYABLE,
  meaning:
    'A JPEG 2000 frame does not have three tile-parts (six in 4K), lacks the TLM segment that lists them, or has a wrong POC segment. A server uses these to find each component, and the 2K picture inside 4K.',
  reference: 'RDD 52 10.2.1',
  remedy: ENCODE_AGAIN,
};

const PICTURE_GUARD_BITS: Rule = {
  code: 'picture.guard-bits',
  ...BV21_ERROR,
  meaning: 'A JPEG 2000 frame does not have one guard bit in 2K, or two in 4K. Some encoders write two in both.',
  reference: 'RDD 52 10.2.1',
  remedy: 'Have the picture encoded again, with an encoder that is made for RDD 52.',
};

const PICTURE_COMPONENT_SIZE: Rule = {
  code: 'picture.component-size',
  ...UNPLAYABLE,
  meaning:
    'One colour component of a frame takes more than 80% of what the DCI limit allows the frame: 1,041,666 bytes at 24 frames a second. In 4K, this is for the 2K part.',
  reference: 'ISO/IEC 15444-1 A.10',
  remedy: 'A server may stop, or show the frame wrongly. Have the picture encoded at a lower rate.',
};

const RULES_BY_KIND: Record<DepartureKind, Rule> = {
  profile: PICTURE_PROFILE,
  'few-levels': PICTURE_PROFILE,
  'tile-parts': PICTURE_TILE_PARTS,
  'guard-bits': PICTURE_GUARD_BITS,
  'component-size': PICTURE_COMPONENT_SIZE,
};

/** The decomposition levels of the first frame, or else of the sub-descriptor. */
export function findLevels(mxf: MxfFacts): number | undefined {
  const copy = mxf.header?.track?.picture?.codingStyle;
  return frameFactsOf(mxf).profile?.levels ?? levelsOf(Buffer.from(copy ?? '', 'hex'));
}

function describeExtent({ frames, editUnit, lastEditUnit }: CountedDeparture, checked: number): string {
  if (frames === 1) return '';
  if (frames === checked) return `All ${formatNumber(frames)} frames have such a fault.`;
  return `${formatNumber(frames)} frames from ${formatNumber(editUnit)} to ${formatNumber(lastEditUnit)} have such a fault.`;
}

export const PICTURE_PROFILE_CHECK: FormatCheck = {
  rules: [...new Set(Object.values(RULES_BY_KIND))],
  *run({ track: { picture, mapping }, mxf, isInterop }) {
    if (!picture || mapping !== 'jpeg2000') return;
    const { profile, checked } = frameFactsOf(mxf);
    const start = `The picture is outside the ${profileOf(picture).name} cinema profile`;
    const found = profile
      ? profile.departures
          .toSorted((a, b) => a.editUnit - b.editUnit)
          .map((each) => ({
            ...each,
            message: `${start}: frame ${formatNumber(each.editUnit)} ${each.says}. ${describeExtent(each, checked)}`,
          }))
      : compareCopiesWithProfile(picture).map((each) => ({
          ...each,
          editUnit: undefined,
          message: `${start}: by the sub-descriptor, each frame ${each.says}. The frames themselves were not read.`,
        }));
    for (const { kind, message, editUnit, expected, actual } of found) {
      if (kind === 'few-levels' && isInterop) continue;
      const sameAs = profile ? [] : ['essence.codestream'];
      yield { rule: RULES_BY_KIND[kind], message: message.trim(), editUnit, expected, actual, sameAs };
    }
  },
};
