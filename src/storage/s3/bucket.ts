import type { S3Client } from '@aws-sdk/client-s3';
import { codeOf } from '../system-error.js';
import { CircuitBreaker, LOOK_UP, type Probe } from './circuit-breaker.js';
import type { ClientPool } from './clients.js';
import type { S3Context } from './context.js';
import { findRedirectRegion, type S3Action, S3Fault, type S3FaultKind, toFault } from './fault.js';
import { RetryState } from './retries.js';
import { isRegion } from './settings.js';
import { unlessAborted, Watchdog } from './watchdog.js';

interface S3Request<T> {
  action: S3Action;
  send(client: S3Client, options: { abortSignal: AbortSignal }): Promise<T>;
}

/** One try of a request. It begins once there are credentials. */
interface Attempt {
  watchdog: Watchdog;
  /** The `ClientPool.generation` of the credentials that it uses. */
  generation: number;
}

const CREDENTIAL_FAULTS: S3FaultKind[] = ['expired', 'no-credentials', 'bad-credentials'];

const MAX_REDIRECTS = 2;

/** Sends requests to one bucket, in whichever region it turns out to be. */
export class Bucket {
  readonly breaker: CircuitBreaker;
  /** Set once the store has answered a request for a range with the whole object. */
  ignoresRange = false;
  readonly #clients: ClientPool;
  #region: string;

  constructor(
    readonly name: string,
    readonly context: S3Context,
    clients: ClientPool,
  ) {
    this.#clients = clients;
    this.breaker = new CircuitBreaker(name, context);
    this.#region = clients.settings.region;
  }

  /** The members that every request has. */
  get input(): { Bucket: string; RequestPayer?: 'requester' } {
    return { Bucket: this.name, RequestPayer: this.context.requestPayer };
  }

  get store(): string {
    return this.#clients.settings.endpoint ?? `Amazon S3 in ${this.#region}`;
  }

  /** Sends a request whose response the SDK reads whole, and retries it until it succeeds or is given up. */
  request<T>(request: S3Request<T>): Promise<T> {
    const { limit, signal } = this.context;
    return limit(async () => {
      const retries = new RetryState(LOOK_UP, this.breaker, signal);
      for (;;) {
        const current = await this.beginAttempt(retries, signal);
        try {
          const answer = await this.send(request, current.watchdog);
          this.breaker.recordSuccess(
            LOOK_UP,
            this.createProbe(request.action, (watchdog) => this.send(request, watchdog)),
          );
          return answer;
        } catch (error) {
          await retries.waitOrThrow(this.failAttempt(error, request.action, current));
        } finally {
          current.watchdog.end();
        }
      }
    });
  }

  /** Begins a try, after waiting for any outage to end and for credentials. */
  async beginAttempt(retries: RetryState, signal: AbortSignal): Promise<Attempt> {
    for (;;) {
      signal.throwIfAborted();
      await this.breaker.admit(signal);
      const begun = await this.#authenticate(retries.stallMs, signal);
      if (!(begun instanceof S3Fault)) return begun;
      await retries.waitOrThrow(begun);
    }
  }

  /** A probe takes the place of a waiting request, so it does not count against the run's limit on requests. */
  createProbe(action: S3Action, request: (watchdog: Watchdog) => Promise<unknown>): Probe {
    return async () => {
      const { tuning, signal } = this.context;
      const current = await this.#authenticate(2 * tuning.stallMs, signal);
      if (current instanceof S3Fault) return current;
      try {
        await request(current.watchdog);
        return undefined;
      } catch (error) {
        signal.throwIfAborted();
        return this.failAttempt(error, action, current);
      } finally {
        current.watchdog.end();
      }
    };
  }

  /** Sends one try. The SDK can also follow a redirect to another region, but it forgets the region each time. */
  async send<T>(request: S3Request<T>, { signal }: Watchdog): Promise<T> {
    for (let redirects = 0; ; redirects++) {
      const region = this.#region;
      this.context.traffic.requests++;
      try {
        return await unlessAborted(request.send(this.#clients.forRegion(region), { abortSignal: signal }), signal);
      } catch (error) {
        const named = findRedirectRegion(error);
        if (!named || named === region || !isRegion(named) || redirects === MAX_REDIRECTS) throw error;
        this.#region = named;
      }
    }
  }

  /** Ends a try that has failed, and says why it did. */
  failAttempt(error: unknown, action: S3Action, { watchdog, generation }: Attempt): S3Fault {
    watchdog.end();
    const { anonymous, noCredentials, proxyVariable } = this.#clients.settings;
    const cause: unknown = watchdog.signal.aborted ? watchdog.signal.reason : error;
    const fault = toFault(cause, { action, bucket: this.name, store: this.store, anonymous, noCredentials });
    const { kind, message } = fault;
    if (CREDENTIAL_FAULTS.includes(kind)) return new S3Fault(kind, message, this.#clients.renewCredentials(generation));
    // A firewall that demands a proxy may refuse a connection, cut it, or leave it silent.
    const unanswered = kind === 'stalled' || (kind === 'transient' && codeOf(cause) !== undefined);
    if (!proxyVariable || !(kind === 'unreachable' || (unanswered && !this.breaker.hasSucceeded))) return fault;
    return new S3Fault(kind, `${message} (${proxyVariable} is set, but reelcheck does not use a proxy)`);
  }

  /** The watchdog starts after the wait for credentials, because that wait is not the store's fault. */
  async #authenticate(stallMs: number, signal: AbortSignal): Promise<Attempt | S3Fault> {
    const { generation, settings } = this.#clients;
    const waiting = new Watchdog(signal, this.context.tuning.credentialsMs);
    try {
      await unlessAborted(this.#clients.forRegion(this.#region).config.credentials(), waiting.signal);
      return { watchdog: new Watchdog(signal, stallMs), generation };
    } catch {
      signal.throwIfAborted();
      return new S3Fault('no-credentials', settings.noCredentials, this.#clients.renewCredentials(generation));
    } finally {
      waiting.end();
    }
  }
}
