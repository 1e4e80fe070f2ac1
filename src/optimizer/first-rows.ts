/** Spares the work on rows that a limit will drop. */

import { isFloat } from '../expressions/types.js';
import { asBound } from '../plan/bounds.js';
import { project } from '../plan/build.js';
import { isVolatile } from '../plan/effects.js';
import type { Expr } from '../plan/expr.js';
import { columnsIn, conjuncts } from '../plan/expr.js';
import { partition } from '../plan/lists.js';
import type { Definition, Filter, Limit, Plan } from '../plan/nodes.js';
import type { Planning } from './planning.js';

/** Putting definitions off pays when the limit keeps at most one row in this many. */
const ROWS_A_KEPT_ROW = 10;

/**
 * The first row of each partition, as of `LATERAL (… ORDER BY … LIMIT 1)` or DISTINCT ON, needs no sort: a GBA holds the
 * best row so far. Keys that are floats are left out, since the group's 0 may be the row's -0.
 */
export function markFirstOnly(plan: Filter): Plan {
  const { input, predicate } = plan;
  if (input.kind !== 'window' || input.calls.length !== 1 || input.calls[0].name !== 'row_number') return plan;
  const keepsOnlyFirst = (term: Expr): boolean => {
    const { column, operator, value } = asBound(term) ?? {};
    if (column?.id !== input.calls[0].column.id) return false;
    return operator === '<' ? value === 2 : (operator === '=' || operator === '<=') && value === 1;
  };
  if (!conjuncts(predicate).some(keepsOnlyFirst) || input.partitionBy.some(({ type }) => isFloat(type))) return plan;
  return { ...plan, input: { ...input, firstOnly: true } };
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
