/**
 * Group-by-aggregate (GBA). Rows are hashed to the workers by their keys, unless those of a group are together already.
 *
 * group-by-pushdown (Bellamkonda §2.4): each producer aggregates its own rows first, and only groups cross.
 *
 *   GBA                       GBA, merging
 *     exchange        =>        exchange
 *       rows                      GBA, partial
 *                                   rows
 *
 * NULL keys form a group like any other. A partial result over no values is NULL, or 0 for a count, so merging skips
 * it. DISTINCT and ordered aggregates keep all their values, which nothing shrinks, so their rows cross as they are.
 */

import { magnitude } from '../../codegen/form.js';
import { readRelation } from '../../exchange/read-rows.js';
import { concatenate, largestPartition, type Relation, rowsOf } from '../../exchange/relation.js';
import { hashRoute } from '../../exchange/routes.js';
import { indivisible, type Stream, unordered } from '../../exchange/stream.js';
import { collect } from '../../exchange/write-rows.js';
import { hasSmallState } from '../../functions/aggregates/accumulator.js';
import { isWrittenOut, signatureOfAggregate } from '../../plan/aggregate-calls.js';
import { type Column, columnsIn, idsOf, newColumn } from '../../plan/expr.js';
import type { Aggregate, AggregateCall, Plan } from '../../plan/nodes.js';
import { readsOf } from '../../plan/properties.js';
import { isEnabled, isForced } from '../../plan/techniques.js';
import type { Demand } from '../demand.js';
import { demandOn } from '../demand.js';
import type { Execution } from '../execution.js';
import { partitionsFor } from '../partition-count.js';
import { openBranch } from '../union.js';
import { constantFraction } from './accumulators.js';
import { foldPartial, foldRow, partialTypeOf } from './folds.js';
import { type Grouping, groupInline, groupRows } from './grouping.js';

/** A producer's table holds this many pages of groups, so that it stays in the cache and just under a power of two. */
const PARTIAL_PAGES = 3.9;
/** The coordinator combines no more partial totals than this; beyond it, a worker does. */
const MOST_TOTALS = 10_000;

/** A GBA, or another operator that is run as one. */
type Groups = Aggregate & Pick<Grouping, 'firstBy'>;

export async function openAggregate(execution: Execution, whole: Aggregate, demand: Demand): Promise<Stream> {
  const plan = demanded(whole, demand);
  const handedOn = idsOf([...plan.keys, ...(plan.carried ?? [])]);
  const filters = demand.filters.filter(({ columns }) => demand.inline || columns.every(({ id }) => handedOn.has(id)));
  const below = demandOn(plan.input, { columns: [], filters, inline: demand.inline }, readsOf(plan));
  const { input } = plan;
  if (input.kind === 'union') {
    const producers = input.branches.map((branch) => () => openBranch(execution, input, branch, below, whole));
    return groupAcrossExchange(execution, whole, plan, producers, below.columns);
  }
  const stream = await execution.input(input, below, whole);
  if (demand.inline) return groupInline(stream, groupingOf(plan));
  return groupStream(execution, whole, plan, stream, below.columns);
}

export async function groupStream(
  execution: Execution,
  operator: Plan,
  plan: Groups,
  stream: Stream,
  inputColumns: readonly Column[],
): Promise<Stream> {
  const inRuns = alignRuns(stream, plan.keys);
  if (inRuns) return groupRows(inRuns, groupingOf(plan), { kind: 'runs' });
  if (execution.scheduler.isSmall(stream) && !plan.totals && !isForced(execution.options, 'group-by-pushdown')) {
    const placement = { kind: 'anywhere', capacity: stream.maxRows + 1, expectedRows: stream.maxRows } as const;
    return groupRows(indivisible(stream), groupingOf(plan), placement);
  }
  return groupAcrossExchange(execution, operator, plan, [async () => stream], inputColumns);
}

function demanded(plan: Aggregate, demand: Demand): Aggregate {
  const wanted = plan.doomed ? columnsIn(plan.doomed) : new Map();
  for (const column of demand.columns) wanted.set(column.id, column);
  const aggregates = plan.aggregates.filter(({ column }) => wanted.has(column.id));
  return { ...plan, aggregates, carried: plan.carried?.filter(({ id }) => wanted.has(id)) };
}

