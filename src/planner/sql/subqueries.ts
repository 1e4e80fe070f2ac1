/** Each subquery in an expression becomes an Apply, and the expression reads the column that the Apply adds. */

import type { Node, SubLink } from 'libpg-query';
import { filter, ONE_ROW } from '../../plan/build.js';
import { type Column, type Expr, not, TRUE } from '../../plan/expr.js';
import type { Apply, Plan } from '../../plan/nodes.js';
import { bindQuery } from './bind.js';
import { type BoundQuery, outputColumns, refusingRecursion } from './binding.js';
import type { Block } from './block.js';
import { asTest, bindOperand, compareNegated, compareOperands, isRow } from './comparisons.js';
import { fail, unsupported } from './errors.js';
import { markJoin, readable } from './shapes.js';
import { builtInName, match, selectOf } from './syntax.js';

export function bindSubquery(link: SubLink, block: Block): Expr {
  switch (link.subLinkType) {
    case 'EXPR_SUBLINK':
      return bindRowSubquery(link, 1, block)[0];
    case 'EXISTS_SUBLINK':
      return defer(markJoin(ONE_ROW, bindBody(link, block).plan), link, block);
    case 'ANY_SUBLINK':
      return bindQuantified('any', link.operName ? builtInName(link.operName) : '=', link, block);
    case 'ALL_SUBLINK':
      return bindQuantified('all', builtInName(link.operName), link, block);
    default:
      return unsupported('ARRAY(SELECT …) as a value');
  }
}

function bindBody({ subselect, location }: SubLink, block: Block): BoundQuery {
  if (block.clause === 'DEFAULT expressions' || block.clause === 'check constraints') {
    fail('0A000', `cannot use a subquery in ${block.clause}`, location);
  }
  return refusingRecursion(block.binding, 'a subquery', () => bindQuery(selectOf(subselect), block.inside));
}

function bindColumns(link: SubLink, width: number, block: Block): { plan: Plan; columns: Column[] } {
  const query = bindBody(link, block);
  const columns = outputColumns(query);
  if (columns.length !== width) {
    fail('42601', `subquery has too ${columns.length > width ? 'many' : 'few'} columns`, link.location);
  }
  columns.forEach(readable);
  return { plan: query.plan, columns };
}

function defer(apply: Apply & { readonly mark: Column }, origin: object, block: Block): Column {
  block.binding.deferred.add(apply, [apply.mark]);
  block.noteOrigin(apply.mark, origin);
  return apply.mark;
}

/** The values of a subquery's only row, or NULLs. */
export function bindRowSubquery(link: SubLink, width: number, block: Block): Column[] {
  const { plan, columns } = bindColumns(link, width, block);
  block.binding.deferred.add({ kind: 'apply', type: 'single', left: ONE_ROW, right: plan, condition: TRUE }, columns);
  for (const [position, column] of columns.entries()) block.noteOrigin(column, { position, link });
  return columns;
}

/** `x op ALL (…)` is `NOT (x opposite ANY (…))`, in three-valued logic too. */
export function bindQuantified(quantifier: 'any' | 'all', operator: string, link: SubLink, block: Block): Expr {
  const left = bindOperand(link.testexpr, block);
  const { plan, columns } = bindColumns(link, isRow(left) ? left.length : 1, block);
  const right = isRow(left) ? columns : columns[0];
  const test = quantifier === 'any' ? compareOperands(operator, left, right) : compareNegated(operator, left, right);
  const mark = defer(markJoin(ONE_ROW, plan, asTest(test)), { quantifier, operator, link }, block);
  return quantifier === 'any' ? mark : not(mark);
}

export function isArraySubquery(node: Node | undefined): boolean {
  return match(node, 'SubLink')?.subLinkType === 'ARRAY_SUBLINK';
}

/** `ARRAY(whole) @> ARRAY(part)`: no value of the part lacks an equal in the whole. A NULL has none. */
export function bindContainment(wholeLink: SubLink, partLink: SubLink, block: Block): Expr {
  const whole = bindColumns(wholeLink, 1, block);
  const part = bindColumns(partLink, 1, block);
  const found = markJoin(part.plan, filter(whole.plan, compareOperands('=', whole.columns[0], part.columns[0])));
  return not(defer(markJoin(ONE_ROW, filter(found, not(found.mark))), { wholeLink, partLink }, block));
}
