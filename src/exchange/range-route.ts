import { orderOfRows } from '../codegen/comparison.js';
import { commonForm, literalForm } from '../codegen/form.js';
import type { Operand } from '../codegen/operand.js';
import { slotAt } from '../codegen/operand.js';
import { arraySlot } from '../codegen/places.js';
import type { Program } from '../codegen/program.js';
import type { SqlType, Value } from '../data/types.js';
import { valueReader, vectorOf } from '../data/values.js';
import { rowComparator } from '../functions/aggregates/buffered.js';
import type { Column } from '../plan/expr.js';
import type { OrderKey } from './arrange.js';
import { Arena } from './buffer-pool.js';
import { batchesOf, layoutOf, pickColumns, type Relation, rowsOf } from './relation.js';
import type { Route } from './routes.js';
import { loadPage } from './spill.js';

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
  sample.sort(rowComparator(orders, 0));
  const splitters = Array.from(
    { length: partitions - 1 },
    (_, at) => sample[Math.floor(((at + 1) * sample.length) / partitions)],
  );
  // Further keys are worth reading only when the first has too few values to cut by.
  const used = new Set(sample.map(([first]) => first)).size > sample.length / 4 ? 1 : keys.length;
  return {
    partitions,
    of(program, current) {
      const cuts = orders.slice(0, used).map(({ type }, key) =>
        constantColumn(
          program,
          splitters.map((row) => row[key]),
          type,
        ),
      );
      const [low, high] = [program.variable('0'), program.variable(program.bind(splitters.length))];
      program.block(`while (${low} < ${high})`, () => {
        const middle = program.let(`(${low} + ${high}) >>> 1`);
        const order = orderOfRows(program, orders.slice(0, used), (key) => [
          cuts[key](middle),
          slotAt(current, keyColumns[key]).read(),
        ]);
        program.line(`if (${order} < 0) ${low} = ${middle} + 1; else ${high} = ${middle};`);
      });
      return low;
    },
  };
}

/** Gives what reads one of the values by its position. */
function constantColumn(program: Program, values: readonly Value[], type: SqlType): (index: string) => Operand {
  const form = commonForm(
    values.map((value) => literalForm(value, type)),
    type,
  );
  const given = [vectorOf(values, type), values.length, layoutOf(form)].map((value) => program.bind(value));
  const column = program.constant(`${program.helper('columnOfPage')}(${given.join(', ')})`);
  return (index) => arraySlot(program, form, `${column}.values`, `${column}.nulls`, index).read();
}
