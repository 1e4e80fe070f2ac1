/** Uses what is known of keys to make grouping cheaper, or needless. */

import { partition } from '../../data/lists.js';
import { BIGINT, sameType } from '../../data/types.js';
import { isDecomposable, readsOfCall, ZERO } from '../../plan/aggregate-calls.js';
import { project } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import {
  and,
  type Column,
  call,
  columnsIn,
  type Expr,
  idsOf,
  ifElse,
  isNull,
  literal,
  not,
  readsOnly,
  TRUE,
} from '../../plan/expr.js';
import type { Aggregate, AggregateCall, Definition, Plan } from '../../plan/nodes.js';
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
  if (keys === plan.keys) return plan;
  // What is computed from the remaining keys alone can wait until there is one row for each group.
  const needless = idsOf(plan.keys.filter((key) => !keys.includes(key)));
  const read = columnsIn(and(plan.aggregates.flatMap(readsOfCall).map(isNull)));
  const canWait = ({ column, expr }: Definition): boolean =>
    needless.has(column.id) && !read.has(column.id) && readsOnly(expr, idsOf(keys)) && !isVolatile(expr);
  const [late, early] = partition(input.kind === 'project' ? input.definitions : [], canWait);
  const carried = plan.keys.filter(({ id }) => needless.has(id) && !late.some(({ column }) => column.id === id));
  return project(
    { ...plan, input: input.kind === 'project' ? project(input.input, early) : input, keys, carried },
    late,
  );
}

function overOneRow({ name, args, filter = TRUE, column: { type } }: AggregateCall): Expr {
  if (name === 'count') return ifElse(and([filter, ...args.map((arg) => not(isNull(arg)))]), literal(1, BIGINT), ZERO);
  return ifElse(filter, sameType(args[0].type, type) ? args[0] : call('cast', args, type));
}
