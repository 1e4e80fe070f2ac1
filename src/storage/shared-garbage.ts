/** V8 starts a full collection when a thread's ordinary buffers have grown by 64 MB. */
const PRESSURE_BYTES = 80 * 2 ** 20;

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
