import type { ScanResult } from '../../scan/job.js';
import { runScan } from '../../scan/scan.js';
import type { ScanInput } from '../threads/local.js';
import { progressOf, storageOf } from '../threads/thread-side.js';
import type { ThreadTask } from '../threads/threads.js';

export default function work(task: ThreadTask<ScanInput>): Promise<ScanResult> {
  const { job, keys } = task.input;
  const onBytes = progressOf(task);
  return runScan(job, storageOf(task), { keys, onBlock: (block) => onBytes(block.length) });
}
