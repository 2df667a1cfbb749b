// The reports of `verify` and `inspect`. These are the JSON that users script against: add, but never rename or remove.

import type { HashAlgorithm } from '../base/digest.js';
import type { Rational } from '../base/rational.js';
import type { ReportStamp } from '../base/stamp.js';
import type { Analysis, SoundLevels } from './analysis.js';
import type { MetadataSet, PartitionSummary, TrackSummary } from './track.js';

export type Verdict = 'pass' | 'fail' | 'incomplete';
export type Severity = 'error' | 'warning' | 'info';

/** What to do: copy the file again, send it back to mastering, fix the cause and check again, or have a person judge. */
export type Action = 'recopy' | 'remaster' | 'recheck' | 'review';

/** `full` reads every byte. `quick` reads only the header, index and footer of a track file. */
export type Depth = 'full' | 'quick';

export type Standard = 'smpte' | 'interop' | 'imf';

/** The rule sets that `--spec` knows by name. */
export type RuleSetName = 'cinema' | 'bv2.1' | 'isdcf' | 'imf';

/** What a playlist takes an asset to be. `unknown` is an extension or a sequence that this program does not know. */
export type ResourceKind =
  | 'picture'
  | 'stereo-picture'
  | 'sound'
  | 'timed-text'
  | 'aux-data'
  | 'immersive-audio'
  | 'data'
  | 'markers'
  | 'metadata'
  | 'unknown';

/** Where an audience would meet an edit unit. */
export interface Playback {
  compositionId: string | null;
  /** The reel or segment, from 1. */
  reel: number;
  /** From the start of the composition; null if the edit unit is outside the part that plays. */
  timecode: string | null;
  /** The same moment, in edit units of the composition. */
  position: number | null;
}

/** Requests and bytes that a run took from S3. */
export interface Traffic {
  requests: number;
  bytes: number;
}

/** One subtitle or caption. Its values are as written. */
export interface CueSummary {
  /** Its SpotNumber, or else its place in the document, from 1. */
  number: string;
  timeIn: string | null;
  timeOut: string | null;
  /** Its lines, without ruby. */
  text: string;
  /** The path or the Id of each image. */
  images: string[];
}

export interface Finding {
  code: string;
  severity: Severity;
  action: Action;
  message: string;
  /** The file to blame, relative to its package. */
  file: string;
  /** The location of the package that `file` is in, if it is borrowed, or one of several that were inspected. */
  package?: string;
  line?: number;
  assetId?: string;
  /** What was declared. */
  expected?: string | number | null;
  /** What was measured. */
  actual?: string | number | null;
  offset?: number;
  editUnit?: number;
  /** The end of a run of edit units that starts at `editUnit`. */
  lastEditUnit?: number;
  playback?: Playback[];
  /** The first subtitle or caption that has the fault. */
  cue?: CueSummary;
  reference?: string;
  /** The rule set that adds this finding, or gives it this severity. */
  spec?: string;
}

/** A DCP reel's asset or an IMF resource: what the playlist claims. */
export interface ResourceSummary {
  /** The asset element or sequence: `MainPicture`, `MainAudioSequence`. */
  name: string;
  kind: ResourceKind;
  /** Shared by resources that play one after another. */
  track: string;
  assetId: string | null;
  /** Null if the asset is not in the package. */
  path: string | null;
  editRate: Rational | null;
  intrinsicDuration: number | null;
  entryPoint: number;
  duration: number | null;
  repeatCount: number;
  keyId: string | null;
  hash: string | null;
  /** Where it starts and how long it plays, in edit units of the composition, rounded down. */
  position: number;
  length: number;
  timecode: string | null;
}

export interface ReelSummary {
  id: string | null;
  /** In edit units of the composition. */
  position: number;
  length: number;
  timecode: string | null;
  /** Those that play a file: not markers or metadata. */
  resources: ResourceSummary[];
}

export interface MarkerSummary {
  label: string;
  reel: number;
  /** Null if it lies outside the part that plays. */
  position: number | null;
  timecode: string | null;
}

/** A fact for people to read; `value` is null where the composition does not give it. */
export interface Detail {
  label: string;
  value: string | null;
}

