// The assets and sequences that are known, by namespace and local name.

import type { ResourceKind, Standard } from '../../api/verify.js';
import type { XmlElement } from '../../xml/element.js';
import { NS } from '../../xml/namespaces.js';

interface ResourceRole {
  kind: ResourceKind;
  /** What messages call it. */
  noun: string;
  /** The dialect that its namespace belongs to. */
  standard?: Standard;
}

type RolesByName = Record<string, [ResourceKind, string]>;

const MAIN_ASSETS: RolesByName = {
  MainMarkers: ['markers', 'markers'],
  MainPicture: ['picture', 'picture'],
  MainSound: ['sound', 'sound'],
  MainSubtitle: ['timed-text', 'subtitles'],
};
const INTEROP_ASSETS: RolesByName = { ...MAIN_ASSETS, ProjectorData: ['data', 'projector data'] };
const STEREO: RolesByName = { MainStereoscopicPicture: ['stereo-picture', 'picture'] };
const CAPTIONS: RolesByName = {
  MainCaption: ['timed-text', 'open captions'],
  ClosedCaption: ['timed-text', 'closed captions'],
  ClosedSubtitle: ['timed-text', 'closed subtitles'],
  MainClosedCaption: ['timed-text', 'closed captions'],
};
const MARKER_SEQUENCE: RolesByName = { MarkerSequence: ['markers', 'marker'] };
const CORE_SEQUENCES: RolesByName = {
  MainImageSequence: ['picture', 'image'],
  MainAudioSequence: ['sound', 'audio'],
  SubtitlesSequence: ['timed-text', 'subtitle'],
  HearingImpairedCaptionsSequence: ['timed-text', 'caption'],
  VisuallyImpairedTextSequence: ['timed-text', 'description text'],
  CommentarySequence: ['timed-text', 'commentary'],
  KaraokeSequence: ['timed-text', 'karaoke'],
  ForcedNarrativeSequence: ['timed-text', 'forced narrative'],
  CDPSequence: ['timed-text', 'CDP'],
  AncillaryDataSequence: ['data', 'ancillary data'],
};
const ISXD: RolesByName = { ISXDSequence: ['data', 'ISXD'] };

const NAMESPACES = new Map<string, [Standard, RolesByName]>([
  [NS.smpteCpl, ['smpte', MAIN_ASSETS]],
  [NS.smpteStereo, ['smpte', STEREO]],
  [NS.draftStereo, ['smpte', STEREO]],
  [NS.smpteCaptions, ['smpte', CAPTIONS]],
  [NS.auxData, ['smpte', { AuxData: ['aux-data', 'Aux Data'] }]],
  [NS.dolbyAtmos, ['smpte', { AuxData: ['immersive-audio', 'immersive audio'] }]],
  [NS.metadata, ['smpte', { CompositionMetadataAsset: ['metadata', 'metadata'] }]],
  [NS.interopCpl, ['interop', INTEROP_ASSETS]],
  [NS.interopStereo, ['interop', STEREO]],
  [NS.interopCaptions, ['interop', CAPTIONS]],
  [NS.imfCore2013, ['imf', CORE_SEQUENCES]],
  [NS.imfCore2016, ['imf', CORE_SEQUENCES]],
  [NS.imfCore2020, ['imf', CORE_SEQUENCES]],
  [NS.iab, ['imf', { IABSequence: ['immersive-audio', 'immersive audio'] }]],
  [NS.isxd, ['imf', ISXD]],
  [NS.dolbyIsxd, ['imf', ISXD]],
  [NS.mga, ['imf', { MGASADMSignalSequence: ['sound', 'MGA audio'] }]],
  [NS.adm, ['imf', { ADMAudioSequence: ['sound', 'ADM audio'] }]],
]);

/** The names known in the playlist's own namespace, even if it is misspelt, or is used for an extension by mistake. */
const OWN_ROLES: Record<Standard, RolesByName> = {
  smpte: { ...MAIN_ASSETS, ...STEREO, ...CAPTIONS },
  interop: { ...INTEROP_ASSETS, ...STEREO, ...CAPTIONS },
  imf: { ...MARKER_SEQUENCE, ...CORE_SEQUENCES },
};

/** The role of a child of an AssetList or a SequenceList, in the playlist whose root element is `root`. */
export function findRole({ namespace, name }: XmlElement, root: XmlElement, dialect: Standard): ResourceRole {
  const [standard, names] =
    namespace === root.namespace ? [dialect, OWN_ROLES[dialect]] : (NAMESPACES.get(namespace) ?? []);
  const known = names && Object.hasOwn(names, name) ? names[name] : undefined;
  return known ? { kind: known[0], noun: known[1], standard } : { kind: 'unknown', noun: name };
}

/** Whether an element of unknown role has a known name or a known namespace, and so is likely a mistake for another. */
export function isNearlyKnown({ namespace, name }: XmlElement): boolean {
  const tables = [MARKER_SEQUENCE, ...[...NAMESPACES.values()].map(([, names]) => names)];
  return NAMESPACES.has(namespace) || tables.some((names) => Object.hasOwn(names, name));
}
