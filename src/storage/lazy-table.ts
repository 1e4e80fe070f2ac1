import { cancellation, unlessAborted } from '../data/cancellation.js';
import { QueryError } from '../data/errors.js';
import { type ColumnCache, columnBytes } from './column-cache.js';
import type { ColumnSource } from './column-source.js';
import type { Field, StoredColumn, Table } from './table.js';

/** Columns being read together. The work is called off when the last caller stops waiting for it. */
interface Reading {
  readonly controller: AbortController;
  waiting: number;
}

interface Slot {
  readonly promise: Promise<StoredColumn>;
  readonly reading: Reading;
  column?: StoredColumn;
}

/** A table that reads each column once, when it is first wanted. */
export class LazyTable implements Table {
  private readonly slots = new Map<number, Slot>();
  /** By first row and length, so that a slice that is asked for again still has its columns. */
  private readonly cuts = new Map<string, LazyTable>();
  readonly fields: readonly Field[];
  readonly rowCount: number;

  constructor(
    private readonly source: ColumnSource,
    private cache?: ColumnCache,
  ) {
    this.fields = source.fields;
    this.rowCount = source.rowCount;
  }

  loaded(position: number): StoredColumn | undefined {
    return this.slots.get(position)?.column;
  }

  recode(position: number, old: StoredColumn, column: StoredColumn): void {
    const known = this.slots.get(position);
    if (known?.column !== old) return;
    this.cache?.drop(old);
    const slot = { promise: Promise.resolve(column), reading: known.reading, column };
    this.slots.set(position, slot);
    this.touch(position, slot);
  }

  estimateBytes(position: number): number {
    const column = this.loaded(position);
    if (column) return columnBytes(column);
    return this.fields[position].type.kind === 'unknown' ? 0 : this.source.estimateBytes(position);
  }

  slices(maxRows: number): Table[] {
    const sources = this.rowCount > maxRows ? (this.source.cut?.(maxRows) ?? []) : [];
    if (sources.length < 2) return [this];
    let row = 0;
    return sources.map((source) => {
      const key = `${row}+${source.rowCount}`;
      row += source.rowCount;
      const slice = this.cuts.get(key) ?? new LazyTable(source, this.cache);
      this.cuts.set(key, slice);
      return slice;
    });
  }

  async load(positions: readonly number[], signal?: AbortSignal): Promise<StoredColumn[]> {
    if (signal?.aborted) throw cancellation();
    this.startMissing(positions);
    const slots = positions.map((position) => this.slots.get(position) as Slot);
    const readings = slots.filter(({ column }) => !column).map(({ reading }) => reading);
    for (const [i, slot] of slots.entries()) this.touch(positions[i], slot);
    if (readings.length === 0) return slots.map(({ column }) => column as StoredColumn);

    for (const reading of readings) reading.waiting++;
    try {
      return await unlessAborted(Promise.all(slots.map(({ promise }) => promise)), signal);
    } finally {
      // The default reason is an error, whose stack would keep the caller's other columns in memory.
      for (const reading of readings) if (--reading.waiting === 0) reading.controller.abort('no longer wanted');
    }
  }

  /** Takes the table out of the cache's accounts. Its columns live on while anything still refers to it. */
  retire(): void {
    const { cache } = this;
    this.cache = undefined;
    for (const { column } of this.slots.values()) if (column) cache?.drop(column);
    for (const slice of this.cuts.values()) slice.retire();
  }

  private startMissing(positions: readonly number[]): void {
    const missing = [...new Set(positions)].filter((position) => {
      const slot = this.slots.get(position);
      return !slot || (!slot.column && slot.reading.controller.signal.aborted);
    });
    if (missing.length === 0) return;
    for (const { name, type } of missing.map((position) => this.fields[position])) {
      if (type.kind === 'unknown') throw new QueryError('0A000', `column "${name}" has a type that is not supported`);
    }
    const reading = { controller: new AbortController(), waiting: 0 };
    for (const [i, promise] of this.source.read(missing, reading.controller.signal).entries()) {
      const position = missing[i];
      const slot: Slot = { promise, reading };
      this.slots.set(position, slot);
      promise.then(
        (column) => {
          slot.column = column;
          this.touch(position, slot);
        },
        () => this.forget(position, slot),
      );
    }
  }

  private touch(position: number, slot: Slot): void {
    if (!slot.column || this.slots.get(position) !== slot) return;
    this.cache?.touch(slot.column, () => this.cache && this.forget(position, slot));
  }

  private forget(position: number, slot: Slot): void {
    if (this.slots.get(position) === slot) this.slots.delete(position);
  }
}
