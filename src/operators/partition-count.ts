import type { Execution } from './execution.js';

/** A partition of this many pages keeps its hash table or sort in the cache. */
const PAGES_A_PARTITION = 4;
const MOST_PARTITIONS = 256;
const MOST_WHEN_SPILLING = 1024;

/** How many partitions a hash exchange of about that many rows gets: one, or the same number for every worker. */
export function partitionsFor({ scheduler }: Execution, rows: number): number {
  const { workerCount, tuning } = scheduler;
  const needed = Math.min(MOST_WHEN_SPILLING, rows / scheduler.rowsThatFit);
  if (rows < tuning.rowsPerWorker && needed <= 1) return 1;
  const wanted = Math.max(needed, Math.min(MOST_PARTITIONS, rows / (PAGES_A_PARTITION * tuning.pageRows)));
  return workerCount * Math.max(1, Math.floor(wanted / workerCount));
}
