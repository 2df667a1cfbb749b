import type { S3Client } from '@aws-sdk/client-s3';
import type { LimitFunction } from 'p-limit';
import type { Traffic } from '../../api/verify.js';
import { codeOf } from '../system-error.js';
import type { Clients } from './clients.js';
import { Fault, type FaultKind, regionNamedBy, type S3Action, toFault } from './fault.js';
import { Health, type HealthSetting, LOOK_UP, type Probe } from './health.js';
import { Retries } from './retries.js';
import { isRegion } from './settings.js';
import { unlessAborted, Watchdog } from './watchdog.js';

/** What all the buckets of a run share. */
export interface Run extends HealthSetting {
  /** Held only while the network is waited for, never while a consumer is, so it cannot deadlock. */
  limit: LimitFunction;
  traffic: Traffic;
  requestPayer?: 'requester';
}

export interface Request<T> {
  action: S3Action;
  send(client: S3Client, options: { abortSignal: AbortSignal }): Promise<T>;
}

/** One try of a request, from when it has credentials. */
export interface Try {
  watchdog: Watchdog;
  /** Of the credentials. */
  generation: number;
}

const OF_CREDENTIALS: FaultKind[] = ['expired', 'no-credentials', 'bad-credentials'];

/** A store that goes on naming other regions is not followed for ever. */
const MAX_REDIRECTS = 2;

/** Sends requests to one bucket, in whichever region it turns out to be. */
export class Bucket {
  readonly health: Health;
  /** Set once the store has answered a request for a range with the whole object. */
  ignoresRange = false;
  readonly #clients: Clients;
  #region: string;

  constructor(
    readonly name: string,
    readonly run: Run,
    clients: Clients,
  ) {
    this.#clients = clients;
    this.health = new Health(name, run);
    this.#region = clients.settings.region;
  }

  /** The members that every request has. */
  get input(): { Bucket: string; RequestPayer?: 'requester' } {
    return { Bucket: this.name, RequestPayer: this.run.requestPayer };
  }

  get place(): string {
    return this.#clients.settings.endpoint ?? `Amazon S3 in ${this.#region}`;
  }

  /** A request whose answer the SDK reads whole, tried until it succeeds or is given up. */
  ask<T>(request: Request<T>): Promise<T> {
    const { limit, signal } = this.run;
    return limit(async () => {
      const retries = new Retries(LOOK_UP, this.health, signal);
      for (;;) {
        const current = await this.begin(retries, signal);
        try {
          const answer = await this.send(request, current.watchdog);
          this.health.succeeded(
            LOOK_UP,
            this.probeWith(request.action, (watchdog) => this.send(request, watchdog)),
          );
          return answer;
        } catch (error) {
          await retries.after(this.faultOf(error, request.action, current));
        } finally {
          current.watchdog.end();
        }
      }
    });
  }

  /** Comes before each try: waits out an outage, and for credentials. */
  async begin(retries: Retries, signal: AbortSignal): Promise<Try> {
    for (;;) {
      signal.throwIfAborted();
      await this.health.admit(signal);
      const begun = await this.#logIn(retries.stallMs, signal);
      if (!(begun instanceof Fault)) return begun;
      await retries.after(begun);
    }
  }

  /** A probe is sent in the place of a request that is waiting, so it is not under the run's bound itself. */
  probeWith(action: S3Action, request: (watchdog: Watchdog) => Promise<unknown>): Probe {
    return async () => {
      const { tuning, signal } = this.run;
      const current = await this.#logIn(2 * tuning.stallMs, signal);
      if (current instanceof Fault) return current;
      try {
        await request(current.watchdog);
        return undefined;
      } catch (error) {
        signal.throwIfAborted();
        return this.faultOf(error, action, current);
      } finally {
        current.watchdog.end();
      }
    };
  }

  /** One try. The SDK can follow a bucket to its region too, but forgets it again after every request. */
  async send<T>(request: Request<T>, { signal }: Watchdog): Promise<T> {
    for (let redirects = 0; ; redirects++) {
      const region = this.#region;
      this.run.traffic.requests++;
      try {
        return await unlessAborted(request.send(this.#clients.in(region), { abortSignal: signal }), signal);
      } catch (error) {
        const named = regionNamedBy(error);
        if (!named || named === region || !isRegion(named) || redirects === MAX_REDIRECTS) throw error;
        this.#region = named;
      }
    }
  }

  /** Ends a try that has failed. */
  faultOf(error: unknown, action: S3Action, { watchdog, generation }: Try): Fault {
    watchdog.end();
    const { anonymous, noCredentials, proxyVariable } = this.#clients.settings;
    const cause: unknown = watchdog.signal.aborted ? watchdog.signal.reason : error;
    const fault = toFault(cause, { action, bucket: this.name, place: this.place, anonymous, noCredentials });
    const { kind, message } = fault;
    if (OF_CREDENTIALS.includes(kind)) return new Fault(kind, message, this.#clients.renew(generation));
    // A firewall that demands a proxy may refuse a connection, cut it, or leave it silent.
    const unanswered = kind === 'stalled' || (kind === 'passing' && codeOf(cause) !== undefined);
    if (!proxyVariable || !(kind === 'unreachable' || (unanswered && !this.health.reached))) return fault;
    return new Fault(kind, `${message} (${proxyVariable} is set, but reelcheck does not use a proxy)`);
  }

  /** The wait for credentials is not the store's, so the try's watchdog starts after it. */
  async #logIn(stallMs: number, signal: AbortSignal): Promise<Try | Fault> {
    const { generation, settings } = this.#clients;
    const waiting = new Watchdog(signal, this.run.tuning.credentialsMs);
    try {
      await unlessAborted(this.#clients.in(this.#region).config.credentials(), waiting.signal);
      return { watchdog: new Watchdog(signal, stallMs), generation };
    } catch {
      signal.throwIfAborted();
      return new Fault('no-credentials', settings.noCredentials, this.#clients.renew(generation));
    } finally {
      waiting.end();
    }
  }
}