function groupingOf({ keys, carried = [], aggregates, scalar, doomed, firstBy }: Groups): Grouping {
  const fold: Grouping['fold'] = (folding, row) => aggregates.map((call) => foldRow(folding, call, row));
  return {
    keys,
    carried,
    results: aggregates.map(({ column }) => column),
    scalar,
    isPartial: false,
    doomed,
    firstBy,
    fold,
  };
}

/** The stream, with lanes that part between groups, if the rows of each group follow one another. */
function alignRuns(stream: Stream, keys: readonly Column[]): Stream | undefined {
  if (keys.length === 0 || !keys.every(({ id }) => stream.contiguous.has(id))) return undefined;
  const { source } = stream;
  const sorted = keys.map(({ id }) => stream.contiguous.get(id));
  if (source.kind !== 'table' || sorted.includes(undefined) || sorted.includes(source.unbroken)) return stream;
  return source.unbroken ? undefined : { ...stream, source: { ...source, unbroken: sorted[0] } };
}

async function groupAcrossExchange(
  execution: Execution,
  operator: Plan,
  plan: Groups,
  producers: readonly (() => Promise<Stream>)[],
  inputColumns: readonly Column[],
): Promise<Stream> {
  const { scheduler, estimator } = execution;
  const { keys, aggregates, scalar } = plan;
  const isPercentile = (call: AggregateCall): boolean => constantFraction(call) !== undefined;
  const shrinks =
    (scalar && !aggregates.some(isPercentile)) ||
    aggregates.every((call) => isWrittenOut(call) || hasSmallState(signatureOfAggregate(call)));
  const pushesDown = plan.totals || (shrinks && isEnabled(execution.options, 'group-by-pushdown'));
  if (pushesDown && !plan.totals) execution.state.rules.add('group-by-pushdown');

  const grouping = groupingOf(plan);
  const partials = aggregates.map((call) => ({
    column: isWrittenOut(call) ? call.column : newColumn(call.name, partialTypeOf(call)),
    bound: 0,
  }));
  const partial: Grouping = {
    ...grouping,
    results: partials.map(({ column }) => column),
    isPartial: true,
    doomed: aggregates.every(isWrittenOut) ? plan.doomed : undefined,
    fold: (folding, row) =>
      grouping.fold(folding, row).map((result, at) => {
        let isCounted = false;
        return () => {
          const operand = result();
          if (!isCounted) partials[at].bound += operand.form.kind === 'integer' ? magnitude(operand.form) : Infinity;
          isCounted = true;
          return operand;
        };
      }),
  };
  const columns = pushesDown ? [...keys, ...grouping.carried, ...partial.results] : inputColumns;
  const expectedRows = estimator.rows(plan.input);
  const crossing = pushesDown
    ? Math.min(expectedRows, estimator.rows(operator) * scheduler.lanesForWork(expectedRows))
    : expectedRows;
  const route =
    keys.length > 0 && !plan.totals ? hashRoute(keys, partitionsFor(execution, crossing), producers.length) : undefined;

  const relations: Relation[] = [];
  for (const open of producers) {
    const rows = await open();
    const stream = aggregates.every(isWrittenOut) && !plan.firstBy ? unordered(rows) : rows;
    const capacity = Math.min(
      Math.ceil(PARTIAL_PAGES * scheduler.tuning.pageRows),
      stream.maxRows + 1,
      Math.ceil(scheduler.rowsThatFit / 2),
    );
    const placement = {
      kind: 'anywhere',
      capacity,
      expectedRows: Math.min(expectedRows, stream.maxRows, scheduler.rowsThatFit),
    } as const;
    const sent = pushesDown ? execution.named(groupRows(stream, partial, placement), operator) : stream;
    relations.push(await collect(scheduler, sent, columns, { route }));
  }
  const relation = concatenate(
    relations,
    columns.map(({ type }) => type),
  );

  const merge: Grouping['fold'] = (folding, row) =>
    aggregates.map((call, at) => foldPartial(folding, call, partials[at], row));
  const placement = {
    kind: 'partition',
    capacity: largestPartition(relation) + 1,
    expectedRows: Math.min(rowsOf(relation), scheduler.rowsThatFit),
  } as const;
  const consumer = pushesDown ? { ...grouping, fold: merge } : grouping;
  const groups = groupRows(readRelation(relation, columns, { keyed: true }), consumer, placement);
  if (!plan.totals) return groups;
  const outputs = [...keys, ...grouping.carried, ...grouping.results];
  return readRelation(
    await collect(scheduler, groups, outputs, { onCoordinator: rowsOf(relation) <= MOST_TOTALS }),
    outputs,
  );
}
