/**
 * split-correlation (Brantner). A correlation under OR cannot be hashed, but each of its disjuncts can.
 *
 *   count(*) of R where k = l OR p     =>     count(*) of R where p
 *                                           + count(*) of R where k = l and p is not TRUE
 *
 * Each part leaves out the rows of those before it, so no row counts twice. "Not TRUE" keeps the rows for which p is
 * NULL, which NOT p would lose. An empty part gives 0 or NULL, and the merge skips both.
 */

import { partition } from '../../../data/lists.js';
import { isDecomposable, substituteInCall } from '../../../plan/aggregate-calls.js';
import { filter, project, scalarAggregate } from '../../../plan/build.js';
import { isVolatile } from '../../../plan/effects.js';
import {
  call,
  coalesce,
  compare,
  conjuncts,
  disjuncts,
  type Expr,
  holds,
  ifElse,
  isCall,
  not,
  or,
  readsOnly,
  substitute,
  twinOf,
} from '../../../plan/expr.js';
import { asJoinKey } from '../../../plan/join-keys.js';
import type { AggregateCall, Plan } from '../../../plan/nodes.js';
import { columnIdsOf } from '../../../plan/properties.js';
import { anotherUse } from '../../../plan/reuse.js';
import { applyAggregate, asAggregate, isSubquery, withOutcome } from '../as-aggregate.js';
import { lift } from '../lift.js';
import type { Rewrite } from './rewrite.js';

const MOST_PARTS = 8;

export const splitCorrelation: Rewrite = {
  technique: 'split-correlation',
  apply(node) {
    const block = isSubquery(node) ? asAggregate(node) : undefined;
    const calls = block?.aggregate.aggregates ?? [];
    const lifted =
      block && calls.every((own) => isDecomposable(own) && own.column.type.kind !== 'interval')
        ? lift(block.aggregate.input)
        : undefined;
    if (!block || !lifted || !isSubquery(node)) return undefined;
    const inner = columnIdsOf(lifted.plan);
    const isLocal = (term: Expr): boolean => readsOnly(term, inner);
    const isHashable = (term: Expr): boolean => isLocal(term) || conjuncts(term).some((part) => asJoinKey(part, inner));
    const split = lifted.terms.find(
      (term) =>
        isCall(term, 'or') && term.args.length <= MOST_PARTS && term.args.every(isHashable) && !isVolatile(term),
    );
    if (!split) return undefined;

    const [local, correlated] = partition(disjuncts(split), isLocal);
    const cases = [...(local.length > 0 ? [or(local)] : []), ...correlated];
    const parts = cases.map((own, at) => {
      const { plan, names } = anotherUse(lifted.plan);
      const terms = [
        ...lifted.terms.filter((term) => term !== split),
        own,
        ...cases.slice(0, at).map((earlier) => not(holds(earlier))),
      ];
      const partial = calls.map((whole) => ({ ...substituteInCall(whole, names), column: twinOf(whole.column) }));
      return scalarAggregate(filter(plan, ...terms.map((term) => substitute(term, names))), partial);
    });
    const applied = parts.reduce<Plan>((left, part) => applyAggregate(node, left, part), node.left);
    const merged = calls.map((whole, at) => ({ whole, values: parts.map((part): Expr => part.aggregates[at].column) }));
    return withOutcome(
      merged.reduce((input, { whole, values }) => merge(input, whole, values), applied),
      block,
    );
  },
};

function merge(input: Plan, whole: AggregateCall, [a, b, ...rest]: readonly Expr[]): Plan {
  const { name, column } = whole;
  const both =
    name === 'min' || name === 'max'
      ? ifElse(compare(name === 'min' ? '<' : '>', b, a), b, a)
      : call('+', [a, b], column.type);
  const result = rest.length === 0 ? column : twinOf(column);
  const plan = project(input, [{ column: result, expr: coalesce(both, coalesce(a, b)) }]);
  return rest.length === 0 ? plan : merge(plan, whole, [result, ...rest]);
}
