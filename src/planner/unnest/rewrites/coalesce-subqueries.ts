/**
 * coalesce-subqueries (Bellamkonda §2). Merges EXISTS and NOT EXISTS blocks over the same tables.
 *
 *   EXISTS (R, c and p) OR EXISTS (R, c and q)              =>   EXISTS (R, c and (p or q))
 *   NOT EXISTS (R, c and p) AND NOT EXISTS (R, c and q)     =>   NOT EXISTS (R, c and (p or q))
 *   any other pair                                          =>   count(*) if p, count(*) if q, of (R, c)
 *
 * EXISTS is never NULL, and takes no notice of duplicates; `p or q` is TRUE just when one of them is.
 */
import { filter } from '../../../plan/build.js';
import { disjuncts, type Expr, isCall, mapArgs, newColumn, or, TRUE } from '../../../plan/expr.js';
import type { Apply, Filter, Plan } from '../../../plan/nodes.js';
import { givesRightColumns } from '../../../plan/properties.js';
import { isSubquery } from '../as-aggregate.js';
import { planOf } from './join-block.js';
import type { Rewrite, RewriteContext } from './rewrite.js';
import { mayMoveDown, mergeAsAggregates, overlapOf, replaceInChain, subqueriesIn } from './siblings.js';

export function isExistence(apply: Apply): boolean {
  return !givesRightColumns(apply) && !apply.test;
}

export const coalesceAlternatives: Rewrite = {
  technique: 'coalesce-subqueries',
  apply(node, context) {
    if (node.kind === 'filter') return underOr(node, context);
    if (!isSubquery(node) || node.type !== 'anti') return undefined;
    for (const earlier of subqueriesIn(node.left).filter(({ type }) => type === 'anti')) {
      const either = eitherExists(earlier, node);
      if (!either) continue;
      context.notes.settle(node, 'coalesce-subqueries');
      return replaceInChain(node.left, earlier, either);
    }
    return undefined;
  },
};

export const coalesceIntoCounts: Rewrite = {
  technique: 'coalesce-subqueries',
  apply(node, { notes }) {
    if (!isSubquery(node) || !isExistence(node)) return undefined;
    const merged = mergeAsAggregates(node, isExistence);
    if (merged) notes.settle(node, 'coalesce-subqueries');
    return merged;
  },
};

/** The earlier Apply, looking for the partners of both. */
function eitherExists(earlier: Apply, later: Apply): Apply | undefined {
  const [first, second] = [earlier, later].map(({ right, condition }) => filter(right, condition));
  const overlap = mayMoveDown(later, second, earlier) && overlapOf(first, second);
  if (!overlap) return undefined;
  return {
    ...earlier,
    right: filter(planOf(overlap.common), or([overlap.onlyFirst, overlap.onlySecond])),
    condition: TRUE,
  };
}

function underOr(node: Filter, context: RewriteContext): Plan | undefined {
  const marked = subqueriesIn(node.input).filter(
    (apply) => apply.mark && !apply.test && context.readersOf(apply.mark) <= 1,
  );
  let input: Plan | undefined;
  const merge = (expr: Expr): Expr => {
    const terms = isCall(expr, 'or') && !input ? disjuncts(expr) : [];
    const isMarkOf = (apply: Apply) => (term: Expr) => term.kind === 'column' && term.id === apply.mark?.id;
    const candidates = marked.filter((apply) => terms.some(isMarkOf(apply)));
    for (const [at, later] of candidates.entries()) {
      for (const earlier of candidates.slice(at + 1)) {
        const either = eitherExists(earlier, later);
        if (!either) continue;
        const mark = newColumn('exists', TRUE.type);
        context.notes.settle(later, 'coalesce-subqueries');
        input = replaceInChain(node.input, later, replaceInChain(later.left, earlier, { ...either, mark }));
        return or([mark, ...terms.filter((term) => !isMarkOf(earlier)(term) && !isMarkOf(later)(term))]);
      }
    }
    return mapArgs(expr, merge);
  };
  const predicate = marked.length > 1 ? merge(node.predicate) : node.predicate;
  return input && (underOr({ ...node, input, predicate }, context) ?? filter(input, predicate));
}
