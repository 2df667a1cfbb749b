import type { ScanResult } from '../scan/job.js';
import type { ScanInput } from '../scan/local.js';
import { runScan } from '../scan/scan.js';
import { progressOf, storageOf } from '../scan/thread-side.js';
import type { ThreadTask } from '../scan/threads.js';

export default function work(task: ThreadTask<ScanInput>): Promise<ScanResult> {
  const { job, keys } = task.input;
  const onBytes = progressOf(task);
  return runScan(job, storageOf(task), { keys, onBlock: (block) => onBytes(block.length) });
}
