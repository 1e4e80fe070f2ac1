/**
 * `count`, `sum`, `avg`, `min` and `max` of whole partitions, as a subquery rewritten into a window needs them.
 * Nothing is sorted: the rows are grouped, each group gets a total, and each row is given that of its group.
 */

import { compareFloat } from '../../data/order.js';
import type { NumericArray, Vector } from '../../data/vector.js';
import { groupRows } from '../../runtime/sorting/groups.js';
import type { Groups, SortColumn } from '../../runtime/sorting/order.js';
import { isGrowing, isPlainExtreme, isPlainSum, skippedRows, type WindowAggregate } from './aggregate-call.js';
import { gather, NO_ROW } from './picking.js';
import { finishSums } from './totals.js';

/** For a window without ORDER BY, where all the rows of a partition are peers. */
export function isPartitionTotal(call: WindowAggregate, rows: number): boolean {
  const { unit, end } = call.frame;
  const isWhole = isGrowing(call) && (end.kind === 'unbounded' || (end.kind === 'current' && unit !== 'rows'));
  return isWhole && (call.name === 'count' || isPlainExtreme(call) || isPlainSum(call, rows));
}

export function partitionTotals(
  rows: number,
  keys: readonly SortColumn[],
  calls: readonly WindowAggregate[],
): Vector[] {
  const groups = groupRows(rows, keys);
  return calls.map((call) => gather(totalsOf(groups, call, skippedRows(call, rows)), groups.ids));
}

function totalsOf(groups: Groups, call: WindowAggregate, skipped: Uint8Array | undefined): Vector {
  if (call.name === 'count') return { values: countsOf(groups, skipped) };
  const [{ vector }] = call.args;
  const values = vector.values as NumericArray;
  if (isPlainExtreme(call)) return gather(vector, bestRows(groups, values, skipped, call.name === 'min' ? -1 : 1));
  return finishSums(call, sumsOf(groups, values, skipped), countsOf(groups, skipped));
}

function countsOf({ ids, count }: Groups, skipped: Uint8Array | undefined): Float64Array {
  const counts = new Float64Array(count);
  for (let row = 0; row < ids.length; row++) if (!skipped?.[row]) counts[ids[row]]++;
  return counts;
}

function sumsOf({ ids, count }: Groups, values: NumericArray, skipped: Uint8Array | undefined): Float64Array {
  const sums = new Float64Array(count);
  for (let row = 0; row < ids.length; row++) if (!skipped?.[row]) sums[ids[row]] += values[row];
  return sums;
}

function bestRows(
  { ids, count }: Groups,
  values: NumericArray,
  skipped: Uint8Array | undefined,
  sign: number,
): Int32Array {
  const rows = new Int32Array(count).fill(NO_ROW);
  const best = new Float64Array(count);
  for (let row = 0; row < ids.length; row++) {
    const id = ids[row];
    if (skipped?.[row] || (rows[id] !== NO_ROW && sign * compareFloat(values[row], best[id]) < 0)) continue;
    rows[id] = row;
    best[id] = values[row];
  }
  return rows;
}
