import type { Execution } from '../coordinator/execution.js';

/** A partition of this many pages keeps its hash table or sort in the cache. */
const PAGES_A_PARTITION = 4;
const MOST_PARTITIONS = 256;

/** How many partitions a hash exchange of about that many rows gets: one, or the same number for every worker. */
export function partitionsFor({ scheduler }: Execution, rows: number): number {
  const { workers, tuning } = scheduler.machine;
  if (rows < tuning.rowsPerWorker) return 1;
  const wanted = Math.min(MOST_PARTITIONS, rows / (PAGES_A_PARTITION * tuning.pageRows));
  return workers.size * Math.max(1, Math.floor(wanted / workers.size));
}
