/** The entry point of a query worker. */
import { getPriority, setPriority } from 'node:os';
import { type Envelope, seal, unseal } from './messages.js';
import { runTask } from './run-task.js';
import type { Task } from './task.js';

const NICENESS = 5;
const LOWEST_PRIORITY = 19;

// With all cores busy, the caller's event loop and V8's compiler should come first. Only Linux sets this for one thread.
if (process.platform === 'linux') {
  try {
    setPriority(Math.min(LOWEST_PRIORITY, getPriority() + NICENESS));
  } catch {
    // A sandbox may forbid it, and queries run as well without.
  }
}

export default async function handle(envelope: Envelope): Promise<Envelope> {
  return seal(await runTask(unseal<Task>(envelope)));
}
