import type { ScanResult } from '../../scan/job.js';
import { runScan } from '../../scan/scan.js';
import type { ScanInput } from '../threads/local-scanner.js';
import type { ThreadTask } from '../threads/pool.js';
import { createByteReporter, createStillAsker, createTaskStorage } from '../threads/thread-side.js';

export default function work(task: ThreadTask<ScanInput>): Promise<ScanResult> {
  const { job, keys, stills } = task.input;
  const onBytes = createByteReporter(task);
  return runScan(job, createTaskStorage(task), {
    keys,
    takeStill: stills && createStillAsker(stills),
    onBlock: (block) => onBytes(block.length),
  });
}
