// The rules that the applications have for the picture.
import type { Rule } from '../../rule.js';
import { IMF_ERROR, IMF_WARNING, WARNING_OR_IMF_ERROR } from '../../specs/grades.js';

const WRAP_AGAIN = 'Have the picture wrapped again with the right values, and the playlist made again from it.';
const ENCODE_AGAIN = 'Have the picture encoded again, or the playlist made for an edition that allows it.';

export const IMAGE_COLOR: Rule = {
  code: 'image.color',
  ...WARNING_OR_IMF_ERROR,
  meaning:
    'The primaries, transfer and coding equations of the picture are not a colour system of Application 2 or 2E.',
  reference: 'ST 2067-21 7.2.2',
  remedy: `A player may show wrong colours. ${WRAP_AGAIN}`,
};

export const IMAGE_COMPONENTS: Rule = {
  code: 'image.components',
  ...IMF_ERROR,
  meaning:
    "The picture has no JPEG 2000 sub-descriptor, or its J2CLayout is absent or is not the descriptor's three components at one depth.",
  reference: 'ST 2067-21 7.5',
  remedy: WRAP_AGAIN,
};

export const IMAGE_RANGE: Rule = {
  code: 'image.range',
  ...WARNING_OR_IMF_ERROR,
  meaning: 'The levels of black and white are those of neither narrow nor full range, at this bit depth.',
  reference: 'ST 2067-21 7.3.2',
  remedy: `A player may show wrong levels. ${WRAP_AGAIN}`,
};

export const IMAGE_FORMAT: Rule = {
  code: 'image.format',
  ...IMF_ERROR,
  meaning:
    'The declared application has no format with this size, scan, rate, components, colour, depth and range. The message names the nearest.',
  reference: 'ST 2067-21 6.2.1',
  remedy: ENCODE_AGAIN,
};

export const IMAGE_PROFILE: Rule = {
  code: 'image.profile',
  ...IMF_ERROR,
  meaning: 'PictureCompression is not a JPEG 2000 profile and level that the application has for a frame of this size.',
  reference: 'ST 2067-21 6.5.2',
  remedy: ENCODE_AGAIN,
};

export const IMAGE_WRAPPING: Rule = {
  code: 'image.wrapping',
  ...IMF_ERROR,
  meaning: 'The container label of the picture is not the one for its progressive or interlaced frames.',
  reference: 'ST 2067-21 7.1.2',
  remedy: WRAP_AGAIN,
};

export const IMAGE_DESCRIPTOR: Rule = {
  code: 'image.descriptor',
  ...IMF_ERROR,
  meaning: 'The sampled size of the picture is not its stored size, or the descriptor has a StoredF2Offset.',
  reference: 'ST 2067-21 7.2.1',
  remedy: WRAP_AGAIN,
};

export const IMAGE_HT: Rule = {
  code: 'image.ht',
  ...IMF_ERROR,
  meaning:
    "High-throughput JPEG 2000 (HTJ2K) breaks a limit of the application, by its sub-descriptor or by a frame's own header. Before the fifth edition, an order other than RPCL is a warning.",
  reference: 'ST 2067-21 Annex H',
  remedy: "Have the picture encoded again, with the encoder's setting for IMF.",
};

export const IMAGE_LEVEL: Rule = {
  code: 'image.level',
  ...IMF_WARNING,
  meaning:
    "The picture is outside the profile or the level that its label declares: in samples a second, in the bit rate of its largest frame, or in the sub-descriptor's Rsiz or a frame's own header.",
  reference: 'ST 2067-21 7.2.5',
  remedy: 'A decoder that is made for that level may fail. Have the picture encoded again, or labelled as what it is.',
};

export const IMAGE_FORM: Rule = {
  code: 'image.form',
  ...IMF_WARNING,
  meaning:
    'The picture descriptor lacks or misstates an item that few readers need: FieldDominance, ColorSiting, ScanningDirection, ColorRange, or a part of the mastering display.',
  reference: 'ST 2067-21 7.2',
  remedy: 'Most readers accept it. Tell whoever made the package.',
};

export const ACES_DESCRIPTOR: Rule = {
  code: 'aces.descriptor',
  ...IMF_ERROR,
  meaning:
    'In Application 5, the picture is not described as whole ACES frames of half floats, or its descriptor lacks an item or has a forbidden one.',
  reference: 'ST 2067-50',
  remedy: WRAP_AGAIN,
};

export const PRORES_DESCRIPTOR: Rule = {
  code: 'prores.descriptor',
  ...IMF_WARNING,
  meaning: 'The application is that of ProRes, but the container or the coding label of the picture is not.',
  reference: 'RDD 45',
  remedy: 'Have the playlist made for the right application, or the picture wrapped again.',
};
