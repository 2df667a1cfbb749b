// The rules of IMF's core constraints and of its track files. Those of the picture are in image/codes.ts.
import type { Rule } from '../rule.js';
import { IMF_ERROR, IMF_WARNING, WARNING_OR_IMF_ERROR } from '../specs/grades.js';

const REMAKE_PLAYLIST = 'Have the playlist made again.';
const WRAP_AGAIN = 'Have the essence wrapped again as an IMF track file, and the playlist made again from it.';
const LABEL_AGAIN = 'Have the sound wrapped again with the right labels, and the playlist made again from it.';

export const IMF_MAIN_IMAGE: Rule = {
  code: 'imf.main-image',
  ...WARNING_OR_IMF_ERROR,
  meaning: 'The composition does not have exactly one main image track.',
  reference: 'ST 2067-2 6.3.1',
  remedy: 'Have the playlist made again. That of a supplemental package must name the picture of its original too.',
};

export const IMF_MAIN_AUDIO: Rule = {
  code: 'imf.main-audio',
  ...IMF_ERROR,
  meaning:
    'The composition has no main audio track, which the core constraints of 2013 and 2016 demand. IAB does not count.',
  reference: 'ST 2067-2 6.3.2',
  remedy: 'Have a sound track added, or the playlist made to the core constraints of 2020, which need none.',
};

export const IMF_EDIT_RATE: Rule = {
  code: 'imf.edit-rate',
  ...WARNING_OR_IMF_ERROR,
  meaning:
    "The resources of a track differ in EditRate. Or that of image or ISXD is not the composition's, that of IAB or MGA is no whole multiple of it, or the SampleRate of a progressive image is not its EditRate.",
  reference: 'ST 2067-2 6.2',
  remedy: 'Have the composition made again from files of one rate.',
};

export const IMF_ESSENCE_KIND: Rule = {
  code: 'imf.essence-kind',
  ...WARNING_OR_IMF_ERROR,
  meaning: "The playlist's descriptor for a resource is not of the kind that its sequence takes.",
  reference: 'ST 2067-2 5.3.4.1',
  remedy: REMAKE_PLAYLIST,
};

export const IMF_HOMOGENEOUS: Rule = {
  code: 'imf.homogeneous',
  ...WARNING_OR_IMF_ERROR,
  meaning: 'The format changes within a track: in its kind, size, rate, colour, coding or bit depth.',
  reference: 'ST 2067-2 6.2',
  remedy: 'Have the odd file made again in the format of the others. It is often a logo or a late correction.',
};

export const IMF_APPLICATION: Rule = {
  code: 'imf.application',
  ...IMF_WARNING,
  meaning:
    'The playlist declares no application, or has an application or a plug-in that reelcheck does not know. Its rules were not checked.',
  remedy: 'Ask the receiver which application is wanted, and check the package with a tool that knows it.',
};

export const IMF_EDITION: Rule = {
  code: 'imf.edition',
  ...IMF_WARNING,
  meaning: 'The sequences are of another edition of the core constraints than the application is built on.',
  remedy: 'Most readers accept it. If one does not, have the playlist made again for one edition.',
};

export const MXF_PACKAGE: Rule = {
  code: 'mxf.package',
  ...IMF_ERROR,
  meaning:
    "An IMF track file's PrimaryPackage is not its file package, or that package's UMID is not of the kind that holds a UUID.",
  reference: 'ST 2067-5 5.1.1',
  remedy: WRAP_AGAIN,
};

export const MXF_PARTITION_CONTENT: Rule = {
  code: 'mxf.partition-content',
  ...IMF_ERROR,
  meaning: 'A partition of an IMF track file holds more than one of header metadata, index table and essence.',
  reference: 'ST 2067-5 5.1.5',
  remedy: WRAP_AGAIN,
};

export const MXF_CONTAINER_CONSTRAINTS: Rule = {
  code: 'mxf.container-constraints',
  ...IMF_ERROR,
  meaning:
    'An ISXD or MGA descriptor does not have exactly one ContainerConstraintsSubDescriptor. For ACES this is a warning.',
  reference: 'ST 379-2',
  remedy: WRAP_AGAIN,
};

export const AUDIO_FORMAT: Rule = {
  code: 'audio.format',
  ...WARNING_OR_IMF_ERROR,
  meaning: 'The PCM sound of an IMF package is not 24-bit, at 48 or 96 kHz, and wrapped as one clip.',
  reference: 'ST 2067-2 5.3.2',
  remedy: 'Have the sound converted and wrapped again, and the playlist made again from it.',
};

export const AUDIO_LABELS: Rule = {
  code: 'audio.labels',
  ...WARNING_OR_IMF_ERROR,
  meaning:
    'The PCM sound of an IMF package does not have one label for each channel, all linked to one soundfield label, or its ChannelAssignment does not point to such labels.',
  reference: 'ST 2067-2 5.3.6',
  remedy: LABEL_AGAIN,
};

