import { bufferOf, type NumericArray, readWide, sharedArray } from '../../data/vector.js';
import type { StoredColumn } from '../table.js';

/** The rows in ascending order of a column, NULLs last and ties as they came. */
export function clusterOrder(column: StoredColumn, rows: number, isWhole: boolean): Int32Array {
  const { values, nulls, statistics } = column;
  if (values && isWhole && statistics.max - statistics.min < 4 * rows) return countingOrder(column, values, rows);
  const compare = comparer(column);
  const order = sharedArray(Int32Array, rows);
  for (let row = 0; row < rows; row++) order[row] = row;
  return order.sort((a, b) => (nulls && (nulls[a] || nulls[b]) ? nulls[a] - nulls[b] : compare(a, b)) || a - b);
}

function countingOrder({ nulls, statistics }: StoredColumn, values: NumericArray, rows: number): Int32Array {
  const { min, max } = statistics;
  const bucketOf = (row: number): number => (nulls?.[row] ? max + 1 : values[row]) - min;
  const starts = new Int32Array(max - min + 3);
  for (let row = 0; row < rows; row++) starts[bucketOf(row) + 1]++;
  for (let bucket = 1; bucket < starts.length; bucket++) starts[bucket] += starts[bucket - 1];
  const order = sharedArray(Int32Array, rows);
  for (let row = 0; row < rows; row++) order[starts[bucketOf(row)]++] = row;
  return order;
}

function comparer({ values, longs, wide, text }: StoredColumn): (a: number, b: number) => number {
  if (longs) return (a, b) => longs[2 * a + 1] - longs[2 * b + 1] || (longs[2 * a] >>> 0) - (longs[2 * b] >>> 0);
  if (text && !values) {
    const bytes = bufferOf(text.bytes);
    const { offsets } = text;
    return (a, b) => bytes.compare(bytes, offsets[b], offsets[b + 1], offsets[a], offsets[a + 1]);
  }
  const numbers = values as NumericArray;
  const keyOf = (row: number): number | bigint => {
    if (!Number.isNaN(numbers[row])) return numbers[row];
    return wide ? readWide(wide, row) : Infinity;
  };
  return (a, b) => +(keyOf(a) > keyOf(b)) - +(keyOf(a) < keyOf(b));
}
