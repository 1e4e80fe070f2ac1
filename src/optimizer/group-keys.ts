/** Uses what is known of keys to make grouping cheaper, or needless. */
import { BIGINT, sameType } from '../expressions/types.js';
import { decomposeWithDefaults, isDecomposable, ZERO } from '../plan/aggregate-calls.js';
import { groupBy, isInline, project, withColumns } from '../plan/build.js';
import {
  and,
  type Column,
  call,
  type Expr,
  fingerprint,
  idsOf,
  ifElse,
  isNull,
  literal,
  not,
  TRUE,
} from '../plan/expr.js';
import type { Aggregate, AggregateCall, Plan } from '../plan/nodes.js';
import type { Planning } from './planning.js';

/** A key that follows from the others is carried along instead of compared. Where they tell all rows apart, no GBA is left. */
export function reduceKeys({ facts, estimator }: Planning, plan: Aggregate): Plan {
  const { input } = plan;
  if (plan.scalar || plan.carried) return plan;
  if (plan.aggregates.every(isDecomposable) && facts.isUnique(input, idsOf(plan.keys))) {
    return project(
      input,
      plan.aggregates.map((aggregate) => ({ column: aggregate.column, expr: overOneRow(aggregate) })),
    );
  }
  estimator.rows(input);
  const burden = (key: Column): number => (key.type.kind === 'text' ? 2 : estimator.statisticsOf(key)?.sorted ? 0 : 1);
  let keys = plan.keys;
  for (const key of plan.keys.toSorted((a, b) => burden(b) - burden(a))) {
    const others = keys.filter((other) => other !== key);
    if (others.length > 0 && facts.determinedBy(input, idsOf(others)).has(key.id)) keys = others;
  }
  return keys === plan.keys ? plan : { ...plan, keys, carried: plan.keys.filter((key) => !keys.includes(key)) };
}

function overOneRow({ name, args, filter = TRUE, column: { type } }: AggregateCall): Expr {
  if (name === 'count') return ifElse(and([filter, ...args.map((arg) => not(isNull(arg)))]), literal(1, BIGINT), ZERO);
  return ifElse(filter, sameType(args[0].type, type) ? args[0] : call('cast', args, type));
}

/** Aggregates over the distinct values of one expression become two GBAs, the first of which removes the duplicates. */
export function splitDistinct(plan: Aggregate): Plan {
  const isDistinct = ({ distinct, name }: AggregateCall): boolean =>
    distinct === true && name !== 'min' && name !== 'max';
  const distinct = plan.aggregates.filter(isDistinct);
  const others = plan.aggregates.filter((aggregate) => !isDistinct(aggregate));
  const inputOf = ({ args: [value], filter }: AggregateCall): Expr => (filter ? ifElse(filter, value) : value);
  const isPlain = ({ args, orderBy }: AggregateCall): boolean =>
    args.length === 1 && !orderBy?.length && args[0].type.kind !== 'interval';
  if (distinct.length === 0 || !distinct.every(isPlain) || !others.every(isDecomposable) || isInline(plan)) return plan;
  if (new Set(distinct.map((aggregate) => fingerprint(inputOf(aggregate)))).size > 1) return plan;

  const { plan: input, columns } = withColumns(plan.input, [inputOf(distinct[0])]);
  const { parts, merges, defaults } = decomposeWithDefaults(others);
  const values = {
    ...groupBy(input, [...plan.keys, ...columns], parts),
    carried: plan.carried?.filter(({ id }) => id !== columns[0].id),
  };
  const aggregates = [...distinct.map(({ column, name }) => ({ column, name, args: columns })), ...merges];
  return project({ ...plan, input: values, aggregates, doomed: undefined }, defaults);
}
