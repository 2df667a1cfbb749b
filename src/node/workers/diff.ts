import { runTask, type Task } from '../../diff/task.js';
import { progressOf, storageOf } from '../threads/thread-side.js';
import type { ThreadTask } from '../threads/threads.js';

export default function work(task: ThreadTask<Task>): ReturnType<typeof runTask> {
  return runTask(task.input, { storage: storageOf(task), onBytes: progressOf(task) });
}
