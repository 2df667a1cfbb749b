// Verifying through a queue, with Redis and the workers on this machine.
import { linkSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buildDcp } from '../../test/support/builder/index.js';
import { hasRedis, type Running, startRedis, startWorker } from '../../test/support/queue/processes.js';
import { asFastAs, type Case, scaled, Unavailable } from '../case.js';
import { reelcheck } from '../commands.js';
import { sizeOf } from '../fixtures.js';
import { type Contender, measure } from '../measure.js';
import { bytes, counted } from '../table.js';

/** Enough reading that the coordinator's start-up, on the same cores, hardly counts. */
const COPIES = 4;
const REELS = 20;

/** Gives `use` a way to verify `root` through a Redis of its own, with this many one-thread workers. */
async function withQueue<T>(root: string, count: number, use: (verify: Contender) => Promise<T>): Promise<T> {
  if (!hasRedis()) throw new Unavailable('redis-server is not installed');
  const redis = await startRedis();
  const started: Running[] = [];
  try {
    while (started.length < count) started.push(await startWorker(redis.url, [root], ['--jobs', '1']));
    return await use(reelcheck(['verify', root, '--queue', redis.url]));
  } finally {
    await Promise.all(started.map((worker) => worker.stop()));
    await redis.close();
  }
}

export const workers: Case = {
  name: 'workers',
  summary: 'two one-thread queue workers, beside one',
  async run({ fixtures, repeats }) {
    const film = fixtures.fourReels();
    const root = fixtures.folder('archive');
    // Hard links take no more disk or page cache, and each is read and hashed as a file of its own.
    for (let copy = 0; copy < COPIES; copy++) {
      mkdirSync(join(root, `film${copy}`), { recursive: true });
      for (const file of readdirSync(film.dir)) linkSync(film.path(file), join(root, `film${copy}`, file));
    }
    const { one, two } = await withQueue(root, 1, (one) =>
      withQueue(root, 2, (two) => measure({ one, two }, { repeats })),
    );
    const size = sizeOf(film) * COPIES;
    return [
      {
        work: `Two one-thread workers, ${bytes(size)}, at ${bytes(size / two.seconds)}/s`,
        timing: two,
        comparison: asFastAs(`one, at ${bytes(size / one.seconds)}/s`, one, two, 1.7),
      },
    ];
  },
};

export const coordinator: Case = {
  name: 'coordinator',
  summary: "the queue coordinator's time and memory for 10,000 files",
  async run({ fixtures, repeats, scale }) {
    const root = fixtures.folder('archive');
    const count = scaled(10_000 / (2 * REELS), scale);
    for (let seed = 0; seed < count; seed++) {
      buildDcp({ dir: join(root, `film${seed}`), seed, reels: REELS, sound: { channels: 2 } });
    }
    const { queued, local } = await withQueue(root, 2, (queued) =>
      measure({ queued, local: reelcheck(['verify', root]) }, { repeats }),
    );
    const files = `${counted(count * 2 * REELS)} small track files in ${count} packages`;
    return [
      {
        work: `The coordinator of two workers, ${files}, using ${queued.cpuSeconds?.toFixed(1)} s of CPU`,
        timing: queued,
        comparison: { beside: 'no queue', timing: local, ratio: queued.seconds / local.seconds },
      },
    ];
  },
};
