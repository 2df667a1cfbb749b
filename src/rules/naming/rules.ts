// The codes of ISDCF's naming convention. None is reported without `--spec isdcf`.
import type { LazyCheck, Rule } from '../rule.js';
import { ISDCF_ERROR, ISDCF_WARNING } from '../specs/grades.js';

const NAMING = {
  isOncePerFile: true,
  reference: 'ISDCF naming convention',
  remedy:
    'Cinemas choose a version, and set the projector and the sound, by its title. Have the title corrected, or the content if that is what is wrong.',
};

export const NAME_FORM: Rule = {
  code: 'name.form',
  ...ISDCF_ERROR,
  ...NAMING,
  meaning:
    'The title does not follow the naming convention at all. It is a warning if it does, but a field is missing, too long or not a known value.',
  remedy: 'Have the playlist remade with a title such as Film_FTR-1_F_EN-XX_US-13_51_2K_ST_20260302_FAC_SMPTE_OV.',
};

export const NAME_KIND: Rule = {
  code: 'name.kind',
  ...ISDCF_WARNING,
  ...NAMING,
  meaning: 'The type in the title, such as FTR or TLR, is not the ContentKind.',
};

export const NAME_PICTURE: Rule = {
  code: 'name.picture',
  ...ISDCF_ERROR,
  ...NAMING,
  meaning: 'The title is wrong about the picture: 2K or 4K, 2D or 3D, or Flat, Scope or full container.',
};

export const NAME_RATE: Rule = {
  code: 'name.rate',
  ...ISDCF_ERROR,
  ...NAMING,
  meaning:
    "The title names a frame rate that is not the picture's. It is a warning if it leaves out a rate other than 24.",
};

export const NAME_SOUND: Rule = {
  code: 'name.sound',
  ...ISDCF_ERROR,
  ...NAMING,
  meaning:
    'The title claims channels, a soundfield or immersive audio that the composition does not have. It is a warning if it leaves out immersive audio.',
};

export const NAME_TEXT: Rule = {
  code: 'name.text',
  ...ISDCF_ERROR,
  ...NAMING,
  meaning:
    'The title claims subtitles or captions that the composition does not have. It is a warning if it leaves out some that are there. A language in small letters means text that is part of the picture.',
};

export const NAME_LANGUAGE: Rule = {
  code: 'name.language',
  ...ISDCF_WARNING,
  ...NAMING,
  meaning: 'A language in the title of a SMPTE composition is not that of its sound, or of its subtitles.',
};

export const NAME_PACKAGE: Rule = {
  code: 'name.package',
  ...ISDCF_ERROR,
  ...NAMING,
  meaning:
    'The title gives the wrong standard, or says OV of a composition that needs another package. It is a warning if it says VF of one that needs none.',
};

const RULES = [NAME_FORM, NAME_KIND, NAME_PICTURE, NAME_RATE, NAME_SOUND, NAME_TEXT, NAME_LANGUAGE, NAME_PACKAGE];

export const NAMING_CHECK: LazyCheck = {
  rules: RULES,
  load: ({ specs }) => (specs.length > 0 ? import('./claims.js').then(({ checkTitles }) => checkTitles) : undefined),
};
