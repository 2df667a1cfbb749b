// Classifies S3 errors. Only a store's codes are shown, since its messages may quote a key, a token or a signature.
import { isThrottlingError } from '@smithy/core/retry';
import { codeOf } from '../system-error.js';

export type S3FaultKind =
  /** Likely to go away by itself, such as a cut connection or a server error. */
  | 'transient'
  | 'throttled'
  | 'stalled'
  /** No connection could be made. */
  | 'unreachable'
  /** The SDK corrects for a wrong clock, so a second try may succeed. */
  | 'clock-skew'
  | 'expired'
  | 'no-credentials'
  | 'bad-credentials'
  | 'no-bucket'
  | 'denied'
  | 'absent'
  | 'permanent';

/**
 * Why a request failed: the cause and the remedy, worded to follow a colon. It may be shown while the run still
 * retries, so a transient fault does not say to run again.
 */
export class S3Fault extends Error {
  constructor(
    readonly kind: S3FaultKind,
    message: string,
    /** The credentials were at fault, and the next try will look them up again. */
    readonly renewed = false,
  ) {
    super(message);
  }
}

/** Whether a fault is worth waiting for. An endpoint or login that has never worked is probably wrong, not down. */
export function isRetryable({ kind, renewed }: S3Fault, hasSucceeded: boolean): boolean {
  return ['transient', 'throttled', 'stalled'].includes(kind) || (hasSucceeded && (kind === 'unreachable' || renewed));
}

/** The IAM action that a request needs. */
export type S3Action = 's3:GetObject' | 's3:ListBucket';

interface FaultContext {
  bucket: string;
  action: S3Action;
  /** In words: the endpoint, or AWS and the region. */
  store: string;
  anonymous: boolean;
  noCredentials: string;
}

/** What the SDK adds to an error when the store has answered. */
interface ResponseError extends Error {
  $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean };
  $response?: { statusCode?: number; headers?: Record<string, string | undefined> };
  Region?: string;
  StorageClass?: string;
}

export const REPLACED = 'it was replaced during the run; wait until the upload has finished, and run again';
const REMOVED = 'it was removed during the run; run again once nothing is changing';

const BAD_CREDENTIALS = [
  'InvalidAccessKeyId',
  'SignatureDoesNotMatch',
  'InvalidToken',
  'InvalidSecurity',
  'AuthorizationHeaderMalformed',
];
/** KMS documents these errors as transient. S3 passes them on with status 400. */
const KMS_FAILURES = ['KMS.KMSInternalException', 'KMS.DependencyTimeoutException', 'KMS.KeyUnavailableException'];
const UNREACHABLE = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH', 'ENETDOWN'];

export function statusOf(error: unknown): number | undefined {
  if (!(error instanceof Error)) return undefined;
  const answer: ResponseError = error;
  return answer.$metadata?.httpStatusCode ?? answer.$response?.statusCode;
}

/** The region that the store says the bucket is in, if it refused the request for being sent or signed elsewhere. */
export function findRedirectRegion(error: unknown): string | undefined {
  if (!(error instanceof Error) || ![301, 307, 400].includes(statusOf(error) ?? 0)) return undefined;
  const answer: ResponseError = error;
  return answer.$response?.headers?.['x-amz-bucket-region'] ?? answer.Region;
}

function describeDenial(answer: ResponseError, { action, anonymous }: FaultContext): string {
  if (anonymous) return 'the bucket is not public, so leave out --no-sign-request';
  if (/\bkms\b/i.test(answer.message)) return 'allow kms:Decrypt on the key that it is encrypted with';
  return `allow ${action}, or give --request-payer requester if the requester pays`;
}

/** Looks at the error's name as well as the status, because some stores throttle with 400 or 403. */
function isThrottled({ name, message }: ResponseError, status: number): boolean {
  const named = isThrottlingError({ name, message }) || /Throttl|SlowDown|TooManyRequests/i.test(name);
  return named || status === 429 || status === 503;
}

