// What the core needs of the machine that it runs on. `#platform` names the file that gives it: see package.json.

/** A streaming hash or HMAC. */
export interface Hash {
  update(data: Uint8Array | string): this;
  digest(): Buffer;
  digest(encoding: 'base64' | 'hex'): string;
}

export interface CopyableHash extends Hash {
  copy(): CopyableHash;
}

export interface SignatureScheme {
  family: 'rsa' | 'rsa-pss' | 'dsa' | 'ec' | 'ed25519';
  /** Null where the scheme has its own. */
  hash: string | null;
  /** How the two numbers of a DSA or ECDSA value are written. */
  encoding: 'der' | 'ieee-p1363';
}

/** Each operation throws if the system cannot or may not do it. */
export interface PublicKey {
  /** Such as `rsa` or `ec`. */
  type?: string;
  bits?: number;
  exponent?: number;
  verify(scheme: SignatureScheme, signed: Buffer, value: Buffer): boolean;
  verifyCertificate(der: Buffer): boolean;
  /** RSA without padding. Undefined if the value is too large to have been made with this key. */
  decryptRaw(value: Buffer): Buffer | undefined;
}

/** Its operations are RSA-OAEP with SHA-1, and throw if they fail. */
export interface PrivateKey {
  type?: string;
  encrypt(plain: Buffer): Buffer;
  decrypt(cipher: Buffer): Buffer;
}

export interface X509 {
  der: Buffer;
  /** As RFC 2253 writes them. */
  subject: string;
  issuer: string;
  /** In hex. */
  serial: string;
  /** In milliseconds since 1970; NaN if it is not a time. */
  notBefore: number;
  notAfter: number;
  /** Undefined if it is damaged, or of a kind that the system does not know. */
  key?: PublicKey;
  toPem(): string;
}
