/** How any part of the binder binds the expressions and queries nested in its own syntax. */

import type { Node, SelectStmt } from 'libpg-query';
import type { SqlType } from '../../data/types.js';
import { BOOLEAN, typeName } from '../../data/types.js';
import type { Expr } from '../../plan/expr.js';
import { castTo, commonType } from '../../plan/typing/coerce.js';
import type { BoundQuery } from './binding.js';
import type { Block, QueryBinder, Surroundings } from './block.js';
import { at, fail } from './errors.js';
import { locationOf } from './syntax.js';

/** The node is optional only in the parser's types. */
export function bindExpr(node: Node | undefined, block: Block): Expr {
  return block.surroundings.grammar.expr(node as Node, block);
}

export function bindQuery(statement: SelectStmt, around: Surroundings, bindOperation?: QueryBinder): BoundQuery {
  return around.grammar.query(statement, around, bindOperation);
}

export function bindAll(nodes: readonly Node[] | undefined, block: Block): Expr[] {
  return (nodes ?? []).map((node) => bindExpr(node, block));
}

export function bindCondition(node: Node | undefined, block: Block, construct: string): Expr {
  const expr = bindExpr(node, block);
  if (expr.type.kind === 'boolean') return expr;
  if (expr.type.kind === 'unknown') return at(locationOf(node), () => castTo(expr, BOOLEAN, 'implicit'));
  return fail('42804', `argument of ${construct} must be type BOOLEAN, not ${typeName(expr.type)}`, locationOf(node));
}

export function unify(exprs: Expr[], construct: string): { type: SqlType; values: Expr[] } {
  const type = commonType(exprs, construct);
  return { type, values: exprs.map((expr) => castTo(expr, type, 'implicit')) };
}
