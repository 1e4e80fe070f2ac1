/** Pulls a subquery's correlated predicates out at its top, leaving a plan that reads no outer column. */

import { partition } from '../../data/lists.js';
import { isFloat, sameType } from '../../data/types.js';
import { filter, withColumns } from '../../plan/build.js';
import {
  and,
  type Column,
  type ColumnId,
  type ColumnSet,
  compare,
  conjuncts,
  distinctExprs,
  type Expr,
  readsAny,
  readsOnly,
  substitute,
} from '../../plan/expr.js';
import { asJoinKey } from '../../plan/join-keys.js';
import { hasConstantLimits } from '../../plan/limits.js';
import type { Aggregate, Limit, Plan, Window } from '../../plan/nodes.js';
import { columnIdsOf, freeColumnsOf, isCorrelated, rebind } from '../../plan/properties.js';
import { expressionsOf, mapExpressions } from '../../plan/traverse.js';
import { limitPerGroup, orderOf, withInputOrder } from './per-group.js';

/** For each outer row, the subquery gives the rows of `plan` of which all `terms` are TRUE. */
export interface Lifted {
  readonly plan: Plan;
  readonly terms: readonly Expr[];
}

export function lift(subquery: Plan): Lifted | undefined {
  return liftOut(subquery, freeColumnsOf(subquery));
}

function liftOut(plan: Plan, outer: ColumnSet): Lifted | undefined {
  if (!isCorrelated(plan, outer)) return { plan, terms: [] };
  const isLocal = (node: Plan): boolean => !expressionsOf(node).some((expr) => readsAny(expr, outer));
  switch (plan.kind) {
    case 'sort':
      return liftOut(plan.input, outer);
    case 'filter': {
      const below = liftOut(plan.input, outer);
      return below && withTerms(below, conjuncts(plan.predicate), outer);
    }
    case 'project':
    case 'expand': {
      const below = liftOut(plan.input, outer);
      const node = below && localized({ ...plan, input: below.plan }, below);
      return node && isLocal(node) ? { plan: node, terms: below.terms } : undefined;
    }
    case 'join':
    case 'apply': {
      const left = plan.type === 'full' ? undefined : liftOut(plan.left, outer);
      if (!left) return undefined;
      if (plan.kind === 'join' && plan.type === 'inner') {
        const right = liftOut(plan.right, outer);
        const cross = right && { ...plan, left: left.plan, right: right.plan, condition: and([]) };
        return (
          cross && withTerms({ plan: cross, terms: [...left.terms, ...right.terms] }, conjuncts(plan.condition), outer)
        );
      }
      const right = plan.kind === 'apply' ? rebind(plan.right, equalColumns(left)) : plan.right;
      const node = localized({ ...plan, left: left.plan, right }, left);
      return isLocal(node) && !isCorrelated(right, outer) ? { plan: node, terms: left.terms } : undefined;
    }
    case 'aggregate':
    case 'window':
    case 'limit': {
      const below = liftOut(plan.input, outer);
      const keyed = below && asKeys(below, outer);
      const node = keyed && forEachKey(plan, keyed.plan, keyed.keys);
      const local = node && localized(node, keyed);
      return local && !isCorrelated(local, outer) ? { plan: local, terms: keyed.terms } : undefined;
    }
    default:
      return undefined;
  }
}

/** The operator, done apart for each value of the keys. */
function forEachKey(plan: Aggregate | Window | Limit, input: Plan, keys: readonly Column[]): Plan | undefined {
  switch (plan.kind) {
    case 'aggregate':
      return plan.scalar ? undefined : { ...withInputOrder(plan), input, keys: distinctExprs([...plan.keys, ...keys]) };
    case 'window':
      return { ...plan, input, partitionBy: [...keys, ...plan.partitionBy] };
    case 'limit':
      return hasConstantLimits(plan) ? limitPerGroup({ ...plan, input }, keys, orderOf(plan.input)) : undefined;
  }
}

function withTerms({ plan, terms }: Lifted, added: readonly Expr[], outer: ColumnSet): Lifted {
  const [correlated, local] = partition(added, (term) => readsAny(term, outer));
  return { plan: filter(plan, ...local), terms: [...terms, ...correlated] };
}

/** Outer columns that the terms equate with inner ones, which can then stand in for them. */
function equalColumns({ plan, terms }: Lifted): Map<ColumnId, Column> {
  const equals = new Map<ColumnId, Column>();
  for (const term of terms) {
    const { left, right } = asJoinKey(term, columnIdsOf(plan)) ?? {};
    // Equal floats may still differ, as 0 and -0 do.
    if (left?.kind === 'column' && right?.kind === 'column' && sameType(left.type, right.type) && !isFloat(left.type))
      equals.set(left.id, right);
  }
  return equals;
}

function localized(node: Plan, below: Lifted): Plan {
  const equals = equalColumns(below);
  return mapExpressions(node, (expr) => substitute(expr, equals));
}

/** Gives the inner side of each equality a column. Any other term that reads an inner column cannot be a key. */
function asKeys({ plan, terms }: Lifted, outer: ColumnSet): (Lifted & { keys: Column[] }) | undefined {
  const [outerOnly, mixed] = partition(terms, (term) => readsOnly(term, outer));
  const keys = mixed.flatMap((term) => asJoinKey(term, columnIdsOf(plan)) ?? []);
  if (keys.length < mixed.length) return undefined;
  const keyed = withColumns(
    plan,
    keys.map(({ right }) => right),
    'key',
  );
  const equalities = keys.map(({ left, nullsMatch }, at) =>
    compare(nullsMatch ? 'not_distinct' : '=', left, keyed.columns[at]),
  );
  return { plan: keyed.plan, terms: [...outerOnly, ...equalities], keys: keyed.columns };
}
