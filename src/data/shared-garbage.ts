import { setTimeout } from 'node:timers/promises';

/** V8 starts a full collection when a thread's ordinary buffers have grown by 64 MB. */
const PRESSURE_BYTES = 80 * 2 ** 20;

const MOST_TURNS = 25;

let dropped = 0;

/**
 * Says that this thread has let go of shared memory. V8 does not count that memory, so it may leave gigabytes of it
 * uncollected. It does count an ordinary buffer, and one that is never touched costs only addresses.
 */
export function noteSharedGarbage(bytes: number): void {
  dropped += bytes;
  if (dropped < PRESSURE_BYTES) return;
  dropped = 0;
  new ArrayBuffer(PRESSURE_BYTES);
}

/** The same, but it waits until the collection is over, for when the memory is needed at once. */
export async function collectSharedGarbage(): Promise<void> {
  const canary = new WeakRef({});
  for (let turn = 0; turn < MOST_TURNS; turn++) {
    noteSharedGarbage(PRESSURE_BYTES);
    await setTimeout(1);
    if (!canary.deref()) return;
    // Looking at the canary keeps it alive until the turn ends.
    await setTimeout(1);
  }
}
