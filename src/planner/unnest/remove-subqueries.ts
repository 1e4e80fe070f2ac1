/** Tries each rewrite in turn, keeps those that lower the cost, and gives what is left a strategy. */

import { type Column, type ColumnId, columnsIn } from '../../plan/expr.js';
import type { Plan } from '../../plan/nodes.js';
import { readsOf } from '../../plan/properties.js';
import { nodesOf, transformUp } from '../../plan/traverse.js';
import { costOf } from '../optimizer/finish.js';
import { Notes, type Planning } from '../optimizer/planning.js';
import { prune } from '../optimizer/prune.js';
import { pushDown } from '../optimizer/pushdown.js';
import { tidyAggregates } from '../optimizer/tidy-aggregates.js';
import { isSubquery } from './as-aggregate.js';
import { isWorthCosting, type Unnested, unnest } from './choose-strategy.js';
import { shortCircuitHaving } from './having-short-circuit.js';
import { allButOwn } from './rewrites/all-but-own.js';
import { bypass } from './rewrites/bypass.js';
import { coalesceAlternatives, coalesceIntoCounts } from './rewrites/coalesce-subqueries.js';
import { conditionalNest } from './rewrites/conditional-nest.js';
import { division } from './rewrites/division.js';
import { eliminateGroupedView } from './rewrites/eliminate-grouped-view.js';
import { quantifierToExtremum } from './rewrites/quantifier-to-extremum.js';
import type { Rewrite } from './rewrites/rewrite.js';
import { sortedAggregate } from './rewrites/sorted-aggregate.js';
import { splitCorrelation } from './rewrites/split-correlation.js';
import { subqueryToWindow } from './rewrites/subquery-to-window.js';

/** Those that need the subquery as it was written come before those that reshape it. */
const REWRITES: readonly Rewrite[] = [
  division,
  eliminateGroupedView,
  subqueryToWindow,
  coalesceAlternatives,
  coalesceIntoCounts,
  conditionalNest,
  splitCorrelation,
  quantifierToExtremum,
  allButOwn,
  sortedAggregate,
  bypass,
];

/** A rewrite must save this much, since estimates are rough. */
const WORTHWHILE = 0.95;

export function removeSubqueries(planning: Planning, root: Plan, outputs: readonly Column[]): Unnested {
  if (planning.conservative) return unnest(planning, root);
  const complete = ({ plan, notes: earlier }: Unnested): Unnested => {
    const notes = new Notes();
    notes.adopt(earlier);
    const unnested = unnest(
      planning,
      planning.allows('having-short-circuit') ? shortCircuitHaving(planning, plan, notes) : plan,
    );
    notes.adopt(unnested.notes);
    return { plan: unnested.plan, notes };
  };
  let current: Unnested = { plan: root, notes: new Notes() };
  let completed: Unnested | undefined;
  const forced = REWRITES.filter((rewrite) => isForced(planning, rewrite));
  const optional = isWorthCosting(planning, root)
    ? REWRITES.filter(({ technique }) => planning.allows(technique)).map((rewrite) => unasked(planning, rewrite))
    : [];
  for (const rewrite of nodesOf(root).some(isSubquery) ? new Set([...forced, ...optional]) : []) {
    const candidate = everywhere(planning, rewrite, current, outputs);
    if (!candidate) continue;
    if (candidate.isInsistedOn) completed = undefined;
    else if (!forced.includes(rewrite)) {
      completed ??= complete(current);
      const alternative = complete(candidate);
      if (costOf(planning, alternative.plan) > WORTHWHILE * costOf(planning, completed.plan)) continue;
      completed = alternative;
    }
    current = candidate;
  }
  return completed ?? complete(current);
}

/** A forced strategy is to be seen at work, so no rewrite takes a correlated subquery away from it unasked. */
function unasked({ options: { unnesting = 'auto' } }: Planning, rewrite: Rewrite): Rewrite {
  if (unnesting === 'auto') return rewrite;
  const isUncorrelated = (node: Plan): boolean =>
    node.kind === 'apply' && (node.label?.type === 'A' || node.label?.type === 'N');
  return { ...rewrite, apply: (node, context) => (isUncorrelated(node) ? rewrite.apply(node, context) : undefined) };
}

/** EXISTS and NOT EXISTS have a HAVING to cut short only once they are coalesced into counts. */
function isForced(planning: Planning, rewrite: Rewrite): boolean {
  const isPrerequisite =
    rewrite === coalesceIntoCounts && planning.forces('having-short-circuit') && planning.allows(rewrite.technique);
  return isPrerequisite || planning.forces(rewrite.technique);
}

function everywhere(
  planning: Planning,
  rewrite: Rewrite,
  { plan, notes: earlier }: Unnested,
  outputs: readonly Column[],
): (Unnested & { isInsistedOn: boolean }) | undefined {
  const notes = new Notes();
  notes.adopt(earlier);
  notes.rules.add(rewrite.technique);
  let readers: Map<ColumnId, number> | undefined;
  const readersOf = ({ id }: Column): number => {
    readers ??= countReaders(plan, outputs);
    return readers.get(id) ?? 0;
  };
  let isInsistedOn = false;
  const insist = (): void => {
    isInsistedOn = true;
  };
  const rewritten = transformUp(plan, (node) => rewrite.apply(node, { planning, notes, readersOf, insist }) ?? node);
  if (rewritten === plan) return undefined;
  const tidy = tidyAggregates(prune(rewritten, outputs), planning.estimator.stored);
  return { plan: prune(pushDown(planning, tidy), outputs), notes, isInsistedOn };
}

function countReaders(plan: Plan, outputs: readonly Column[]): Map<ColumnId, number> {
  const readers = new Map<ColumnId, number>();
  for (const expr of [...outputs, ...nodesOf(plan).flatMap(readsOf)]) {
    for (const id of columnsIn(expr).keys()) readers.set(id, (readers.get(id) ?? 0) + 1);
  }
  return readers;
}
