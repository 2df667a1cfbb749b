/** In milliseconds. Tests shorten them. */
export interface Timings {
  /** How often runs and workers say that they are alive, and look for each other and for lost jobs. */
  beat: number;
  /** How long one that has stopped saying so is still counted. This and `lock` must outlast `withoutRedis`. */
  presence: number;
  /** BullMQ gives a dead worker's file to another after `lock`, and at most three of `stalledCheck`. */
  lock: number;
  stalledCheck: number;
  /** The first wait before a failed read is tried again. */
  backoff: number;
  /** A file of which a worker has read nothing for this long is offered to another too. */
  stuck: number;
  /** How long files wait for a sound worker, when the run has had only broken ones or those of another release. */
  withoutSoundWorker: number;
  /** How long the first connection may take, and taking leave. */
  connect: number;
  leave: number;
  /** A run ends after this long without Redis, or without a worker. Files wait as long for a sound one to come back. */
  withoutRedis: number;
  withoutWorker: number;
}

export const TIMINGS: Timings = {
  beat: 1000,
  presence: 35_000,
  lock: 35_000,
  stalledCheck: 1500,
  backoff: 1000,
  stuck: 60_000,
  withoutSoundWorker: 20_000,
  connect: 10_000,
  leave: 4000,
  withoutRedis: 30_000,
  withoutWorker: 600_000,
};

/** Waits for `work`, but no longer than this. Returns whether it ended in time. */
export async function within(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, milliseconds, false);
  });
  return Promise.race([work.then(() => true), late]).finally(() => clearTimeout(timer));
}