export const AUDIO_DESCRIPTION: Rule = {
  code: 'audio.description',
  ...IMF_ERROR,
  meaning:
    'A PCM soundfield label lacks its title, version, content kind or element kind; or a spoken language is not an RFC 5646 tag. A tag that has the right form but is not registered is a warning.',
  reference: 'ST 2067-2 5.3.6.5',
  remedy: LABEL_AGAIN,
};

export const AUDIO_CONTENT: Rule = {
  code: 'audio.content',
  ...IMF_ERROR,
  meaning:
    'An IAB label has only one of MCAContent and MCAUseClass, or two that do not go together. For MGA this is a warning.',
  reference: 'ST 377-41 5.4',
  remedy: LABEL_AGAIN,
};

export const AUDIO_RECOMMENDED: Rule = {
  code: 'audio.recommended',
  ...IMF_WARNING,
  meaning:
    'PCM sound names no spoken language; or IAB or MGA lacks its reference rate, alignment level, title, version or content.',
  reference: 'ST 2067-201 5.10.3',
  remedy: 'Music and effects have no language. For other sound, ask the receiver whether these items are wanted.',
};

export const SUBTITLE_PROFILE: Rule = {
  code: 'subtitle.profile',
  ...IMF_ERROR,
  meaning:
    'The timed text of an IMF package is not wrapped as timed text, is not UTF-8, does not name an IMSC profile, or has a resource that is neither a PNG image nor an OpenType font.',
  reference: 'ST 2067-2 5.4',
  remedy: WRAP_AGAIN,
};

export const IAB_DESCRIPTOR: Rule = {
  code: 'iab.descriptor',
  ...WARNING_OR_IMF_ERROR,
  meaning:
    'An IAB descriptor has a wrong container, coding, bit depth or ElectrospatialFormulation, lacks its sample rate, or has a Codec.',
  reference: 'ST 2067-201 5.9',
  remedy: WRAP_AGAIN,
};

export const IAB_LABELS: Rule = {
  code: 'iab.labels',
  ...WARNING_OR_IMF_ERROR,
  meaning:
    'IAB sound does not have exactly one IAB soundfield label with the standard values, has labels of PCM, or describes a channel only in part.',
  reference: 'ST 2067-201 5.10',
  remedy: LABEL_AGAIN,
};

export const IAB_CONFORMANCE: Rule = {
  code: 'iab.conformance',
  ...IMF_ERROR,
  meaning: 'An IAB track file does not say, in ConformsToSpecifications, that it is of level 0.',
  reference: 'ST 2067-201 5.2',
  remedy: WRAP_AGAIN,
};

export const ISXD_DESCRIPTOR: Rule = {
  code: 'isxd.descriptor',
  ...IMF_ERROR,
  meaning: 'An ISXD descriptor has a wrong container or coding label.',
  reference: 'ST 2067-202 9',
  remedy: WRAP_AGAIN,
};

export const SADM_DESCRIPTOR: Rule = {
  code: 'sadm.descriptor',
  ...IMF_ERROR,
  meaning:
    'MGA sound is not 24-bit, at 48 or 96 kHz; or it has a wrong container, coding or ElectrospatialFormulation.',
  reference: 'ST 2067-203 5.4',
  remedy: WRAP_AGAIN,
};

export const SADM_LABELS: Rule = {
  code: 'sadm.labels',
  ...IMF_ERROR,
  meaning:
    'MGA sound has no MGA soundfield label, has labels of PCM, or has a label that lacks an item or has a forbidden one. Unusual values are a warning.',
  reference: 'ST 2067-203 5.6',
  remedy: LABEL_AGAIN,
};

export const SADM_METADATA: Rule = {
  code: 'sadm.metadata',
  ...IMF_ERROR,
  meaning: 'An MGA descriptor does not describe exactly one section of S-ADM metadata, as the first section.',
  reference: 'ST 2067-203 5.6.2',
  remedy: WRAP_AGAIN,
};

export const SADM_PARAMETERS: Rule = {
  code: 'sadm.parameters',
  ...IMF_ERROR,
  meaning: 'The playlist does not have one parameter set for each MGA track, or one has an unknown operational mode.',
  reference: 'ST 2067-203 6.3.4',
  remedy: REMAKE_PLAYLIST,
};

export const OPL_REFERENCE: Rule = {
  code: 'opl.reference',
  ...IMF_WARNING,
  meaning: 'An output profile list is for a playlist that is not at hand, or names a track that the playlist lacks.',
  remedy: 'If the playlist is in another package, give that with --ov. Otherwise have the list made again.',
};

export const SCM_REFERENCE: Rule = {
  code: 'scm.reference',
  ...IMF_WARNING,
  meaning: 'A sidecar composition map names an asset that is in no packing list.',
  reference: 'ST 2067-9',
  remedy: 'Ask the sender for the file, or have the map made again.',
};
