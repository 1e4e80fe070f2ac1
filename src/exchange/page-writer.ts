import { ARRAY_TYPES } from '../codegen/form.js';
import type { Exact } from '../data/types.js';
import { type NumericArray, type Vector, writeWide } from '../data/vector.js';
import type { Arena } from './buffer-pool.js';
import type { RowArray } from './page.js';
import { allocateColumn, type ColumnLayout, type Page } from './page.js';
import type { SpillTarget } from './spill.js';
import { spillVector } from './spill.js';
import { StagedTexts } from './staged-texts.js';

export interface WriterSpec {
  readonly layouts: readonly ColumnLayout[];
  readonly partitions: number;
  readonly pageRows: number;
  readonly isKept?: boolean;
}

export interface Written {
  /** For each partition, its pages in the order written. */
  readonly partitions: Page[][];
  /** For each column of wide storage, the largest magnitude written. */
  readonly magnitudes: number[];
}

/** The task that a writer works for. */
export interface PageHost {
  readonly working: Arena;
  readonly output: Arena;
  /** Where the next page goes, if not into memory. */
  spillTarget(): SpillTarget | undefined;
}

const LONG_PAGE = 8192;
const FIRST_PAGE_ROWS = 128;

/**
 * Generated code stores a row of partition `p` in `columns` at `p * pageRows + counts[p]`, and calls `seal` when the
 * partition is full. The staging arrays never move, which lets V8 embed them.
 */
export class PageWriter {
  readonly columns: readonly { readonly values: RowArray | StagedTexts; readonly nulls?: Uint8Array }[];
  readonly counts: Int32Array;
  private readonly written: Written;
  /** V8 throws an optimized loop away at a call that it has not seen made, so the first page starts nearly full. */
  private skipped: number;

  constructor(
    readonly spec: WriterSpec,
    private readonly task: PageHost,
  ) {
    const { layouts, partitions, pageRows } = spec;
    const { working } = task;
    this.columns = layouts.map((layout) => {
      if (layout.storage !== 'string') return allocateColumn(layout, partitions * pageRows, working);
      const nulls = layout.nullable ? working.array(Uint8Array, partitions * pageRows) : undefined;
      return { values: new StagedTexts(partitions, pageRows, working), nulls };
    });
    this.counts = task.working.array(Int32Array, partitions).fill(0);
    this.skipped = partitions === 1 && pageRows >= LONG_PAGE ? pageRows - FIRST_PAGE_ROWS : 0;
    this.counts[0] = this.skipped;
    for (const { values } of this.columns)
      if (values instanceof StagedTexts)
        for (const [partition, row] of this.counts.entries()) values.begin(partition, row);
    this.written = { partitions: Array.from({ length: partitions }, () => []), magnitudes: layouts.map(() => 0) };
  }

  seal(partition: number): void {
    const rows = this.counts[partition] - this.skipped;
    const from = partition * this.spec.pageRows + this.skipped;
    this.skipped = 0;
    const { working, output } = this.task;
    const spill = this.spec.isKept ? undefined : this.task.spillTarget();
    const arena = spill ? working.child() : this.spec.isKept ? working : output;
    const vectors = this.columns.map((_, position) => this.sealColumn(arena, position, from, from + rows));
    const bytes = vectors.reduce((sum, vector) => sum + bytesOf(vector), 0);
    this.written.partitions[partition].push({
      rows,
      vectors: spill ? vectors.map((vector) => spillVector(vector, spill)) : vectors,
      bytes,
    });
    if (spill) arena.release();
    this.counts[partition] = 0;
  }

  finish(): Written {
    for (const [partition, rows] of this.counts.entries()) if (rows > this.skipped) this.seal(partition);
    return this.written;
  }

  private sealColumn(arena: Arena, position: number, from: number, to: number): Vector {
    const { storage } = this.spec.layouts[position];
    const { values, nulls: staged } = this.columns[position];
    let nulls: Uint8Array | undefined;
    if (staged?.subarray(from, to).includes(1)) {
      nulls = arena.array(Uint8Array, to - from);
      nulls.set(staged.subarray(from, to));
      // What lies under a NULL must be safe to read.
      if (storage !== 'string' && storage !== 'long')
        for (let row = from; row < to; row++) if (staged[row]) (values as Exact[])[row] = 0;
    }
    if (values instanceof StagedTexts) {
      const partition = Math.floor(from / this.spec.pageRows);
      const first = partition * this.spec.pageRows;
      return { nulls, text: values.seal(partition, from - first, to - first, arena) };
    }
    if (storage === 'long') {
      const longs = arena.array(Int32Array, 2 * (to - from));
      longs.set((values as Int32Array).subarray(2 * from, 2 * to));
      return { nulls, longs };
    }
    if (storage === 'wide') return { nulls, ...this.sealExacts(arena, position, (values as Exact[]).slice(from, to)) };
    const sealed = arena.array<NumericArray>(ARRAY_TYPES[storage as keyof typeof ARRAY_TYPES], to - from);
    sealed.set((values as NumericArray).subarray(from, to));
    return { nulls, values: sealed };
  }

  private sealExacts(arena: Arena, position: number, exacts: readonly Exact[]): Vector {
    const values = arena.array(Float64Array, exacts.length);
    let wide: BigInt64Array | undefined;
    let largest = this.written.magnitudes[position];
    for (let row = 0; row < exacts.length; row++) {
      const exact = exacts[row];
      if (typeof exact === 'bigint') {
        wide ??= arena.array(BigInt64Array, 2 * exacts.length);
        writeWide(wide, row, exact);
        values[row] = Number.NaN;
      } else {
        values[row] = exact;
        largest = Math.max(largest, Math.abs(exact));
      }
    }
    this.written.magnitudes[position] = wide ? Infinity : largest;
    return { values, wide };
  }
}

function bytesOf({ values, nulls, longs, wide, text }: Vector): number {
  return [values, nulls, longs, wide, text?.bytes, text?.offsets].reduce(
    (sum, array) => sum + (array?.byteLength ?? 0),
    0,
  );
}