/** The projector's setting: Flat is 1.85:1, Scope 2.39:1, and the full container 1.90:1. */
export type Aspect = 'flat' | 'scope' | 'full' | 'other';

/** How a composition is to be shown. A value is null where it cannot be known. */
export interface Screening {
  aspect: Aspect | null;
  /** 4K is wider than 2048 or higher than 1080. */
  resolution: '2K' | '4K' | null;
  stereoscopic: boolean | null;
  /** The main soundfield, such as `2.0`, `5.1` or `7.1`. */
  sound: string | null;
  /** Language tags; `und` for a track whose language is not known. Text that is part of the picture is not seen. */
  subtitles: string[];
  /** Likewise, of open and closed captions, and of closed subtitles. */
  captions: string[];
  /** It needs a KDM to play. */
  encrypted: boolean;
  /** It plays assets of another package, its original (OV). */
  versionFile: boolean | null;
}

/** A KDM that is for a composition, or has some of its keys. */
export interface KdmMatch {
  /** As it was named, and then its path in that folder or archive. */
  file: string;
  /** The common name in the certificate that it was made for. */
  server: string | null;
  /** In ISO 8601, as the KDM gives them; null if one cannot be read. */
  notValidBefore: string | null;
  notValidAfter: string | null;
  /** Whether it opens the composition at the time of the show: on the `recipient` if one was given, or else on its own server. */
  opens: boolean;
  /** The code of each fault that it has, also where another KDM opens the composition and nothing is reported. */
  faults: string[];
}

/** The public part of a KDM. */
export interface KdmSummary extends Omit<KdmMatch, 'opens' | 'faults'> {
  id: string | null;
  compositionId: string | null;
  title: string | null;
  /** The certificate that it was made for. The serial number is in decimal. */
  recipient: { subject: string | null; issuer: string | null; serial: string | null };
  /** A type is such as `MDIK` for picture. Old Interop KDMs give none. */
  keys: { id: string; type: string | null }[];
  /** The thumbprints of the devices that it trusts, in base64. */
  devices: string[];
  trustsAnyDevice: boolean;
  contentAuthenticator: string | null;
  /** The subject of the signing certificate, and whether the KDM is as it was signed. */
  signer: string | null;
  signatureValid: boolean;
}

export interface SoundTrackSummary {
  /** A soundfield such as `5.1`, or `IAB`, `S-ADM` or `ADM`. */
  layout: string | null;
  channels: number | null;
  /** A language tag. */
  language: string | null;
}

/** What an IMF composition is, beyond its `screening`. null is for what cannot be known. */
export interface ImfSummary {
  /** Those that the playlist declares. `name`, such as `Application 2E (2020)`, is null for one that is not known. */
  applications: { id: string; name: string | null }[];
  /** The colour system, such as `BT.709` or `P3-D65 PQ`. */
  color: string | null;
  /** `RGB`, or the sampling, such as `4:2:2`. */
  components: string | null;
  bitDepth: number | null;
  interlaced: boolean | null;
  soundTracks: SoundTrackSummary[];
}

export interface CompositionSummary {
  id: string | null;
  title: string;
  file: string;
  /**
   * Of the playlist and all that it needs. It is at best `incomplete` if an asset was not read, as when a version file
   * is checked without its original, and always in `inspect`.
   */
  verdict: Verdict;
  screening: Screening;
  /** Of the picture, in pixels. */
  storedSize: { width: number; height: number } | null;
  /** Of the main sound, silent ones too. */
  soundChannels: number | null;
  /** Only for IMF. */
  imf?: ImfSummary;
  /** With `analyze`: the levels of the first sound track, if they could be measured, and all else that was seen. */
  sound?: SoundLevels;
  analysis?: Analysis;
  standard: Standard;
  editRate: Rational | null;
  /** In edit units, and as a timecode. */
  duration: number;
  runningTime: string | null;
  /** The keys that a KDM must carry. */
  keyIds: string[];
  /** If it is encrypted and KDMs were given: those that concern it, the best first. */
  kdms?: KdmMatch[];
  details: Detail[];
  markers: MarkerSummary[];
  reels: ReelSummary[];
}

