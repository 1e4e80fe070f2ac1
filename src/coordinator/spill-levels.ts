/**
 * How hard a run tries to save memory. A query starts at none, where nothing spills and nothing is slowed. If it runs
 * out, it starts again with more: pages spill, large joins are partitioned, and partitions shrink to fit.
 */
export const SPILL_LEVELS = [0, 1, 16, 256] as const;

/** When spilling, a row in a hash table or a sort is taken to need this many bytes, times the level. */
const BYTES_A_ROW = 400;

/** How many rows one worker's table or sort should hold. */
export function rowsThatFit(spillLevel: number, bytesForWorker: number): number {
  return spillLevel === 0 ? Infinity : Math.max(1, Math.floor(bytesForWorker / (BYTES_A_ROW * spillLevel)));
}
