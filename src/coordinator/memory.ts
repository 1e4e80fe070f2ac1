import type { Sources } from '../formats/sources.js';
import { columnBytes } from '../storage/column-cache.js';
import type { StoredColumn } from '../storage/table.js';

/** A stage may always use this share of the limit, so that queries that crowd one another still get on. */
const LEAST_SHARE = 1 / 8;
/** Cached columns leave this share of the limit to the operators. */
const WORKING_SHARE = 1 / 4;

/** Keeps the accounts of `memoryLimit`: cached columns, those of them that queries are reading, and operator state. */
export class Memory {
  /** All the shared memory that has been let go of, which other threads may still have to collect. */
  droppedBytes = 0;
  evictions = 0;
  private heldBytes = 0;
  private pinnedBytes = 0;
  private readonly pins = new Map<StoredColumn, number>();

  constructor(
    readonly limit: number,
    private readonly sources: Sources,
  ) {}

  /** What a stage may use. Cached columns that no query reads do not count, since they give way. */
  get available(): number {
    return Math.max(LEAST_SHARE * this.limit, this.limit - this.pinnedBytes - this.heldBytes);
  }

  hold(bytes: number): void {
    this.heldBytes += bytes;
  }

  /** Drops cached columns until that many more bytes fit. */
  makeRoom(bytes: number): void {
    const excess = this.sources.cachedBytes + this.heldBytes + bytes - this.limit;
    const evicted = excess > 0 ? this.sources.evict(excess, new Set(this.pins.keys())) : 0;
    this.droppedBytes += evicted;
    if (evicted > 0) this.evictions++;
  }

  /** Makes room for columns about to be loaded, which may take a second copy for a moment. Tells if any were dropped. */
  evictForColumns(bytes: number): boolean {
    const before = this.evictions;
    this.makeRoom(2 * bytes + WORKING_SHARE * this.limit);
    return this.evictions > before;
  }

  /** Keeps the columns in the cache until the function returned is called. */
  pin(columns: readonly StoredColumn[]): () => void {
    const count = (change: 1 | -1): void => {
      for (const column of columns) {
        const pins = (this.pins.get(column) ?? 0) + change;
        if (pins === (change > 0 ? 1 : 0)) this.pinnedBytes += change * columnBytes(column);
        if (pins > 0) this.pins.set(column, pins);
        else this.pins.delete(column);
      }
    };
    count(1);
    return () => count(-1);
  }
}
