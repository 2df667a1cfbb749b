// A store's own messages are never repeated, only its codes: some quote the access key, the token or the signature.
import { isThrottlingError } from '@smithy/core/retry';
import { codeOf } from '../system-error.js';

export type FaultKind =
  /** It may well pass: a cut, a server's error. */
  | 'passing'
  | 'throttled'
  | 'stalled'
  /** No connection could be made. */
  | 'unreachable'
  /** A second try may have a corrected clock. */
  | 'stale'
  | 'expired'
  | 'no-credentials'
  | 'bad-credentials'
  | 'no-bucket'
  | 'denied'
  | 'absent'
  | 'lasting';

/** Why a request failed. The message gives the cause and the remedy, and can follow a colon. It may be shown
 * while the fault is waited out, so one that can pass does not say to run again. */
export class Fault extends Error {
  constructor(
    readonly kind: FaultKind,
    message: string,
    /** The credentials were at fault, and the next try will look them up again. */
    readonly renewed = false,
  ) {
    super(message);
  }
}

/** Whether a fault is worth waiting for. An endpoint or a login that has never worked is more likely wrong than down. */
export function isTransient({ kind, renewed }: Fault, reached: boolean): boolean {
  return ['passing', 'throttled', 'stalled'].includes(kind) || (reached && (kind === 'unreachable' || renewed));
}

/** The IAM action that a request needs. */
export type S3Action = 's3:GetObject' | 's3:ListBucket';

interface Attempt {
  bucket: string;
  action: S3Action;
  /** In words: the endpoint, or AWS and the region. */
  place: string;
  anonymous: boolean;
  noCredentials: string;
}

/** What the SDK adds to an error when the store has answered. */
interface Answer extends Error {
  $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean };
  $response?: { statusCode?: number; headers?: Record<string, string | undefined> };
  Region?: string;
  StorageClass?: string;
}

export const REPLACED = 'it was replaced during the run; wait until the upload has finished, and run again';

const BAD_CREDENTIALS = [
  'InvalidAccessKeyId',
  'SignatureDoesNotMatch',
  'InvalidToken',
  'InvalidSecurity',
  'AuthorizationHeaderMalformed',
];
/** KMS says that these may pass. S3 hands them on with status 400. */
const KMS_FAILURES = ['KMS.KMSInternalException', 'KMS.DependencyTimeoutException', 'KMS.KeyUnavailableException'];
const UNREACHABLE = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH', 'ENETDOWN'];

export function statusOf(error: unknown): number | undefined {
  if (!(error instanceof Error)) return undefined;
  const answer: Answer = error;
  return answer.$metadata?.httpStatusCode ?? answer.$response?.statusCode;
}

/** The region that the store says the bucket is in, if it refused the request for being sent or signed elsewhere. */
export function regionNamedBy(error: unknown): string | undefined {
  if (!(error instanceof Error) || ![301, 307, 400].includes(statusOf(error) ?? 0)) return undefined;
  const answer: Answer = error;
  return answer.$response?.headers?.['x-amz-bucket-region'] ?? answer.Region;
}

function denial(answer: Answer, { action, anonymous }: Attempt): string {
  if (anonymous) return 'the bucket is not public, so leave out --no-sign-request';
  if (/\bkms\b/i.test(answer.message)) return 'allow kms:Decrypt on the key that it is encrypted with';
  return `allow ${action}, or give --request-payer requester if the requester pays`;
}

/** By name first: stores throttle with 400 and 403 too. */
function isThrottled({ name, message }: Answer, status: number): boolean {
  const named = isThrottlingError({ name, message }) || /Throttl|SlowDown|TooManyRequests/i.test(name);
  return named || status === 429 || status === 503;
}

