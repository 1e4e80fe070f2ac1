import { filter } from '../../plan/build.js';
import { canFail, isVolatile } from '../../plan/effects.js';
import { and, conjuncts, type Expr, idsOf, or, readsOnly, substitute, TRUE } from '../../plan/expr.js';
import type { Plan } from '../../plan/nodes.js';
import { insideBranch } from '../../plan/properties.js';
import { childrenOf, mapChildren, nodesOf, perNode } from '../../plan/traverse.js';

/** A shared subplan need only give the rows that one of its uses keeps. */
export function filterShared(root: Plan): Plan {
  const wanted = new Map<Plan, Expr[]>();
  for (const parent of nodesOf({ kind: 'filter', input: root, predicate: TRUE })) {
    for (const use of childrenOf(parent)) {
      if (use.kind !== 'shared') continue;
      const isOwn = (term: Expr): boolean => readsOnly(term, idsOf(use.columns)) && !canFail(term) && !isVolatile(term);
      const kept = parent.kind === 'filter' ? and(conjuncts(parent.predicate).filter(isOwn)) : TRUE;
      wanted.set(use.source.plan, [
        ...(wanted.get(use.source.plan) ?? []),
        substitute(kept, insideBranch(use.columns, use.source)),
      ]);
    }
  }
  const visit: (plan: Plan) => Plan = perNode((plan) => {
    const rebuilt = mapChildren(plan, visit);
    const alternatives = wanted.get(plan);
    return alternatives && !alternatives.includes(TRUE) ? filter(rebuilt, or(alternatives)) : rebuilt;
  });
  return wanted.size === 0 ? root : visit(root);
}
