import { once } from 'node:events';
import type { Hashes } from '../../base/digest.js';
import { createLazySource, runTask } from '../../diff/task.js';
import { Digests } from '../../scan/digests.js';
import type { Storage } from '../../storage/types.js';
import type { DiffThreadInput, DiffThreadResult, FeedTask } from '../threads/diff-runner.js';
import type { ThreadTask } from '../threads/pool.js';
import { createPortSource, servePort } from '../threads/port.js';
import { createByteReporter, createTaskStorage } from '../threads/thread-side.js';

/** Serves a file to a `compare` task, and hashes it on the way. That task reports any failed read. */
async function feed({ file, algorithms, port }: FeedTask, storage: Pick<Storage, 'open'>): Promise<Hashes> {
  const digests = new Digests(algorithms);
  const source = createLazySource(
    () => storage.open(file),
    (error) => {
      throw error;
    },
  );
  const stop = servePort(port, {
    ...source,
    async *blocks() {
      for await (const block of source.blocks()) {
        digests.update(block);
        yield block;
      }
    },
  });
  await once(port, 'close');
  await stop();
  return digests.finish();
}

export default async function work(task: ThreadTask<DiffThreadInput>): Promise<DiffThreadResult> {
  const { input } = task;
  const storage = createTaskStorage(task);
  if (input.name === 'feed') return { value: await feed(input, storage) };
  const fedB = input.port && createPortSource(input.port);
  return runTask(input, { storage, onBytes: createByteReporter(task), fedB }).finally(() => input.port?.close());
}
