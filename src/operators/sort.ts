/**
 * Sort and top-N. A large sort goes through a range exchange, so that each worker sorts one range and their outputs
 * follow one another. For top-N each worker keeps its own best rows, and one worker picks among those.
 */

import { orderOfRows } from '../codegen/comparison.js';
import { EMPTY_ROW, readColumns, slotAt } from '../codegen/operand.js';
import type { OrderKey } from '../exchange/arrange.js';
import { rangeRoute } from '../exchange/range-route.js';
import { emitReading, readRelation } from '../exchange/read-rows.js';
import { layoutOf, type Relation, rowsOf } from '../exchange/relation.js';
import { fuse, indivisible, type Stream } from '../exchange/stream.js';
import { collect, writeRow } from '../exchange/write-rows.js';
import type { Sort, SortKey } from '../plan/nodes.js';
import { ArrayState, keep } from './aggregate/state.js';
import { ComputedInputs } from './computed-inputs.js';
import type { Demand } from './demand.js';
import { demandOn } from './demand.js';
import type { Execution } from './execution.js';

const MOST_RANGES = 1024;
/** Up to this many wanted rows, a worker tracks the bound that a row must beat. */
const MOST_BOUNDED_ROWS = 10_000;
/** A row costs about this many rows' work to sort. */
const SORT_WEIGHT = 2;

export async function openSort(execution: Execution, plan: Sort, demand: Demand, limit = Infinity): Promise<Stream> {
  const { scheduler } = execution;
  const exprs = plan.keys.map(({ expr }) => expr);
  const inputs = new ComputedInputs(exprs, demand.columns);
  const { columns } = inputs;

  let stream = inputs.addTo(await execution.input(plan.input, demandOn(plan.input, demand, exprs), plan));
  if (limit <= MOST_BOUNDED_ROWS && limit < stream.maxRows) stream = dropBeaten(stream, inputs, plan.keys, limit);

  const keys = plan.keys.map(({ expr, ...order }) => ({ ...order, position: inputs.positionOf(expr) }));
  if (scheduler.isSmall(stream)) return sortInPlace(stream, inputs, keys, limit);
  const sorted = (relation: Relation, keyed: boolean): Stream => {
    const arrangement = {
      kind: 'sort',
      inputs: inputs.describe(relation.forms),
      keys,
      limit: limit < rowsOf(relation) ? limit : undefined,
    } as const;
    return { ...readRelation(relation, columns, { keyed, arranged: { arrangement, added: [] } }), weight: SORT_WEIGHT };
  };
  const relation = await collect(scheduler, stream, columns);
  const lanes = scheduler.lanesForWork(rowsOf(relation));
  const partitions = Math.max(lanes, Math.ceil(rowsOf(relation) / scheduler.rowsThatFit));
  if (partitions === 1) return sorted(relation, true);
  if (partitions === lanes && limit * lanes < rowsOf(relation)) {
    const best = execution.named(sorted(relation, false), plan);
    return sorted(await collect(scheduler, best, columns), true);
  }
  const route = rangeRoute(relation, columns, keys, Math.min(partitions, MOST_RANGES));
  const ranges = await collect(scheduler, execution.named(readRelation(relation, columns), plan), columns, { route });
  return sorted(ranges, true);
}

/** A few rows are sorted by the task that makes them, at its end, which saves a stage. */
function sortInPlace(input: Stream, inputs: ComputedInputs, keys: readonly OrderKey[], limit: number): Stream {
  return fuse({ ...indivisible(input), contiguous: new Map() }, (program, row, consume) => {
    const operands = readColumns(row, inputs.columns);
    const forms = operands.map(({ form }) => form);
    const { writer } = writeRow(program, row, operands, {
      pageRows: input.maxRows,
      maxRows: input.maxRows,
      isKept: true,
    });
    const arrangement = {
      kind: 'sort',
      inputs: inputs.describe(forms),
      keys,
      limit: limit < input.maxRows ? limit : undefined,
    };
    const how = `${program.bind(forms.map(layoutOf))}, ${program.bind(arrangement)}`;
    const drain = program.name('drain');
    program.at(
      'finish',
      `${drain}(${program.helper('arrange')}(${writer}.finish().partitions[0], ${how}, task.working));`,
    );
    program.routine(drain, '{ columns, order }, from = 0, to = order.length', () =>
      emitReading(program, EMPTY_ROW, inputs.columns, forms, true, consume),
    );
  });
}

/** Drops the rows that `limit` earlier rows beat or tie with, before their other columns are read. */
function dropBeaten(input: Stream, inputs: ComputedInputs, keys: readonly SortKey[], limit: number): Stream {
  return fuse(input, (program, row, consume) => {
    const best = new ArrayState(program, Math.max(1, limit));
    const slots = keys.map(({ expr }) => slotAt(row, inputs.columnOf(expr)));
    const kept = slots.map((slot) => keep(program, best, slot));
    const top = program.constant(`new ${program.helper('TopRows')}(${program.bind(best.capacity)})`);
    const compare = program.name('compare');
    program.routine(compare, 'a, b', () => {
      program.line(`return ${orderOfRows(program, keys, (at) => [kept[at].readAt('a'), kept[at].readAt('b')])};`);
    });
    program.labelled((beaten) => {
      program.line(`const ${best.slot} = ${top}.slot;`);
      program.when(`${top}.isFull`, () => {
        const order = orderOfRows(program, keys, (at) => [slots[at].read(), kept[at].read()]);
        program.line(`if (${order} >= 0) break ${beaten};`);
      });
      for (const [at, { assign }] of kept.entries()) assign(slots[at].read());
      program.line(`${top}.taken(${compare});`);
      consume(row);
    });
  });
}
