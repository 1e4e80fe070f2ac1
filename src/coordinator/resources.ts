import type { Settings } from '../backend/options.js';
import { collectSharedGarbage } from '../data/shared-garbage.js';
import type { Tuning } from '../data/tuning.js';
import { BufferPool } from '../exchange/buffer-pool.js';
import type { Sources } from '../formats/sources.js';
import { WorkerPool } from '../workers/pool.js';
import { Memory } from './memory.js';

/** All threads together keep this share of the limit as free buffers, and each no more than this. */
const FREE_BUFFERS_SHARE = 1 / 8;
const MOST_FREE_BYTES = 128 * 2 ** 20;
const WAITED_FOR_FROM_BYTES = 16 * 2 ** 20;

/** What the queries of a database have in common. */
export class Resources {
  readonly workers: WorkerPool;
  readonly buffers: BufferPool;
  readonly memory: Memory;
  readonly tuning: Tuning;
  private coding: Promise<unknown> = Promise.resolve();

  constructor({ workers, memoryLimit, tuning }: Settings, sources: Sources) {
    const mostFreeBytes = Math.min(MOST_FREE_BYTES, (FREE_BUFFERS_SHARE * memoryLimit) / (workers + 1));
    this.memory = new Memory(memoryLimit, sources);
    this.buffers = new BufferPool(mostFreeBytes, (bytes) => {
      this.memory.droppedBytes += bytes;
    });
    this.workers = new WorkerPool(workers, mostFreeBytes, this.memory);
    this.tuning = tuning;
    this.workers.start(1);
  }

  /** A dropped column is freed only when every thread that read it has collected it, so much is waited for. */
  async makeRoomForColumns(bytes: number): Promise<void> {
    const hasEvicted = this.memory.evictForColumns(bytes);
    if (hasEvicted && bytes > WAITED_FOR_FROM_BYTES)
      await Promise.all([this.workers.reclaim(), collectSharedGarbage()]);
  }

  /** Queries code columns one after another, so that none repeats or undoes the work of another. */
  afterOtherCoding<T>(code: () => Promise<T>): Promise<T> {
    const result = this.coding.then(code);
    this.coding = Promise.allSettled([result]);
    return result;
  }
}
