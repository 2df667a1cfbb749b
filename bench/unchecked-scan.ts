// Stands in for src/node/workers/scan.ts, to show what the frame checks cost: the command has no way to leave them out.

import type { ScanInput } from '../src/node/threads/local-scanner.js';
import type { ThreadTask } from '../src/node/threads/pool.js';
import { createByteReporter, createTaskStorage } from '../src/node/threads/thread-side.js';
import type { ScanResult } from '../src/scan/job.js';
import { runScan } from '../src/scan/scan.js';

export default function work(task: ThreadTask<ScanInput>): Promise<ScanResult> {
  const onBytes = createByteReporter(task);
  const job = { ...task.input.job, analysers: [] };
  return runScan(job, createTaskStorage(task), { onBlock: (block) => onBytes(block.length) });
}
