import { readsAny } from '../../plan/expr.js';
import type { BlockLabel, Plan } from '../../plan/nodes.js';
import { columnIdsOf, isClosed } from '../../plan/properties.js';
import { childrenOf, transformUp } from '../../plan/traverse.js';

/** Notes on each Apply what its subquery was as written. Only a conservative plan keeps the guards. */
export function labelSubqueries(root: Plan, keepsGuards: boolean): Plan {
  return transformUp(root, (plan) => {
    if (plan.kind !== 'apply') return plan;
    const isJoined =
      !isClosed(plan.right) || (plan.type !== 'mark' && readsAny(plan.condition, columnIdsOf(plan.left)));
    const types: BlockLabel['type'][] = isJoined ? ['J', 'JA'] : ['N', 'A'];
    const label = { type: types[Number(isAggregated(plan.right))], tables: [...new Set(ownTables(plan.right))] };
    return { ...plan, label, guard: keepsGuards ? plan.guard : undefined };
  });
}

function isAggregated(plan: Plan): boolean {
  return plan.kind === 'aggregate' ? plan.aggregates.length > 0 : 'input' in plan && isAggregated(plan.input);
}

function ownTables(plan: Plan): string[] {
  if (plan.kind === 'scan') return [plan.name];
  if (plan.kind === 'shared') return [];
  return (plan.kind === 'apply' ? [plan.left] : childrenOf(plan)).flatMap(ownTables);
}