function classifyResponse(answer: ResponseError, status: number, attempt: FaultContext): S3Fault {
  const isCode = /^(?!Unknown|Error$|SyntaxError$)(KMS\.)?([A-Z]+[a-z]+){1,8}$/.test(answer.name.slice(0, 40));
  const code = isCode ? answer.name : '';
  const said = `(${`${status} ${code.slice(0, 40)}`.trim()})`;
  if (code === 'NoSuchBucket') {
    return new S3Fault('no-bucket', `there is no bucket named ${attempt.bucket} at ${attempt.store}`);
  }
  if (code === 'InvalidObjectState') {
    const name = /^[A-Z_]{1,19}$/.test(answer.StorageClass ?? '') ? ` (${answer.StorageClass})` : '';
    const remedy = 'restore it with aws s3api restore-object, and run again when that has finished';
    return new S3Fault('permanent', `it is in an archive storage class${name}; ${remedy}`);
  }
  if (code === 'ExpiredToken' || code === 'TokenRefreshRequired') {
    return new S3Fault('expired', `the credentials have expired ${said}; renew them`);
  }
  if (code === 'RequestTimeTooSkewed' || (status === 403 && answer.$metadata?.clockSkewCorrected)) {
    return new S3Fault('clock-skew', `this machine's clock is far from the store's ${said}; correct it`);
  }
  if (BAD_CREDENTIALS.includes(code)) {
    const remedy = 'check the keys, the profile, the region and the endpoint';
    return new S3Fault('bad-credentials', `${attempt.store} does not accept the credentials ${said}; ${remedy}`);
  }
  if (isThrottled(answer, status)) {
    return new S3Fault('throttled', `the store is throttling requests, or is unavailable ${said}`);
  }
  if (
    (status >= 500 && status !== 501) ||
    status === 408 ||
    code.startsWith('RequestTimeout') ||
    KMS_FAILURES.includes(code)
  ) {
    return new S3Fault('transient', `the store failed ${said}`);
  }
  if (status === 401 || status === 403) {
    return new S3Fault('denied', `access is denied ${said}; ${describeDenial(answer, attempt)}`);
  }
  if (attempt.action === 's3:GetObject') {
    if (status === 412 || status === 416) return new S3Fault('permanent', REPLACED);
    if (status === 404) return new S3Fault('absent', REMOVED);
    if (answer.name.startsWith('KMS.')) {
      const remedy = 'check the state of the key';
      return new S3Fault('permanent', `the KMS key that it is encrypted with cannot be used; ${remedy}`);
    }
    if (/server.side.encryption/i.test(answer.message)) {
      return new S3Fault('permanent', "it is encrypted with a customer's key (SSE-C); check a copy that is not");
    }
  }
  return new S3Fault('permanent', `${attempt.store} refused the request ${said}; check the endpoint and the region`);
}

/** Turns anything that the SDK or a connection threw into a fault. */
export function toFault(error: unknown, attempt: FaultContext): S3Fault {
  if (error instanceof S3Fault) return error;
  // The SDK asks for credentials again as it signs, and they may have run out since they were fetched.
  if (error instanceof Error && error.name.endsWith('ProviderError')) {
    return new S3Fault('no-credentials', attempt.noCredentials);
  }
  const { store } = attempt;
  const status = statusOf(error);
  const code = codeOf(error);
  if (error instanceof Error && status && status >= 300 && !code) return classifyResponse(error, status, attempt);
  if (code === 'ERR_INVALID_CHAR') {
    return new S3Fault('no-credentials', 'the credentials hold a character that cannot be sent, such as a line break');
  }
  if (code && UNREACHABLE.includes(code)) {
    return new S3Fault('unreachable', `${store} cannot be reached (${code}); check the endpoint and the network`);
  }
  if (code && /CERT|SIGNATURE|ISSUER/.test(code)) {
    const remedy = 'check the endpoint, or name its certificate authority in AWS_CA_BUNDLE';
    return new S3Fault('unreachable', `the certificate of ${store} is not trusted (${code}); ${remedy}`);
  }
  if (code === 'EPROTO' || code?.startsWith('HPE_') || (status && !code)) return toNotS3Fault(store);
  if (code) return new S3Fault('transient', `the connection was cut (${code}); check the network and the endpoint`);
  const name = error instanceof Error ? error.name : 'Error';
  return new S3Fault(
    'permanent',
    `the AWS SDK made no request to ${store} (${name}); check the AWS_* variables and the profile`,
  );
}

export function toNotS3Fault(store: string): S3Fault {
  return new S3Fault('unreachable', `${store} does not answer as S3 does; check the endpoint`);
}
