import { randomBytes } from 'node:crypto';
import type { Queue, QueueEvents, QueueEventsListener } from 'bullmq';
import type { ScanJob } from '../../scan/job.js';
import type { RedisConnection } from './connection.js';
import { heartbeat, type Members, PREFIX, QUEUE_NAME, toRedisKey } from './members.js';
import { createRequest } from './messages.js';
import { endsWithin, type QueueTimings } from './timings.js';

/** Receives the events of a run's jobs, by the Ids that they were added under. */
interface JobListener {
  progress(id: string, status: unknown): void;
  completed(id: string, reply: unknown): void;
  failed(id: string, reason: string): void;
  /** Redis does not have this job, and all of its events have been delivered. */
  gone(id: string): void;
  error(error: unknown): void;
}

interface GoneEvents extends QueueEventsListener {
  gone(event: { jobId: string; ids: string }): void;
}

/** BullMQ retries a job that failed through trouble with Redis. A failed read is a reply, and the run retries it. */
const MAX_ATTEMPTS = 3;
/** A result that is trimmed before it is read costs a second scan. Other events are a few dozen bytes each. */
const MAX_EVENTS = 100_000;
const EVENTS_PER_PAGE = 1000;

/** One run's part of the queue. Its job Ids start with the run's random Id, and it ignores all other jobs. */
export class RunChannel {
  readonly #connection: RedisConnection;
  readonly #timings: QueueTimings;
  readonly #runId = randomBytes(12).toString('hex');
  #queue: Queue | undefined;
  #events: QueueEvents | undefined;
  #closed = false;

  constructor(connection: RedisConnection, timings: QueueTimings) {
    this.#connection = connection;
    this.#timings = timings;
  }

  async open(listener: JobListener): Promise<Members> {
    const { bullmq, redis } = this.#connection;
    // The heartbeat comes first, or the queue would look idle and be deleted while this run uses it.
    const members = await this.heartbeat();
    // BullMQ's default, "from now", misses what happens before its connection is up.
    const [last] = await redis.xrevrange(toRedisKey('events'), '+', '-', 'COUNT', 1);
    if (this.#closed) return members;
    const shared = { connection: redis, prefix: PREFIX };
    this.#queue = new bullmq.Queue(QUEUE_NAME, {
      ...shared,
      streams: { events: { maxLen: MAX_EVENTS } },
      defaultJobOptions: {
        attempts: MAX_ATTEMPTS,
        backoff: { type: 'exponential', delay: this.#timings.backoff },
        // The result travels in the event, so a run that is killed leaves no finished jobs.
        removeOnComplete: true,
        removeOnFail: true,
        stackTraceLimit: 0,
      },
    });
    this.#events = new bullmq.QueueEvents(QUEUE_NAME, {
      ...shared,
      lastEventId: last?.[0] ?? '0-0',
      blockingTimeout: this.#timings.beat,
    });
    this.#queue.on('error', listener.error);
    this.#events.on('error', listener.error);
    this.#events.on('progress', ({ jobId, data }) => this.#ifOwn(jobId, (id) => listener.progress(id, data)));
    this.#events.on('failed', (event) => this.#ifOwn(event.jobId, (id) => listener.failed(id, event.failedReason)));
    this.#events.on('completed', ({ jobId, returnvalue }, eventId) =>
      this.#ifOwn(jobId, (id) => {
        redis.xdel(toRedisKey('events'), eventId).catch(listener.error);
        listener.completed(id, returnvalue);
      }),
    );
    this.#events.on<GoneEvents>('gone', ({ jobId, ids }: { jobId: string; ids: string }) => {
      if (this.#isOwn(jobId)) for (const id of ids.split(' ')) listener.gone(id);
    });
    await this.#queue.waitUntilReady();
    return members;
  }

  heartbeat(): Promise<Members> {
    return heartbeat(this.#connection.redis, 'runs', this.#runId, this.#timings.lease);
  }

  async add(jobs: { id: string; job: ScanJob; avoid: string[] }[]): Promise<void> {
    await this.#queue?.addBulk(
      jobs.map(({ id, job, avoid }) => ({
        name: 'scan',
        data: createRequest(this.#runId, job, avoid),
        opts: { jobId: this.#toJobId(id) },
      })),
    );
  }

  /** Returns false if a worker has the job. */
  async remove(id: string): Promise<boolean> {
    return (await this.#queue?.remove(this.#toJobId(id))) === 1;
  }

  /**
   * Returns the jobs that Redis does not have. A job that has just ended is one of them, so `gone` goes to the listener
   * through the event stream, after any result that is on its way.
   */
  async findAbsent(ids: string[]): Promise<Set<string>> {
    const { redis } = this.#connection;
    const replies = await redis.pipeline(ids.map((id) => ['exists', toRedisKey(this.#toJobId(id))])).exec();
    const absent = ids.filter((_, i) => replies?.[i]?.[1] === 0);
    if (absent.length > 0 && !this.#closed) {
      await redis.xadd(toRedisKey('events'), '*', 'event', 'gone', 'jobId', this.#toJobId(''), 'ids', absent.join(' '));
    }
    return new Set(absent);
  }

  /** Removes the run's data from Redis. If Redis cannot be reached, workers do so when the run's lease ends. */
  async close(): Promise<void> {
    const { redis } = this.#connection;
    this.#closed = true;
    // `QueueEvents.close` waits for a connection that may never come back. Closing the backend does not wait.
    this.#events?.close().catch(() => {});
    await this.#events?.getBackend().close(true);
    if (redis.status === 'ready') await endsWithin(this.#timings.leave, this.#leave()).catch(() => {});
    await this.#queue?.getBackend().close(true);
    this.#connection.close();
  }

  #toJobId(id: string): string {
    return `${this.#runId}-${id}`;
  }

  #isOwn(jobId: string | undefined): boolean {
    return jobId?.startsWith(this.#toJobId('')) ?? false;
  }

  #ifOwn(jobId: string, tell: (id: string) => void): void {
    if (this.#isOwn(jobId)) tell(jobId.slice(this.#toJobId('').length));
  }

  async #leave(): Promise<void> {
    const { redis } = this.#connection;
    // A job that a worker has cannot be removed; the worker drops it when it sees that the run has gone.
    const waiting = (await this.#queue?.getRanges(['waiting', 'delayed'], 0, -1)) ?? [];
    await Promise.all(waiting.filter((jobId) => this.#isOwn(jobId)).map((jobId) => this.#queue?.remove(jobId)));
    await heartbeat(redis, 'runs', this.#runId, 0);
    // If this was the last run, the heartbeat has deleted the whole stream. If not, the run deletes its own events.
    for (let from = '-'; ; ) {
      const page = await redis.xrange(toRedisKey('events'), from, '+', 'COUNT', EVENTS_PER_PAGE);
      const own = page.filter(([, event]) => this.#isOwn(event[event.indexOf('jobId') + 1])).map(([id]) => id);
      if (own.length > 0) await redis.xdel(toRedisKey('events'), ...own);
      const last = page[EVENTS_PER_PAGE - 1];
      if (!last) return;
      [from] = last;
    }
  }
}
