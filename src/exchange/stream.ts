/** A stream is a pipeline under construction: a source and the operators fused onto it so far. */

import type { Row } from '../codegen/operand.js';
import type { Program } from '../codegen/program.js';
import type { NumericArray } from '../data/vector.js';
import type { ColumnId } from '../plan/expr.js';
import type { Arrangement } from './arrange.js';
import type { ColumnLayout, Page } from './page.js';
import type { Lease, PlacedPage } from './relation.js';

export interface RowRange {
  readonly from: number;
  readonly to: number;
}

export type Source = {
  readonly rows: number;
  /** The pipeline must see all rows in one lane and one run. */
  readonly isIndivisible?: boolean;
} & (
  | {
      readonly kind: 'table';
      readonly ranges: readonly RowRange[];
      /** The order of the rows does not matter. */
      readonly isUnordered?: boolean;
      /** A sorted column whose runs of equal values must each stay in one lane. */
      readonly unbroken?: NumericArray;
    }
  | {
      readonly kind: 'pages';
      readonly partitions: readonly (readonly PlacedPage[])[];
      /** Each partition must be read whole, as one portion. */
      readonly keyed: boolean;
      /** For a partitioned join, the partitions of the other side. */
      readonly companions?: readonly (readonly PlacedPage[])[];
      readonly layouts: readonly ColumnLayout[];
      readonly arrangement?: Arrangement;
    }
);

/** What a lane opens, reads and closes in one go. */
export interface Portion<P extends Page = Page> {
  /** Ranges of a stored table's rows, or pages. */
  readonly pieces: readonly (RowRange | P)[];
  /** For a partitioned join, the other side's pages of the same partition. */
  readonly companions?: readonly P[];
}

/** Emits the code that takes one row. Each operator calls it exactly once, so code grows in step with the plan. */
export type Consume = (row: Row) => void;

/** Something that one worker made and every lane of the pipeline reads. */
export interface Broadcast {
  readonly lane: number;
  readonly rows: number;
  readonly bytes: number;
}

export interface Stream {
  readonly source: Source;
  /** `outer` is the current row of the enclosing Applies. */
  emit(program: Program, outer: Row, consume: Consume): void;
  /** A proved bound on the rows, in all lanes together; inside an Apply, for each outer row. */
  readonly maxRows: number;
  /** The expected work for each row of the source, in rows. */
  readonly weight: number;
  /**
   * Columns whose equal values follow one another: each with the sorted column of the source table that it equals, or
   * with none if it is a row id, whose values never span two lanes.
   */
  readonly contiguous: ReadonlyMap<ColumnId, NumericArray | undefined>;
  readonly operators: readonly string[];
  readonly broadcasts: readonly Broadcast[];
  /** Released once the pipeline has run. */
  readonly leases: readonly Lease[];
}

export function streamOf(source: Source, emit: Stream['emit'], leases: readonly Lease[] = []): Stream {
  const { rows: maxRows } = source;
  return { source, emit, maxRows, weight: 1, contiguous: new Map(), operators: [], broadcasts: [], leases };
}

/** Fuses a step that handles each row on its own. */
export function fuse(input: Stream, step: (program: Program, row: Row, consume: Consume) => void): Stream {
  return {
    ...input,
    emit: (program, outer, consume) => input.emit(program, outer, (row) => step(program, row, consume)),
  };
}

export function indivisible(stream: Stream): Stream {
  return { ...stream, source: { ...stream.source, isIndivisible: true } };
}

export function unordered(stream: Stream): Stream {
  const { source } = stream;
  return source.kind === 'table' ? { ...stream, source: { ...source, isUnordered: true } } : stream;
}

/** Adds the work of an operator, in rows. */
export function withWork(stream: Stream, rows: number): Stream {
  return { ...stream, weight: stream.weight + rows / Math.max(1, stream.source.rows) };
}

/** Few enough rows that the columns of a morsel stay in the cache between the passes of a scan. */
export const MORSEL_ROWS = 2048;