function refusal(answer: Answer, status: number, attempt: Attempt): Fault {
  const isCode = /^(?!Unknown|Error$|SyntaxError$)(KMS\.)?([A-Z]+[a-z]+){1,8}$/.test(answer.name.slice(0, 40));
  const code = isCode ? answer.name : '';
  const said = `(${`${status} ${code.slice(0, 40)}`.trim()})`;
  if (code === 'NoSuchBucket') {
    return new Fault('no-bucket', `there is no bucket named ${attempt.bucket} at ${attempt.place}`);
  }
  if (code === 'InvalidObjectState') {
    const name = /^[A-Z_]{1,19}$/.test(answer.StorageClass ?? '') ? ` (${answer.StorageClass})` : '';
    const remedy = 'restore it with aws s3api restore-object, and run again when that has finished';
    return new Fault('lasting', `it is in an archive storage class${name}; ${remedy}`);
  }
  if (code === 'ExpiredToken' || code === 'TokenRefreshRequired') {
    return new Fault('expired', `the credentials have expired ${said}; renew them`);
  }
  if (code === 'RequestTimeTooSkewed' || (status === 403 && answer.$metadata?.clockSkewCorrected)) {
    return new Fault('stale', `this machine's clock is far from the store's ${said}; set it right`);
  }
  if (BAD_CREDENTIALS.includes(code)) {
    const remedy = 'check the keys, the profile, the region and the endpoint';
    return new Fault('bad-credentials', `${attempt.place} does not accept the credentials ${said}; ${remedy}`);
  }
  if (isThrottled(answer, status)) {
    return new Fault('throttled', `the store is throttling requests, or is unavailable ${said}`);
  }
  if (
    (status >= 500 && status !== 501) ||
    status === 408 ||
    code.startsWith('RequestTimeout') ||
    KMS_FAILURES.includes(code)
  ) {
    return new Fault('passing', `the store failed ${said}`);
  }
  if (status === 401 || status === 403) {
    return new Fault('denied', `access is denied ${said}; ${denial(answer, attempt)}`);
  }
  if (attempt.action === 's3:GetObject') {
    if (status === 412 || status === 416) return new Fault('lasting', REPLACED);
    if (status === 404) return new Fault('absent', 'it was removed during the run; run again once nothing is changing');
    if (answer.name.startsWith('KMS.')) {
      return new Fault('lasting', 'the KMS key that it is encrypted with cannot be used; check the state of the key');
    }
    if (/server.side.encryption/i.test(answer.message)) {
      return new Fault('lasting', "it is encrypted with a customer's key (SSE-C); check a copy that is not");
    }
  }
  return new Fault('lasting', `${attempt.place} refused the request ${said}; check the endpoint and the region`);
}

/** Puts whatever the SDK or a connection threw into words. */
export function toFault(error: unknown, attempt: Attempt): Fault {
  if (error instanceof Fault) return error;
  // The SDK asks for credentials again as it signs, and they may have run out since they were fetched.
  if (error instanceof Error && error.name.endsWith('ProviderError')) {
    return new Fault('no-credentials', attempt.noCredentials);
  }
  const { place } = attempt;
  const status = statusOf(error);
  const code = codeOf(error);
  if (error instanceof Error && status && status >= 300 && !code) return refusal(error, status, attempt);
  if (code === 'ERR_INVALID_CHAR') {
    return new Fault('no-credentials', 'the credentials hold a character that cannot be sent, such as a line break');
  }
  if (code && UNREACHABLE.includes(code)) {
    return new Fault('unreachable', `${place} cannot be reached (${code}); check the endpoint and the network`);
  }
  if (code && /CERT|SIGNATURE|ISSUER/.test(code)) {
    const remedy = 'check the endpoint, or name its certificate authority in AWS_CA_BUNDLE';
    return new Fault('unreachable', `the certificate of ${place} is not trusted (${code}); ${remedy}`);
  }
  if (code === 'EPROTO' || code?.startsWith('HPE_') || (status && !code)) return notS3(place);
  if (code) return new Fault('passing', `the connection was cut (${code}); check the network and the endpoint`);
  const name = error instanceof Error ? error.name : 'Error';
  return new Fault(
    'lasting',
    `the AWS SDK made no request to ${place} (${name}); check the AWS_* variables and the profile`,
  );
}

export function notS3(place: string): Fault {
  return new Fault('unreachable', `${place} does not answer as S3 does; check the endpoint`);
}
