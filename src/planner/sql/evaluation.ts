/** When, and how often, an expression may be evaluated. */

import type { Value } from '../../data/types.js';
import { ONE_ROW } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import { evaluateConstant } from '../../plan/evaluate.js';
import { type Expr, newColumn, readsOnly, sizeOf } from '../../plan/expr.js';
import { callsUserFunction } from '../../plan/typing/user-functions.js';
import type { Block } from './block.js';

const LARGEST_COPIED = 256;

export function isConstant(expr: Expr): boolean {
  return expr.kind === 'literal' || (readsOnly(expr, new Set()) && !isVolatile(expr) && !callsUserFunction(expr));
}

export function constantValue(expr: Expr): Value {
  return expr.kind === 'literal' ? expr.value : evaluateConstant(expr);
}

/**
 * An operand that is written once but read several times, as in BETWEEN, NULLIF and simple CASE. It gets a column if
 * copies would differ, or if it is large: nested copies would double with each level.
 */
export function reusable(expr: Expr, block: Block): Expr {
  if (expr.kind !== 'call' || (sizeOf(expr) <= LARGEST_COPIED && !isVolatile(expr))) return expr;
  const column = newColumn('operand', expr.type);
  block.binding.deferred.add({ kind: 'project', input: ONE_ROW, definitions: [{ column, expr }] }, [column]);
  block.noteOrigin(column, block.identity(expr));
  return column;
}
