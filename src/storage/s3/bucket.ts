import type { S3Client } from '@aws-sdk/client-s3';
import type { LimitFunction } from 'p-limit';
import type { Traffic } from '../types.js';
import type { Clients } from './clients.js';
import { type Attempt, Fault, regionNamedBy, toFault } from './fault.js';
import { Health, Retries } from './retries.js';
import { isRegion } from './settings.js';
import type { Tuning } from './tuning.js';
import { Watchdog } from './watchdog.js';

/** What all the buckets of a run share. */
export interface Run {
  tuning: Tuning;
  signal: AbortSignal;
  /** Held only while the network is waited for, never while a consumer is, so it cannot deadlock. */
  limit: LimitFunction;
  traffic: Traffic;
  requestPayer?: 'requester';
}

export interface Request<T> {
  action: Attempt['action'];
  send(client: S3Client, options: { abortSignal: AbortSignal }): Promise<T>;
}

/** A store that goes on naming other regions is not followed for ever. */
const MOST_REDIRECTS = 2;

/** Sends requests to one bucket, in whichever region it turns out to be. */
export class Bucket {
  readonly health: Health;
  /** Set once the store has answered a request for a range with the whole object. */
  ignoresRange = false;
  private region: string;

  constructor(
    readonly name: string,
    readonly run: Run,
    private readonly clients: Clients,
  ) {
    this.health = new Health(run.tuning);
    this.region = clients.settings.region;
  }

  /** The members that every request has. */
  get input(): { Bucket: string; RequestPayer?: 'requester' } {
    return { Bucket: this.name, RequestPayer: this.run.requestPayer };
  }

  get place(): string {
    return this.clients.settings.endpoint ?? `Amazon S3 in ${this.region}`;
  }

  /** A request whose answer the SDK reads whole, tried until it succeeds or is given up. */
  ask<T>(key: string, request: Request<T>): Promise<T> {
    const { limit, tuning, signal } = this.run;
    return limit(async () => {
      const retries = new Retries(key, this.health, tuning, signal);
      for (;;) {
        await this.prepare(signal);
        const watchdog = new Watchdog(signal, retries.stallMs);
        try {
          const answer = await this.send(request, watchdog);
          this.health.succeeded();
          return answer;
        } catch (error) {
          watchdog.end();
          await retries.after(this.faultOf(error, request.action, watchdog));
        } finally {
          watchdog.end();
        }
      }
    });
  }

  /** Comes before each try. The SDK keeps and renews credentials, but the wait for them is not the store's. */
  async prepare(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    this.health.throwIfOut();
    const watchdog = new Watchdog(signal, this.run.tuning.credentialsMs);
    try {
      await watchdog.guard(this.clients.in(this.region).config.credentials());
    } catch {
      signal.throwIfAborted();
      throw new Fault('no-credentials', this.clients.settings.noCredentials);
    } finally {
      watchdog.end();
    }
  }

  /** One try. The SDK can follow a bucket to its region too, but forgets it again after every request. */
  async send<T>(request: Request<T>, watchdog: Watchdog): Promise<T> {
    for (let redirects = 0; ; redirects++) {
      const { region } = this;
      this.run.traffic.requests++;
      try {
        return await watchdog.guard(request.send(this.clients.in(region), { abortSignal: watchdog.signal }));
      } catch (error) {
        const named = regionNamedBy(error);
        if (!named || named === region || !isRegion(named) || redirects === MOST_REDIRECTS) throw error;
        this.region = named;
      }
    }
  }

  faultOf(error: unknown, action: Attempt['action'], { signal }: Watchdog): Fault {
    const attempt = { action, bucket: this.name, place: this.place, anonymous: this.clients.settings.anonymous };
    return toFault(signal.aborted ? signal.reason : error, attempt);
  }
}
