/** Predicates at a join or an Apply: which side they may go to, and how they make the join itself simpler. */

import { partition } from '../../data/lists.js';
import { filter, ONE_ROW, project } from '../../plan/build.js';
import { rejectsNulls } from '../../plan/effects.js';
import {
  and,
  type Column,
  conjuncts,
  type Expr,
  FALSE,
  isCall,
  isTrue,
  readsAny,
  readsOnly,
  TRUE,
} from '../../plan/expr.js';
import type { Apply, Join, Plan } from '../../plan/nodes.js';
import { columnIdsOf, hasExactlyOneRow } from '../../plan/properties.js';
import { carriedTo, weakenedTo } from './implied-terms.js';
import type { Planning } from './planning.js';
import { isMovable } from './planning.js';

import { simplify } from './simplify.js';

type PushDown = (planning: Planning, plan: Plan, terms?: readonly Expr[]) => Plan;

export function pushIntoJoin(planning: Planning, plan: Join | Apply, terms: readonly Expr[], pushDown: PushDown): Plan {
  const simpler = useMark(planning, plan, terms) ?? dropPadding(planning, plan, terms);
  if (simpler) return pushDown(planning, simpler, terms);
  if (plan.type === 'full')
    return filter({ ...plan, left: pushDown(planning, plan.left), right: pushDown(planning, plan.right) }, ...terms);
  if (plan.kind === 'join' && plan.type === 'inner' && (plan.left === ONE_ROW || plan.right === ONE_ROW)) {
    return pushDown(planning, plan.left === ONE_ROW ? plan.right : plan.left, [plan.condition, ...terms]);
  }

  const [leftIds, rightIds] = [columnIdsOf(plan.left), columnIdsOf(plan.right)];
  const isForLeft = (term: Expr): boolean =>
    isMovable(planning, term) && !readsAny(term, { has: (id) => rightIds.has(id) || id === plan.mark?.id });
  const isForRight = (term: Expr): boolean =>
    isMovable(planning, term) && readsAny(term, rightIds) && readsOnly(term, rightIds);
  const isInnerJoin = plan.kind === 'join' && plan.type === 'inner';
  const own = conjuncts(simplify(and([plan.condition, ...(isInnerJoin ? terms : [])])));
  const dropsUnmatched = plan.type === 'inner' || plan.type === 'semi';

  const [fromAbove, above] = partition(isInnerJoin ? [] : terms, isForLeft);
  const [fromOwn, rest] = partition(own, (term) => dropsUnmatched && isForLeft(term));
  const [toRight, condition] = partition(rest, isForRight);
  const toLeft = [...fromAbove, ...fromOwn];
  const known = [...toLeft, ...toRight];
  const left = dropsUnmatched
    ? [...toLeft, ...carriedTo(leftIds, condition, known), ...condition.flatMap((term) => weakenedTo(leftIds, term))]
    : toLeft;
  const right = [
    ...toRight,
    ...carriedTo(rightIds, condition, known),
    ...condition.flatMap((term) => weakenedTo(rightIds, term)),
  ];
  const sides = { left: pushDown(planning, plan.left, left), right: pushDown(planning, plan.right, right) };
  return filter({ ...plan, ...sides, condition: and(condition) }, ...above);
}

/** A mark that must be TRUE makes a semi join; one that must be FALSE, and is never NULL, an anti join. */
function useMark({ facts }: Planning, plan: Join | Apply, terms: readonly Expr[]): Plan | undefined {
  const { mark, test } = plan;
  if (!mark || (plan.kind === 'apply' && plan.guard)) return undefined;
  const isMark = (term: Expr): boolean => term.kind === 'column' && term.id === mark.id;
  const untested = { ...plan, condition: and([plan.condition, test ?? TRUE]), test: undefined };
  const decided = (type: 'semi' | 'anti', value: Expr): Plan =>
    project({ ...untested, type, mark: undefined }, [{ column: mark as Column, expr: value }]);
  if (terms.some(isMark)) return decided('semi', TRUE);
  if (test) return facts.isNullable(test, plan.left, plan.right) ? undefined : untested;
  return terms.some((term) => isCall(term, 'not') && isMark(term.args[0])) ? decided('anti', FALSE) : undefined;
}

/** An outer join need not pad rows that a predicate above it rejects. */
function dropPadding({ facts }: Planning, plan: Join | Apply, terms: readonly Expr[]): Plan | undefined {
  if (plan.kind === 'apply' && plan.guard) return undefined;
  const rejects = (side: Plan): boolean => terms.some((term) => rejectsNulls(term, columnIdsOf(side)));
  switch (plan.type) {
    case 'single':
      if (plan.kind === 'join' && isTrue(plan.condition) && hasExactlyOneRow(plan.right))
        return { ...plan, type: 'inner' };
      return plan.kind === 'join' && facts.hasAtMostOnePartner(plan) ? { ...plan, type: 'left' } : undefined;
    case 'left':
      return rejects(plan.right) ? { ...plan, type: 'inner' } : undefined;
    case 'full':
      if (rejects(plan.left)) return { ...plan, type: 'left' };
      return rejects(plan.right) ? { ...plan, type: 'left', left: plan.right, right: plan.left } : undefined;
    default:
      return undefined;
  }
}
