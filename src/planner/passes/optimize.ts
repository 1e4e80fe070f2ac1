/** The passes from a bound plan to one that runs, in their order. */
import { isInline } from '../../plan/build.js';
import type { Column } from '../../plan/expr.js';
import type { Plan } from '../../plan/nodes.js';
import { nodesOf, transformUp } from '../../plan/traverse.js';
import { finish } from '../optimizer/finish.js';
import { groupFinestFirst } from '../optimizer/grouping-sets.js';
import { inlineShared } from '../optimizer/inline-shared.js';
import type { Notes, Planning } from '../optimizer/planning.js';
import { prune } from '../optimizer/prune.js';
import { pushDown } from '../optimizer/pushdown.js';
import { filterShared } from '../optimizer/shared-filters.js';
import { tidyAggregates } from '../optimizer/tidy-aggregates.js';
import { labelSubqueries } from '../unnest/label.js';
import { removeSubqueries } from '../unnest/remove-subqueries.js';

export interface Optimized {
  readonly plan: Plan;
  readonly notes: Notes;
}

/** The subqueries are gone from the result, except those that run inside the loop of their outer rows. */
export function withoutSubqueries(planning: Planning, bound: Plan, outputs: readonly Column[]): Optimized {
  const tidy = tidyAggregates(inlineShared(labelSubqueries(bound, planning.conservative)), planning.estimator.stored);
  const pushed = pushDown(planning, filterShared(pushDown(planning, tidy)));
  planning.estimator.learnForeignKeys(pushed);
  const grouped = transformUp(pushed, (node) => (node.kind === 'union' ? groupFinestFirst(planning, node) : node));
  const { plan, notes } = removeSubqueries(planning, prune(grouped, outputs), outputs);
  // Unnesting pushes down only around subqueries. Doing so everywhere gives all uses of a shared source one plan again.
  return { plan: pushDown(planning, plan), notes };
}

export function optimize(planning: Planning, bound: Plan, outputs: readonly Column[]): Optimized {
  const { plan: unnested, notes } = withoutSubqueries(planning, bound, outputs);
  const { plan, techniques } = finish(planning, prune(unnested, outputs));
  for (const technique of techniques) notes.rules.add(technique);
  const hashesInvariant = (node: Plan): boolean => node.kind === 'join' && node.method !== 'lookup' && isInline(node);
  if (planning.allows('reuse-invariants') && nodesOf(plan).some(hashesInvariant)) notes.rules.add('reuse-invariants');
  return { plan: prune(plan, outputs), notes };
}
