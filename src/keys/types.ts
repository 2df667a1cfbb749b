import type { Certificate, SignatureFacts } from '../xml/signature/facts.js';

/** What a KDM says. Once it is opened, the values that are encrypted with its keys replace their public copies. */
export interface Kdm {
  /** As the user named it, and then its path in that folder or archive. */
  path: string;
  id?: string;
  /** Of ST 430-1, and not of the Interop form before it. */
  isSmpte: boolean;
  compositionId: string;
  title?: string;
  /** The period in which all its keys are valid, in ISO 8601. A date that cannot be read is absent. */
  notValidBefore?: string;
  notValidAfter?: string;
  keyIds: string[];
  /** Its KeyIdList. Old Interop KDMs give no types. */
  listedKeys: { id: string; type?: string }[];
  encryptedKeyCount: number;
  recipient: { subject?: string; issuer?: string; serial?: string };
  /** The thumbprint of a certificate that signed the playlist, in base64. */
  authenticator?: string;
  /** The thumbprints of the devices that it trusts, in base64. */
  devices: string[];
  signature?: SignatureFacts;
  /** Whether its keys were decrypted, with `--private-key`. */
  isOpened: boolean;
}

/** A file among others that seems to be a KDM, and cannot be used. `cause` can follow a colon. */
export interface UnusableKdm {
  path: string;
  cause: string;
}

export interface KeyRing {
  /** As 32 hex digits, by key Id. */
  keys: ReadonlyMap<string, string>;
  kdms: Kdm[];
  unusable: UnusableKdm[];
}

/** The screening that KDMs are held against. */
export interface Show {
  /** In milliseconds since 1970. Absent for "now". */
  time?: number;
  /** The certificates in the file of `--recipient`: the server's, and perhaps its chain. */
  recipient?: Certificate[];
}
