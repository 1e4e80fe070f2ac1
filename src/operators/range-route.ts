import { boxed } from '../codegen/operand.js';
import { type Route, readColumns } from '../coordinator/exchange.js';
import { batchesOf, pickColumns, type Relation, rowsOf } from '../coordinator/relation.js';
import { Arena } from '../exchange/buffer-pool.js';
import { loadPage } from '../exchange/spill.js';
import type { Value } from '../expressions/types.js';
import type { Column } from '../plan/expr.js';
import { valueReader } from '../storage/values.js';
import type { OrderKey } from '../workers/arrange.js';
import { rowComparator } from '../workers/range-finder.js';

const SAMPLES_A_RANGE = 64;

/** Cuts the rows into ranges of about equal size, by a sample of their sort keys. */
export function rangeRoute(
  relation: Relation,
  columns: readonly Column[],
  keys: readonly OrderKey[],
  partitions: number,
): Route {
  const keyColumns = keys.map(({ position }) => columns[position]);
  const orders = keys.map(({ descending, nullsFirst }, at) => ({ type: keyColumns[at].type, descending, nullsFirst }));
  const step = Math.ceil(rowsOf(relation) / (partitions * SAMPLES_A_RANGE));
  const sample: Value[][] = [];
  let row = 0;
  const positions = keys.map(({ position }) => position);
  for (const page of batchesOf(pickColumns(relation, positions))) {
    const vectors = row < page.rows ? loadPage(page, new Arena()).vectors : [];
    const readers = vectors.map((vector, at) => valueReader(vector, orders[at].type));
    for (; row < page.rows; row += step) sample.push(readers.map((read) => read(row)));
    row -= page.rows;
  }
  sample.sort(rowComparator(orders));
  const splitters = Array.from(
    { length: partitions - 1 },
    (_, at) => sample[Math.floor(((at + 1) * sample.length) / partitions)],
  );
  // Further keys are worth reading only when the first has too few values to cut by.
  const used = new Set(sample.map(([first]) => first)).size > sample.length / 4 ? 1 : keys.length;
  return {
    partitions,
    of(program, current) {
      const find = program.constant(
        `${program.helper('rangeFinder')}(${program.bind(orders.slice(0, used))}, ${program.bind(splitters)})`,
      );
      const values = readColumns(current, keyColumns.slice(0, used)).map((key) => boxed(program, key));
      return `${find}([${values.join(', ')}])`;
    },
  };
}
