/**
 * magic (Galindo-Legaria §5; Neumann and Kemper). Computes the subquery for all distinct bindings at once, and looks
 * each outer row up in the result. It is valid for every query.
 *
 *   Apply                  Join l ≡ d
 *     L            =>        L
 *     R(l)                   R(d), with D = distinct l of L joined in at its leaves
 *
 * D has no duplicates, so R keeps its own; ≡ takes NULL for equal to NULL.
 *
 * pass-through (Jou): filters and projections over an aggregate read no table, so they pass the binding on without a
 * join of their own, and a binding without rows gets its COUNT from a default at the lookup, not from a join with D.
 */

import { partition } from '../../../data/lists.js';
import { withEmptyDefaults } from '../../../plan/aggregate-calls.js';
import { filter, join, project } from '../../../plan/build.js';
import { and, conjuncts, readsAny, TRUE } from '../../../plan/expr.js';
import { columnIdsOf, freeColumnsOf } from '../../../plan/properties.js';
import { scalarAggregateOf } from '../as-aggregate.js';
import { plainJoin } from './group-first.js';
import { MagicPush } from './magic-push.js';
import { MagicSet, sameBinding } from './magic-set.js';
import type { Unnest } from './strategy.js';

export const magic: Unnest = (planning, { apply }, notes) => {
  const { left, guard = TRUE } = apply;
  const [inside, outside] = partition(conjuncts(apply.condition), (term) => readsAny(term, columnIdsOf(apply.right)));
  const right = filter(apply.right, ...inside);
  const outer = [...freeColumnsOf(right).values()].filter(({ id }) => columnIdsOf(left).has(id));
  const set = new MagicSet(left, outer, guard);
  const push = new MagicPush(planning, set, notes, magic);

  const scalar = planning.allows('pass-through') ? scalarAggregateOf(apply) : undefined;
  if (scalar) {
    const { aggregate, defaults } = withEmptyDefaults(scalar);
    const { plan, binding } = push.into(aggregate, true);
    notes.rules.add('pass-through');
    return project(join('left', set.outerRows, plan, sameBinding(outer, binding)), defaults);
  }
  const { plan, binding } = push.into(right);
  return {
    ...plainJoin(apply),
    left: set.outerRows,
    right: plan,
    condition: and([guard, ...outside, sameBinding(outer, binding)]),
  };
};
