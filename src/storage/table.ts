import type { SqlType } from '../data/types.js';
import type { Dictionary, NumericArray, Vector } from '../data/vector.js';

/** A table is read in partitions of this many consecutive rows, each with its own minimum and maximum. */
export const PARTITION_ROWS = 8192;

export interface Field {
  readonly name: string;
  readonly type: SqlType;
}

/** Facts about the rows that are not NULL. Wrong ones give wrong answers: only `distinct` is an estimate. */
export interface ColumnStatistics {
  /**
   * Bounds of `values`, so of entry numbers for TEXT. They are infinite when the column holds a NaN, an infinity or
   * a value beyond 2^53, and both 0 when it holds only NULLs.
   */
  readonly min: number;
  readonly max: number;
  readonly nullCount: number;
  readonly distinct: number;
  /** Proved: no value occurs twice. */
  readonly unique: boolean;
  /** Proved: no NULLs, finite bounds, and `values` never descends. False for TEXT. */
  readonly sorted: boolean;
  /** `min` and `max` for each partition. Absent when the bounds are infinite, and for TEXT without a sorted dictionary. */
  readonly partitions?: { readonly min: Float64Array; readonly max: Float64Array };
}

/**
 * A whole column in one vector of exactly the table's length, in the narrowest array that fits.
 * TEXT is either dictionary-coded (`values` into a dictionary) or plain (no `values`). `longs` has no `values`.
 * Under a NULL lies a value within the bounds.
 */
export interface StoredColumn extends Vector {
  readonly statistics: ColumnStatistics;
  /** The same `longs`, dictionary-coded. */
  readonly coded?: { readonly values: Int32Array; readonly longs: Int32Array };
}

/** The column's dictionary, and the entry of each row in it. */
export function codesOf({
  values,
  text,
  coded,
}: StoredColumn): { dictionary: Dictionary; codes: NumericArray } | undefined {
  if (coded) return { dictionary: coded.longs, codes: coded.values };
  return text && values ? { dictionary: text, codes: values } : undefined;
}

/** An unchanging snapshot: an INSERT, or a change to a file, makes a new Table. */
export interface Table {
  readonly fields: readonly Field[];
  readonly rowCount: number;
  /** The fields with these positions, read on first use and then cached. */
  load(positions: readonly number[], signal?: AbortSignal): Promise<StoredColumn[]>;
  /** The column, if it is in memory now. */
  loaded(position: number): StoredColumn | undefined;
  /** Keeps another encoding of a column in its place, if that is still in memory. */
  recode(position: number, old: StoredColumn, column: StoredColumn): void;
  /** What the column takes in memory, or is likely to once it is loaded. */
  estimateBytes(position: number): number;
  /**
   * The same rows, in order, as tables that load on their own, each with its own statistics and dictionaries. They are
   * cut between row groups, so one exceeds `maxRows` only if a row group does. A table that cannot be cut gives itself.
   */
  slices(maxRows: number): Table[];
}

/** Data from outside. */
export interface TableSource {
  /**
   * The table as it is now: the same object for as long as its files are unchanged. When a file changes after that,
   * `load` of a column not yet read fails with 40001, and a new snapshot has the new contents.
   */
  snapshot(): Promise<Table>;
  /** Called when its table is dropped or replaced. */
  release?(): void;
}
