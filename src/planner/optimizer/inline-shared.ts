import { project } from '../../plan/build.js';
import type { Plan } from '../../plan/nodes.js';
import { anotherUse, isCheapToRepeat, renamed } from '../../plan/reuse.js';
import { mapChildren, nodesOf, perNode } from '../../plan/traverse.js';

/** Puts a shared subplan in place where it has one use or is cheap to repeat, so that predicates reach into it. */
export function inlineShared(root: Plan): Plan {
  const uses = new Map<Plan, number>();
  for (const node of nodesOf(root))
    if (node.kind === 'shared') uses.set(node.source.plan, (uses.get(node.source.plan) ?? 0) + 1);
  const visit: (plan: Plan) => Plan = perNode((original) => {
    const node = mapChildren(original, visit);
    if (node.kind !== 'shared' || original.kind !== 'shared') return node;
    const { plan, columns } = node.source;
    const isOnlyUse = uses.get(original.source.plan) === 1;
    if (!isOnlyUse && !isCheapToRepeat(plan)) return node;
    const use = isOnlyUse ? { plan, names: new Map() } : anotherUse(plan);
    const definitions = renamed(columns, use.names).map((expr, at) => ({ column: node.columns[at], expr }));
    return project(
      use.plan,
      definitions.filter(({ column, expr }) => column.id !== expr.id),
    );
  });
  return uses.size === 0 ? root : visit(root);
}
