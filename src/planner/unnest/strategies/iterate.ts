/**
 * iterate (Galindo-Legaria §2; Rao and Ross). Keeps the Apply, and makes its subquery one pipeline that starts at the
 * outer row. Where many outer rows share a binding, it runs once for each distinct one.
 *
 *   Apply                      Apply
 *     L                          L
 *     GBA             =>         GBA
 *       Filter r = l               Join l = r
 *         R                          the outer row
 *                                    R
 *
 * This is evaluation row by row, so NULLs, duplicates and empty input take care of themselves.
 *
 * reuse-invariants: a part that reads no outer column becomes the right side of a join, and so is computed and hashed
 * once. The outer row is a relation like any other to the join order.
 */

import { BINDING, filter, join, ONE_ROW } from '../../../plan/build.js';
import { and, columnsIn, substitute } from '../../../plan/expr.js';
import { hasConstantLimits } from '../../../plan/limits.js';
import type { Apply, Join, Plan } from '../../../plan/nodes.js';
import { columnIdsOf, freeColumnsOf, isClosed, rebind } from '../../../plan/properties.js';
import { mapExpressions } from '../../../plan/traverse.js';
import type { Notes, Planning } from '../../optimizer/planning.js';
import { lift } from '../lift.js';
import { orderOf } from '../per-group.js';
import { asJoins, plainJoin } from './group-first.js';
import { MagicSet, sameBinding } from './magic-set.js';
import type { Unnest } from './strategy.js';

/** Setting the distinct bindings aside pays from this many outer rows for each. */
const ROWS_A_BINDING = 4;

export const iterate: Unnest = (planning, { apply }, notes) => {
  const looped = inLoop(apply, notes);
  return looped && oncePerBinding(planning, looped);
};

function inLoop(apply: Apply, notes: Notes): Apply | undefined {
  const right = apply.type === 'left' ? undefined : pipelined(filter(apply.right, apply.condition), notes);
  return right && { ...apply, right, condition: and([]) };
}

function oncePerBinding({ estimator }: Planning, apply: Apply): Plan {
  const read = columnsIn(apply.test ?? apply.condition, new Map(freeColumnsOf(apply.right)));
  const outer = [...read.values()].filter(({ id }) => columnIdsOf(apply.left).has(id));
  if (estimator.rows(apply.left) < ROWS_A_BINDING * estimator.groups(apply.left, outer)) return apply;
  const set = new MagicSet(apply.left, outer);
  const distinct = set.use();
  const names = set.namesIn(distinct);
  const answers = mapExpressions({ ...apply, left: distinct.plan, right: rebind(apply.right, names) }, (expr) =>
    substitute(expr, names),
  );
  return join('inner', set.outerRows, answers, sameBinding(outer, distinct.binding));
}

/** The plan as one pipeline that starts at the outer row. Undefined when it would have to gather rows. */
function pipelined(plan: Plan, notes: Notes): Plan | undefined {
  if (plan === ONE_ROW) return BINDING;
  if (isClosed(plan)) return join('inner', BINDING, plan);
  const stepwise = stepByStep(plan, notes);
  if (stepwise) return stepwise;
  const lifted = lift(plan);
  return lifted && join('inner', BINDING, lifted.plan, and(lifted.terms));
}

function stepByStep(plan: Plan, notes: Notes): Plan | undefined {
  if (plan.kind === 'join' || plan.kind === 'apply') return throughJoin(plan, notes);
  const isStep =
    plan.kind === 'filter' ||
    plan.kind === 'project' ||
    plan.kind === 'expand' ||
    (plan.kind === 'aggregate' && plan.scalar) ||
    (plan.kind === 'limit' && hasConstantLimits(plan));
  if (!isStep || orderOf(plan.input).length > 0) return undefined;
  const input = pipelined(plan.input, notes);
  return input && { ...plan, input };
}

function throughJoin(plan: Join | Apply, notes: Notes): Plan | undefined {
  const left = plan.type === 'full' ? undefined : pipelined(plan.left, notes);
  if (!left) return undefined;
  const apply: Apply = { ...plan, kind: 'apply', left };
  if (plan.kind === 'apply') notes.settle(plan, 'iterate');
  if (isClosed(plan.right)) return plainJoin(apply);
  return (plan.kind === 'join' ? asJoins(apply) : undefined) ?? inLoop(apply, notes) ?? asJoins(apply);
}
