/**
 * bypass (Brantner). Under OR, the rows that a disjunct without a subquery accepts go round the subquery.
 *
 *   Filter p OR q(s)            Union
 *     Apply s           =>        Filter q(s)
 *       L                           Apply s
 *                                     Fork: p is not TRUE ──┐
 *                                       L                   │
 *                                 the rows with p TRUE  <───┘
 *
 * Each row takes one way, so duplicates keep their number. A row for which p is NULL goes with those for which it is
 * FALSE: `NULL OR q` is TRUE just when q is.
 */

import { partition } from '../../../data/lists.js';
import { filter } from '../../../plan/build.js';
import { isVolatile } from '../../../plan/effects.js';
import {
  type Column,
  type ColumnSet,
  columnsIn,
  conjuncts,
  disjuncts,
  holds,
  idsOf,
  not,
  or,
  readsAny,
} from '../../../plan/expr.js';
import type { Plan } from '../../../plan/nodes.js';
import { columnsOf, hasExactlyOneRow, isClosed, workTablesOf } from '../../../plan/properties.js';
import { isSubquery } from '../as-aggregate.js';
import { fork } from '../strategies/routing.js';
import type { Rewrite, RewriteContext } from './rewrite.js';
import { replaceInChain } from './siblings.js';

export const bypass: Rewrite = {
  technique: 'bypass',
  apply(node, context) {
    if (node.kind !== 'filter' || !isClosed(node) || workTablesOf(node).size > 0) return undefined;
    const { rows, added } = skippable(node.input, columnsIn(node.predicate), context);
    const [[link, another], rest] = partition(conjuncts(node.predicate), (term) => readsAny(term, idsOf(added)));
    if (!link || another || isVolatile(link)) return undefined;
    const [costly, cheap] = partition(disjuncts(link), (term) => readsAny(term, idsOf(added)));
    if (cheap.length === 0) return undefined;

    const columns = columnsOf(rows);
    const [undecided, accepted] = fork(
      context.planning,
      filter(rows, ...rest),
      not(holds(or(cheap))),
      columns,
      'bypass',
    );
    const tested = filter(replaceInChain(node.input, rows, undecided), or(costly));
    return {
      kind: 'union',
      branches: [
        { plan: tested, columns },
        { plan: accepted, columns: accepted.columns },
      ],
      columns,
    };
  },
};

/** The subqueries on top of a plan that keep each row, and whose columns nothing but the filter reads. */
function skippable(plan: Plan, tested: ColumnSet, context: RewriteContext): { rows: Plan; added: Column[] } {
  if (!isSubquery(plan)) return { rows: plan, added: [] };
  const own = columnsOf(plan).slice(columnsOf(plan.left).length);
  const keepsEachRow =
    plan.type === 'mark' || plan.type === 'single' || (plan.type === 'inner' && hasExactlyOneRow(plan.right));
  if (!keepsEachRow || own.some((column) => context.readersOf(column) > (tested.has(column.id) ? 1 : 0)))
    return { rows: plan, added: [] };
  const below = skippable(plan.left, tested, context);
  return { rows: below.rows, added: [...below.added, ...own] };
}
