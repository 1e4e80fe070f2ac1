import { BufferPool } from '../exchange/buffer-pool.js';
import type { Sources } from '../formats/sources.js';
import type { Settings, Tuning } from '../options.js';
import { WorkerPool } from '../workers/pool.js';

const MOST_FREE_BYTES = 128 * 2 ** 20;

/** What the queries of a database have in common. */
export class Machine {
  readonly workers: WorkerPool;
  readonly buffers = new BufferPool(MOST_FREE_BYTES);
  readonly tuning: Tuning;

  constructor(
    { workers, tuning }: Settings,
    readonly sources: Sources,
  ) {
    this.workers = new WorkerPool(workers);
    this.tuning = tuning;
    this.workers.start(1);
  }

  close(): Promise<void> {
    return this.workers.close();
  }
}
