/** In milliseconds. Tests shorten them. */
export const TIMINGS = {
  /** How often runs and workers send a heartbeat, and look for each other and for lost jobs. */
  beat: 1000,
  /** How long a run or a worker counts as alive after a heartbeat. This and `lock` must outlast `withoutRedis`. */
  lease: 35_000,
  /** BullMQ gives a dead worker's file to another after `lock`, and at most three of `stalledCheck`. */
  lock: 35_000,
  stalledCheck: 1500,
  /** The first wait before a failed read is tried again. */
  backoff: 1000,
  /** A file of which a worker has read nothing for this long is offered to another too. */
  stuck: 60_000,
  /** How long files wait for a healthy worker, when the run has had only broken ones or those of another release. */
  withoutHealthyWorker: 20_000,
  /** How long the first connection may take, and how long cleaning up at the end may take. */
  connect: 10_000,
  leave: 4000,
  /** A run ends after this long without Redis, or without a worker. Files wait as long for a healthy worker to return. */
  withoutRedis: 30_000,
  withoutWorker: 600_000,
};

export type QueueTimings = typeof TIMINGS;

/** Waits for `work`, but no longer than this. Returns whether it ended in time. */
export async function endsWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, milliseconds, false);
  });
  return Promise.race([work.then(() => true), late]).finally(() => clearTimeout(timer));
}
