/** Finds two subqueries of one block that read the same tables under the same correlation. */

import { partition } from '../../../data/lists.js';
import { onlyWhere, substituteInCall } from '../../../plan/aggregate-calls.js';
import { scalarAggregate } from '../../../plan/build.js';
import { canFail } from '../../../plan/effects.js';
import { and, type Column, type ColumnId, type Expr, readsAny } from '../../../plan/expr.js';
import type { Apply, Plan } from '../../../plan/nodes.js';
import { columnIdsOf, freeColumnsOf, isClosed } from '../../../plan/properties.js';
import { childrenOf, mapChildren } from '../../../plan/traverse.js';
import { applyAggregate, asAggregate, isSubquery, withOutcome } from '../as-aggregate.js';
import { alignments, impliedBy, type JoinBlock, joinBlockOf, planOf } from './join-block.js';

/** The subqueries that a chain of filters, projections and Applies holds, from the top down. */
export function subqueriesIn(plan: Plan): Apply[] {
  if (plan.kind === 'filter' || plan.kind === 'project') return subqueriesIn(plan.input);
  return isSubquery(plan) ? [plan, ...subqueriesIn(plan.left)] : [];
}

export function replaceInChain(chain: Plan, link: Plan, replacement: Plan): Plan {
  if (chain === link) return replacement;
  const [below] = childrenOf(chain);
  return mapChildren(chain, (child) => (child === below ? replaceInChain(child, link, replacement) : child));
}

/** Two sets of rows as one block, and the terms that each adds to it. */
export interface Overlap {
  readonly common: JoinBlock;
  readonly onlyFirst: Expr;
  readonly onlySecond: Expr;
  /** What the second's columns are called in `common`. */
  readonly names: ReadonlyMap<ColumnId, Column>;
}

export function overlapOf(first: Plan, second: Plan): Overlap | undefined {
  const host = joinBlockOf(first);
  const outer = freeColumnsOf(first);
  for (const { shared, others, names, terms } of alignments(host, joinBlockOf(second))) {
    const [common, onlyFirst] = partition(host.terms, impliedBy(terms));
    const [, onlySecond] = partition(terms, impliedBy(common));
    const sharesCorrelation = common.some((term) => readsAny(term, outer)) || (isClosed(first) && isClosed(second));
    const staysJoined = shared.length === 1 || common.length >= shared.length - 1;
    if (others.length > 0 || !sharesCorrelation || !staysJoined) continue;
    const inOrder = (own: readonly Expr[]): Expr => and(partition(own, (term) => !canFail(term)).flat());
    return {
      common: { leaves: shared, terms: common },
      onlyFirst: inOrder(onlyFirst),
      onlySecond: inOrder(onlySecond),
      names,
    };
  }
  return undefined;
}

/** The subquery reads nothing that the chain computes between the two. */
export function mayMoveDown(later: Apply, rows: Plan, earlier: Apply): boolean {
  return [...freeColumnsOf(rows).keys()].every(
    (id) => columnIdsOf(earlier.left).has(id) || !columnIdsOf(later.left).has(id),
  );
}

/** Lets an earlier sibling compute the aggregates of both, each over the rows that meet its own terms. */
export function mergeAsAggregates(later: Apply, isPartner: (earlier: Apply) => boolean): Plan | undefined {
  const second = asAggregate(later);
  for (const earlier of second ? subqueriesIn(later.left).filter(isPartner) : []) {
    const first = asAggregate(earlier);
    const overlap =
      first &&
      second &&
      mayMoveDown(later, second.aggregate, earlier) &&
      overlapOf(first.aggregate.input, second.aggregate.input);
    if (!overlap) continue;
    const aggregate = scalarAggregate(planOf(overlap.common), [
      ...first.aggregate.aggregates.map((call) => onlyWhere(call, overlap.onlyFirst)),
      ...second.aggregate.aggregates.map((call) =>
        onlyWhere(substituteInCall(call, overlap.names), overlap.onlySecond),
      ),
    ]);
    const merged = withOutcome(applyAggregate(earlier, earlier.left, aggregate), first);
    return withOutcome(replaceInChain(later.left, earlier, merged), second);
  }
  return undefined;
}
