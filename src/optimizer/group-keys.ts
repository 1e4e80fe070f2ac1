/** Uses what is known of keys to make grouping cheaper, or needless. */
import { BIGINT, sameType } from '../expressions/types.js';
import { isDecomposable, ZERO } from '../plan/aggregate-calls.js';
import { project } from '../plan/build.js';
import { and, type Column, call, type Expr, idsOf, ifElse, isNull, literal, not, TRUE } from '../plan/expr.js';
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
