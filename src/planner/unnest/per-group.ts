/** What depends on the order of a subquery's rows, done for each binding at once. */
import { BIGINT } from '../../data/types.js';
import { UP_TO_CURRENT_ROW, ZERO } from '../../plan/aggregate-calls.js';
import { filter } from '../../plan/build.js';
import { call, coalesce, compare, type Expr, isNull, newColumn, or } from '../../plan/expr.js';
import type { Aggregate, Limit, Plan, SortKey } from '../../plan/nodes.js';

/** The order that the plan's rows come in. */
export function orderOf(plan: Plan): readonly SortKey[] {
  if (plan.kind === 'sort') return plan.keys;
  return plan.kind === 'filter' || plan.kind === 'project' || plan.kind === 'limit' ? orderOf(plan.input) : [];
}

/** A LIMIT as a filter on row numbers, which start afresh in each partition. */
export function limitPerGroup(
  { input, count, offset }: Limit,
  partitionBy: readonly Expr[],
  orderBy: readonly SortKey[],
): Plan {
  const number = newColumn('row_number', BIGINT);
  const calls = [{ column: number, name: 'row_number', args: [], frame: UP_TO_CURRENT_ROW }];
  const skipped = coalesce(offset, ZERO);
  const place = offset.kind === 'literal' && !offset.value ? number : call('-', [number, skipped], BIGINT);
  const isAmongFirst = or([isNull(count), compare('<=', place, count)]);
  return filter({ kind: 'window', input, partitionBy, orderBy, calls }, compare('>', number, skipped), isAmongFirst);
}

/** `string_agg` over a sorted subquery keeps that order, so it takes over the sort. */
export function withInputOrder(plan: Aggregate): Aggregate {
  const orderBy = orderOf(plan.input);
  const followsInput = ({ name, distinct, orderBy: own }: Aggregate['aggregates'][number]): boolean =>
    name === 'string_agg' && !distinct && !own?.length;
  if (orderBy.length === 0 || !plan.aggregates.some(followsInput)) return plan;
  return { ...plan, aggregates: plan.aggregates.map((call) => (followsInput(call) ? { ...call, orderBy } : call)) };
}
