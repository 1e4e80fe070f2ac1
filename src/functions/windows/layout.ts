/**
 * The rows of a window in order. A *row* numbers the input; a *position* numbers the sorted sequence.
 * *Peers* are the rows of a partition that tie on ORDER BY.
 */

import type { SqlType, Value } from '../../data/types.js';
import { valueReader } from '../../data/values.js';
import type { Vector } from '../../data/vector.js';
import { type SortColumn, sortIntoGroups } from '../../runtime/sorting/order.js';

export interface Layout {
  /** The row at each position. */
  readonly order: Int32Array;
  /** The position at which each partition starts, then the number of rows. */
  readonly partitions: Int32Array;
  /** The same for each group of peers. */
  readonly peers: Int32Array;
  readonly orderBy: readonly SortColumn[];
}

export interface WindowColumn {
  readonly vector: Vector;
  readonly type: SqlType;
}

export function layOut(rows: number, partitionBy: readonly SortColumn[], orderBy: readonly SortColumn[]): Layout {
  const { order, starts } = sortIntoGroups(rows, [partitionBy, orderBy]);
  return { order, partitions: starts[0], peers: starts[1], orderBy };
}

export function readerOf({ vector, type }: WindowColumn): (row: number) => Value {
  return valueReader(vector, type);
}

/** Visits each partition with the numbers of its groups of peers: from `first` up to, and without, `last`. */
export function forEachPartition({ partitions, peers }: Layout, visit: (first: number, last: number) => void): void {
  for (let partition = 1, first = 0, last = 0; partition < partitions.length; partition++, first = last) {
    while (peers[last] < partitions[partition]) last++;
    visit(first, last);
  }
}

/** `fill`, without its cost of a call into the runtime, which shows when most ranges hold a few rows. */
export function fillRange(target: Int32Array, value: number, from: number, to: number): void {
  for (let at = from; at < to; at++) target[at] = value;
}
