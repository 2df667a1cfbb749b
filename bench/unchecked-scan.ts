// Stands in for src/workers/scan.ts, to show what the frame checks cost: the command has no way to leave them out.
import type { ScanResult } from '../src/scan/job.js';
import type { ScanInput } from '../src/scan/local.js';
import { runScan } from '../src/scan/scan.js';
import { progressOf, storageOf } from '../src/scan/thread-side.js';
import type { ThreadTask } from '../src/scan/threads.js';

export default function work(task: ThreadTask<ScanInput>): Promise<ScanResult> {
  const onBytes = progressOf(task);
  return runScan(task.input.job, storageOf(task), { frameChecks: false, onBlock: (block) => onBytes(block.length) });
}
