import { project } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import { type Expr, mapArgs, newColumn, readsAny, readsOnly } from '../../plan/expr.js';
import type { Definition, Join } from '../../plan/nodes.js';
import { columnIdsOf } from '../../plan/properties.js';

const LAZY_FORMS = new Set(['case', 'coalesce']);

/** Computes what a join's condition reads of the right side alone once for each right row, and not for each pair. */
export function hoistRightSide(join: Join): Join {
  const right = columnIdsOf(join.right);
  const definitions: Definition[] = [];
  const hoist = (expr: Expr): Expr => {
    if (expr.kind !== 'call' || !readsAny(expr, right)) return expr;
    if (!readsOnly(expr, right) || isVolatile(expr)) return LAZY_FORMS.has(expr.name) ? expr : mapArgs(expr, hoist);
    const column = newColumn('value', expr.type);
    definitions.push({ column, expr });
    return column;
  };
  const condition = hoist(join.condition);
  return { ...join, condition, right: project(join.right, definitions) };
}
