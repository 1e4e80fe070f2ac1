/** Spares the work on rows that a limit will drop. */

import { partition } from '../../data/lists.js';
import { asBound } from '../../plan/bounds.js';
import { project } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import type { Expr } from '../../plan/expr.js';
import { columnsIn, conjuncts } from '../../plan/expr.js';
import type { Definition, Filter, Limit, Plan } from '../../plan/nodes.js';
import type { Planning } from './planning.js';

/** Putting definitions off pays when the limit keeps at most one row in this many. */
const ROWS_A_KEPT_ROW = 10;

/** Tells a window how few rows of each partition are wanted, as by `LATERAL (… ORDER BY … LIMIT 1)` or DISTINCT ON. */
export function limitWindow(plan: Filter): Plan {
  const { input, predicate } = plan;
  if (input.kind !== 'window' || input.calls.length !== 1) return plan;
  const [{ name, column: place }] = input.calls;
  const limitOf = (term: Expr): number => {
    const { column, operator, value } = asBound(term) ?? {};
    if (column?.id !== place.id || typeof value !== 'number') return Infinity;
    return operator === '<' ? value - 1 : operator === '=' || operator === '<=' ? value : Infinity;
  };
  const limit = name === 'row_number' || name === 'rank' ? Math.min(...conjuncts(predicate).map(limitOf)) : Infinity;
  return limit >= 1 && limit < Infinity ? { ...plan, input: { ...input, limit } } : plan;
}

/**
 * Computes what a top-N's keys do not read only for the rows that it keeps.
 *
 *   Limit                     Project b
 *     Sort a          =>        Limit
 *       Project a, b              Sort a
 *                                   Project a
 */
export function projectLast(planning: Planning, plan: Limit): Plan {
  const {
    estimator,
    conditions: { taskRows = Infinity },
  } = planning;
  const { input: sort, count } = plan;
  if (sort.kind !== 'sort' || sort.input.kind !== 'project' || count.kind !== 'literal' || count.value === null)
    return plan;
  if (estimator.rows(sort) < Math.max(taskRows, ROWS_A_KEPT_ROW * Number(count.value))) return plan;
  const { input, definitions } = sort.input;
  const isNeeded = ({ column, expr }: Definition): boolean =>
    isVolatile(expr) || sort.keys.some((key) => columnsIn(key.expr).has(column.id));
  const [early, late] = partition(definitions, isNeeded);
  if (late.length === 0) return plan;
  const limit = { ...plan, input: { ...sort, input: project(input, early) } };
  return project(early.length === 0 ? projectLast(planning, limit) : limit, late);
}
