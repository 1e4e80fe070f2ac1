/** Windows of which only the first few rows of each partition are wanted. */

import { ordinalRange } from '../codegen/form.js';
import { pack, packingOf } from '../codegen/keys.js';
import { allOf, extendRow, literalOperand, negated, readColumns, slotAt, slotOf, stored } from '../codegen/operand.js';
import type { Stream } from '../exchange/stream.js';
import { fuse } from '../exchange/stream.js';
import { groupBy } from '../plan/build.js';
import type { Column } from '../plan/expr.js';
import { idsOf } from '../plan/expr.js';
import type { Window } from '../plan/nodes.js';
import { groupStream } from './aggregate/aggregate.js';
import type { ComputedInputs } from './computed-inputs.js';
import type { Execution } from './execution.js';

/** The best values are kept in order by shifting, which suits this many. */
const MOST_PLACES = 16;
const ROWS_A_PLACE = 4;
const MOST_CELLS = 2 ** 22;

/** Each partition is a group, which holds its first row so far. Nothing is sorted. */
export async function firstRows(
  execution: Execution,
  plan: Window,
  inputs: ComputedInputs,
  stream: Stream,
  keys: readonly Column[],
): Promise<Stream> {
  const carried = inputs.columns.filter(({ id }) => !idsOf(keys).has(id));
  const firstBy = plan.orderBy
    .map((key) => ({ ...key, expr: inputs.columnOf(key.expr) }))
    .filter(({ expr }) => carried.includes(expr));
  const firsts = await groupStream(
    execution,
    plan,
    { ...groupBy(plan.input, keys), carried, firstBy },
    stream,
    inputs.columns,
  );
  const [{ column }] = plan.calls;
  return fuse(firsts, (program, row, consume) =>
    consume(extendRow(row, [column], [slotOf(literalOperand(program, 1, column.type))])),
  );
}

/**
 * Drops, before they are exchanged and sorted, the rows whose first key is behind that of `limit` earlier rows of their
 * partition. A NULL or a NaN is never dropped, and counts against no other row.
 */
export function dropOutranked(
  { estimator, scheduler }: Execution,
  { limit, input, orderBy: [first] }: Window,
  inputs: ComputedInputs,
  stream: Stream,
  keys: readonly Column[],
): Stream {
  if (!limit || limit > MOST_PLACES || !first) return stream;
  return fuse(stream, (program, row, consume) => {
    const slot = slotAt(row, inputs.columnOf(first.expr));
    const packing = packingOf(
      keys.map((key) => slotAt(row, key).form),
      () => true,
    );
    const affordable = Math.min(MOST_CELLS, scheduler.rowsThatFit, estimator.rows(input) / ROWS_A_PLACE);
    if (!packing || packing.size * limit > affordable || (!ordinalRange(slot.form) && slot.form.kind !== 'float'))
      return consume(row);
    const best = program.constant(`task.scratch(Float64Array, ${program.bind(packing.size * limit)}).fill(Infinity)`);
    const key = slot.read();
    const value = program.let(first.descending ? `0 - ${stored(key)}` : stored(key));
    const start = program.let(`${pack(program, packing, readColumns(row, keys))} * ${program.bind(limit)}`);
    const at = program.variable(`${start} + ${program.bind(limit - 1)}`);
    program.when(`${key.isNull} || !(${value} > ${best}[${at}])`, () => {
      program.when(allOf([negated(key.isNull), `${value} < ${best}[${at}]`]), () => {
        program.line(
          `for (; ${at} > ${start} && ${best}[${at} - 1] > ${value}; ${at}--) ${best}[${at}] = ${best}[${at} - 1];`,
        );
        program.line(`${best}[${at}] = ${value};`);
      });
      consume(row);
    });
  });
}
