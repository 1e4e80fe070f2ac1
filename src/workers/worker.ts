/** The entry point of a query worker. */
import { type Envelope, seal, unseal } from './messages.js';
import { runTask } from './run-task.js';
import type { Task } from './task.js';

export default async function handle(envelope: Envelope): Promise<Envelope> {
  return seal(await runTask(unseal<Task>(envelope)));
}
