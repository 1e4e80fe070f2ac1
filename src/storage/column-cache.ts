import { noteSharedGarbage } from '../data/shared-garbage.js';
import type { StoredColumn } from './table.js';

export function columnBytes({ values, nulls, longs, coded, wide, text }: StoredColumn): number {
  const arrays = [values, nulls, longs, coded?.values, coded?.longs, wide, text?.bytes, text?.offsets];
  return arrays.reduce((sum, array) => sum + (array?.buffer.byteLength ?? 0), 0);
}

/** Accounts for the columns that can be read again, and so may be dropped. */
export class ColumnCache {
  bytes = 0;
  /** Least recently used first, each with what makes its table forget it. */
  private readonly columns = new Map<StoredColumn, () => void>();

  /** Adds a column, or marks it as just used. */
  touch(column: StoredColumn, forget: () => void): void {
    if (!this.columns.delete(column)) this.bytes += columnBytes(column);
    this.columns.set(column, forget);
  }

  drop(column: StoredColumn): void {
    const forget = this.columns.get(column);
    if (!forget) return;
    this.columns.delete(column);
    this.bytes -= columnBytes(column);
    forget();
    noteSharedGarbage(columnBytes(column));
  }

  /** Returns the bytes given up, which are fewer than wanted when only `keep` is left. */
  evict(bytesWanted: number, keep: ReadonlySet<StoredColumn>): number {
    const before = this.bytes;
    for (const column of this.columns.keys()) {
      if (before - this.bytes >= bytesWanted) break;
      if (!keep.has(column)) this.drop(column);
    }
    return before - this.bytes;
  }
}
