/** Removes the columns that nothing reads, and the operators that only make such columns. */
import { project } from '../../plan/build.js';
import { type Column, type ColumnId, columnsIn } from '../../plan/expr.js';
import type { Branch, Plan } from '../../plan/nodes.js';
import { columnsOf, readsOf } from '../../plan/properties.js';
import { childrenOf, mapChildren, nodesOf, perNode } from '../../plan/traverse.js';

export function prune(root: Plan, outputs: readonly Column[]): Plan {
  const live = new Map<ColumnId, Column>(outputs.map((column) => [column.id, column]));
  const reached = new Set([root]);
  const trimmed = new Map<Plan, Plan>();
  /** For each Fork, which of its diverted columns are read. */
  const divertedInUse = new Map<number, boolean[]>();
  // Every consumer comes before its inputs in this order, and a subquery before the rows that it refers to.
  for (const node of nodesOf(root).reverse()) {
    if (!reached.has(node)) continue;
    const kept = trim(node, (column) => live.has(column.id), divertedInUse);
    trimmed.set(node, kept);
    if (childrenOf(node).includes(kept)) reached.add(kept);
    else {
      for (const expr of readsOf(kept)) columnsIn(expr, live);
      for (const child of childrenOf(kept)) reached.add(child);
    }
  }
  const rebuild: (node: Plan) => Plan = perNode((node) => {
    const kept = trimmed.get(node) as Plan;
    return childrenOf(node).includes(kept) ? rebuild(kept) : mapChildren(kept, rebuild);
  });
  return rebuild(root);
}

/** The node without its dead columns, or its input if nothing is left of it. */
function trim(plan: Plan, isLive: (column: Column) => boolean, divertedInUse: Map<number, boolean[]>): Plan {
  const makesLive = ({ column }: { column: Column }): boolean => isLive(column);
  const beside = <T>(columns: readonly Column[], items: readonly T[]): T[] =>
    items.filter((_, at) => isLive(columns[at]));
  const branchOf = (columns: readonly Column[], branch: Branch): Branch => ({
    ...branch,
    columns: beside(columns, branch.columns),
  });
  switch (plan.kind) {
    case 'scan':
      return plan.columns.every(isLive)
        ? plan
        : { ...plan, columns: plan.columns.filter(isLive), positions: beside(plan.columns, plan.positions) };
    case 'project':
      return plan.definitions.every(makesLive) ? plan : project(plan.input, plan.definitions.filter(makesLive));
    case 'aggregate':
      return { ...plan, aggregates: plan.aggregates.filter(makesLive), carried: plan.carried?.filter(isLive) };
    case 'window':
      return plan.calls.some(makesLive) ? { ...plan, calls: plan.calls.filter(makesLive) } : plan.input;
    case 'union':
      return {
        ...plan,
        columns: plan.columns.filter(isLive),
        branches: plan.branches.map((branch) => branchOf(plan.columns, branch)),
      };
    case 'shared':
      return { ...plan, columns: plan.columns.filter(isLive), source: branchOf(plan.columns, plan.source) };
    case 'diverted':
      divertedInUse.set(plan.id, plan.columns.map(isLive));
      return { ...plan, columns: plan.columns.filter(isLive) };
    case 'fork':
      return { ...plan, diverted: plan.diverted.filter((_, at) => divertedInUse.get(plan.id)?.[at]) };
    case 'join':
    case 'apply':
      if (plan.mark) return isLive(plan.mark) ? plan : plan.left;
      return plan.kind === 'apply' && plan.type === 'single' && !columnsOf(plan.right).some(isLive) ? plan.left : plan;
    default:
      return plan;
  }
}
