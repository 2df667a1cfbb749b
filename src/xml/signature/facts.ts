/** An X.509 certificate as plain data. */
export interface Certificate {
  /** Base64. */
  der: string;
  /** The SHA-1 of the part that is signed, in base64. A KDM names certificates by it. */
  thumbprint: string;
  /** Distinguished names, as RFC 2253 writes them. */
  subject: string;
  issuer: string;
  /** In decimal. */
  serial: string;
  /** In milliseconds since 1970. */
  notBefore: number;
  notAfter: number;
  version: number;
  /** The object identifier of its own signature's algorithm, as the hex of its DER value. */
  signatureAlgorithm: string;
  key: { type?: string; bits?: number; exponent?: number; thumbprint: string };
  /** Each is absent if its extension is. */
  constraints?: { authority: boolean; pathLength?: number };
  usage?: { digitalSignature: boolean; keyEncipherment: boolean; keyCertSign: boolean };
  hasAuthorityKeyId: boolean;
  /** Whether an extension other than these three is marked critical. */
  hasOtherCritical: boolean;
  /** Whether a critical extension is not even one of the usual ones of RFC 5280. */
  hasUnknownCritical: boolean;
  hasNameConstraints: boolean;
  /** Whether every part of its subject is a PrintableString. */
  printableSubject: boolean;
}

/** What a signature shows. `reason` is a clause that can follow a colon. */
export type SignatureOutcome =
  | { status: 'valid' }
  /** The document, or the signature itself, is not as it was signed. */
  | { status: 'invalid'; reason: string }
  /** No digest is wrong, but none of the keys that it carries made the signature value. */
  | { status: 'no-key' }
  | { status: 'unchecked'; reason: string };

/** The signature of a playlist, a packing list or a KDM. Algorithms are URIs. */
export interface SignatureFacts {
  line: number;
  outcome: SignatureOutcome;
  /** Whether the signature value is right, which proves that the algorithms below are as the signer wrote them. */
  signatureValueValid: boolean;
  canonicalization: string;
  method: string;
  references: { uri?: string; digest: string; transforms: string[] }[];
  hasObject: boolean;
  /** The certificates that it carries and that can be read, each once. */
  certificates: Certificate[];
  /** Why some certificates were not read at all, as a clause. */
  unreadCertificates?: string;
  /** The line of the first certificate that cannot be read. */
  damagedCertificate?: number;
  /** The line of the first X509Data whose X509IssuerSerial does not name the certificate beside it. */
  mislabelledCertificate?: number;
  /** The certificate whose key made the signature value. */
  signer?: Certificate;
}