export interface AssetSummary {
  id: string;
  /** Null if nothing says where it is. */
  path: string | null;
  /** The location of the `--ov` package that it is borrowed from. */
  package?: string;
  /** As measured; null if not read. */
  size: number | null;
  hash: string | null;
  hashAlgorithm: HashAlgorithm;
  /** What the packing list says. */
  declaredHash: string | null;
  /** The edit units whose contents were checked, if there are any. */
  framesChecked?: number;
  /** With keys: the edit units whose integrity code held. */
  framesAuthenticated?: number;
  /** When it was measured, if the result is a journal's and the file was not read in this run. */
  journaledAt?: string;
  track?: TrackSummary;
  partitions?: PartitionSummary[];
  /** Only in `inspect`: the subtitle document that the asset is or holds, if it could be read. */
  subtitle?: SubtitleSummary;
}

export interface SignatureSummary {
  file: string;
  /** The location of the original that the document is in, if it is not this package's. */
  package?: string;
  /** The subject of the signing certificate. */
  signer: string | null;
  /** Whether the document is as it was signed. */
  valid: boolean;
  /** Whether the chain ends in a root of `--trust`; null if none was given. */
  trusted: boolean | null;
}

/** What was and was not checked. */
export interface Coverage {
  /** Assets in all, and those whose hash was computed. */
  files: number;
  hashed: number;
  /** Of those, how many results are a journal's. */
  fromJournal: number;
  /** Edit units whose contents were checked. */
  frames: number;
  /** The encrypted track files, and the paths of those whose key was not at hand. */
  encrypted: number;
  withoutKey: string[];
  /** Assets of another package that were verified, and those that were not because no `--ov` had them. */
  borrowed: number;
  external: number;
  /** Assets of another package that were compared with its fingerprint. Their bytes were not read. */
  fromFingerprint?: number;
}

export interface PackageReport {
  location: string;
  standard: Standard;
  verdict: Verdict;
  compositions: CompositionSummary[];
  assets: AssetSummary[];
  signatures: SignatureSummary[];
  coverage: Coverage;
  findings: Finding[];
  /** Findings left out by `--ignore`. */
  ignored: number;
}

export interface VerifyReport extends ReportStamp {
  reportVersion: 1;
  verdict: Verdict;
  depth: Depth;
  strict: boolean;
  /** The rule sets that were applied: reelcheck's, and each venue's by its name. */
  specs: string[];
  /** If KDMs were given: the time that they were held against, in ISO 8601. */
  showTime?: string;
  packages: PackageReport[];
  /** What belongs to no package, such as a folder that could not be searched. */
  findings: Finding[];
  ignored: number;
  /** Only if S3 was used. */
  s3?: Traffic;
}

interface InspectReportBase extends ReportStamp {
  reportVersion: 1;
  location: string;
  findings: Finding[];
  s3?: Traffic;
}

export interface TrackFileInspection extends InspectReportBase {
  kind: 'track-file';
  size: number;
  /** SHA-1; null after a quick look. */
  hash: string | null;
  /** Null if the header metadata cannot be read. */
  track: TrackSummary | null;
  partitions: PartitionSummary[];
  /** With the `metadata` option. */
  metadata?: MetadataSet[];
  /** The document of a timed-text file. An encrypted one needs its key. */
  subtitle?: SubtitleSummary;
}

/** A subtitle document. Its text values are as written. */
export interface SubtitleSummary {
  /** `imf` is IMSC. */
  standard: Standard;
  id: string | null;
  title: string | null;
  reel: string | null;
  language: string | null;
  cueCount: number;
  /** The path or the Id of each font that it loads. */
  fonts: string[];
  imageCount: number;
  cues: CueSummary[];
}

/** Of a package, of one CPL, or of each package in a folder. Of picture and sound, only the headers are read. */
export interface PackageInspection extends InspectReportBase {
  kind: 'packages';
  packages: Pick<PackageReport, 'location' | 'standard' | 'compositions' | 'assets' | 'signatures'>[];
  /** If the location is a subtitle document. `packages` is then empty. */
  subtitle?: SubtitleSummary;
  /** If the location is a KDM, or a folder or an archive with KDMs and no package. `packages` is then empty. */
  kdms?: KdmSummary[];
}

export type InspectReport = TrackFileInspection | PackageInspection;
