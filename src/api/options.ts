// The options of the library's functions. Add, but never rename or remove.

/** How to reach S3. Each is the AWS CLI's option of that name, and the `AWS_*` variables apply as they do there. */
export interface S3Options {
  endpointUrl?: string;
  region?: string;
  profile?: string;
  /** Anonymous access. */
  noSignRequest?: boolean;
  requestPayer?: 'requester';
}

export interface Progress {
  /** Read so far, and to be read in all. The total may be corrected as packages are opened. */
  bytes: number;
  totalBytes: number;
  /** Finished, and in all. */
  packages: number;
  totalPackages: number;
  /** The file that was read last. */
  file?: string;
  /** Something that the user should be told now, such as that no worker is taking jobs. */
  notice?: string;
}

export interface CommonOptions {
  /** Stops all reading; the promise rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Files read at once. The default suits the processors and the drive. */
  jobs?: number;
  s3?: S3Options;
}

/** Paths of the files that content keys come from. */
export interface KeyOptions {
  /** One `<key id> <32 hex digits>` a line. */
  keys?: string;
  /** KDMs, or folders or archives of them. */
  kdm?: string | string[];
  /** The PEM key of the certificate that they were made for. Without it, `verify` checks only their public part. */
  privateKey?: string;
}

export interface VerifyOptions extends CommonOptions, KeyOptions {
  /** Read all XML, but only the header, index and footer of track files. */
  quick?: boolean;
  /** Also measure the sound, and take stills of the picture. */
  analyze?: boolean;
  /** Locations of the packages that a version file or a supplemental package borrows from, or of their fingerprints. */
  ov?: string | string[];
  /** The rule sets to hold the package to: `cinema`, `bv2.1`, `isdcf`, `imf`, or the path of a venue's JSON file. */
  spec?: string | string[];
  /** Warnings fail. */
  strict?: boolean;
  /** Codes, or `family.*`, whose findings do not count. */
  ignore?: string | string[];
  /** The path of a PEM file with the root certificates to accept. */
  trust?: string;
  /** The path of the certificate, in PEM, of the server that a KDM must be for. */
  recipient?: string;
  /** The time of the show, at which a KDM must be valid: ISO 8601, in local time if it has no zone. The default is now. */
  at?: string | Date;
  /** Read a file that fails its hash again, to tell a bad connection from a bad file. */
  recheck?: boolean;
  /** The path to write the package's fingerprint to, in the same pass. */
  fingerprint?: string;
  /** The path of a journal of finished files, so that an interrupted run goes on where it stopped. */
  journal?: string;
  /** In seconds: a journal's results that are older are measured again. */
  maxAge?: number;
  /** A `redis://` URL: workers on that queue read the files. */
  queue?: string;
}

/** One KLV packet of an MXF file. */
export interface InspectedPacket {
  offset: number;
  /** `urn:smpte:ul:…` */
  key: string;
  length: number;
  /** What it is, in words. */
  description: string;
  editUnit?: number;
}

export interface InspectOptions extends CommonOptions, KeyOptions {
  /** Read only the header, index and footer of an MXF file. */
  quick?: boolean;
  /** Include the header metadata of an MXF file. */
  metadata?: boolean;
  /** Called for each packet of an MXF file, as it is read. */
  onPacket?: (packet: InspectedPacket) => void;
}
