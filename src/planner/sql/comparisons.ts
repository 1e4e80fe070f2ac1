/** Comparisons of single values and of rows. */

import type { Node } from 'libpg-query';
import { QueryError } from '../../data/errors.js';
import { BOOLEAN, typeName } from '../../data/types.js';
import { and, call, compare, type Expr, FALSE, isNull, literal, not, or } from '../../plan/expr.js';
import { comparable } from '../../plan/typing/coerce.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { bindExpr } from './bind.js';
import type { Block } from './block.js';
import { fail, unsupported } from './errors.js';
import { reusable } from './evaluation.js';
import { expandStar, isStar } from './references.js';
import { readable, typed } from './shapes.js';
import { match } from './syntax.js';

export type Operand = Expr | Expr[];

export function isRow(operand: Operand): operand is Expr[] {
  return Array.isArray(operand);
}

export function bindOperand(node: Node | undefined, block: Block): Operand {
  const row = match(node, 'RowExpr');
  if (!row) return bindExpr(node, block);
  return (row.args ?? []).flatMap((field) => {
    const reference = match(field, 'ColumnRef');
    if (!reference || !isStar(reference)) return bindExpr(field, block);
    return expandStar(reference, block).map(({ expr }) => readable(expr));
  });
}

export function reusableOperand(operand: Operand, block: Block): Operand {
  return isRow(operand) ? operand.map((field) => reusable(field, block)) : reusable(operand, block);
}

function fieldPairs(operator: string, left: Operand, right: Operand): [Expr, Expr][] {
  if (!isRow(left) && !isRow(right)) return [[left, right]];
  if (!isRow(left) || !isRow(right)) {
    const [a, b] = [left, right].map((operand) => (isRow(operand) ? 'ROW' : typeName(operand.type)));
    if (a === 'UNKNOWN' || b === 'UNKNOWN') unsupported('comparing a row with a literal');
    fail('42883', `operator does not exist: ${a} ${operator} ${b}`);
  }
  if (left.length !== right.length) fail('42601', 'unequal number of entries in row expressions');
  if (left.length === 0) fail('0A000', 'cannot compare rows of zero length');
  return left.map((field, i) => [field, right[i]]);
}

/** Any operator between single values; between rows, a comparison, decided by the first fields that differ. */
export function compareOperands(operator: string, left: Operand, right: Operand): Expr {
  if (!isRow(left) && !isRow(right)) return resolveCall(operator, [left, right]);
  if (isBareNull(left) || isBareNull(right)) return literal(null, BOOLEAN);
  const pairs = fieldPairs(operator, left, right);
  if (operator === '=') return and(pairs.map((pair) => resolveCall('=', pair)));
  if (operator === '<>') return or(pairs.map((pair) => resolveCall('<>', pair)));
  if (!/^[<>]=?$/.test(operator)) fail('42883', `operator does not exist: ROW ${operator} ROW`);
  return pairs
    .slice(0, -1)
    .reduceRight(
      (rest, pair) => or([resolveCall(operator[0], pair), and([resolveCall('=', pair), rest])]),
      resolveCall(operator, pairs[pairs.length - 1]),
    );
}

export function notDistinct(left: Operand, right: Operand): Expr {
  if (isRow(left) ? isBareNull(right) : isRow(right) && isBareNull(left)) return FALSE;
  return and(
    fieldPairs('=', left, right).map(([a, b]) => {
      if (isBareNull(a) || isBareNull(b)) return isNull(typed(isBareNull(a) ? b : a));
      const [x, y] = inOneRepresentation([a, b]) ?? noEquality(a, b);
      return compare('not_distinct', x, y);
    }),
  );
}

function isBareNull(expr: Operand): boolean {
  return !isRow(expr) && expr.kind === 'literal' && expr.value === null && expr.type.kind === 'unknown';
}

function noEquality(a: Expr, b: Expr): never {
  fail('42883', `operator does not exist: ${typeName(a.type)} = ${typeName(b.type)}`);
}

/** Undefined when the values have no common type. */
function inOneRepresentation(values: Expr[]): Expr[] | undefined {
  try {
    return comparable(values);
  } catch (error) {
    if (error instanceof QueryError && (error.code === '42804' || error.code === '42883')) return undefined;
    throw error;
  }
}

export function isAmong(value: Operand, list: readonly Operand[], block: Block): Expr {
  if (list.length === 1) return compareOperands('=', value, list[0]);
  const all = [value, ...list];
  const args = all.some(isRow) ? undefined : inOneRepresentation(all as Expr[]);
  if (args && list.length > 0) return call('in', args, BOOLEAN);
  const subject = reusableOperand(value, block);
  return or(list.map((item) => compareOperands('=', subject, item)));
}

const OPPOSITES = new Map([
  ['=', '<>'],
  ['<>', '='],
  ['<', '>='],
  ['<=', '>'],
  ['>', '<='],
  ['>=', '<'],
]);

/** TRUE where the operator is FALSE, and NULL where it is NULL. */
export function compareNegated(operator: string, left: Operand, right: Operand): Expr {
  const opposite = OPPOSITES.get(operator);
  return opposite ? compareOperands(opposite, left, right) : not(asTest(compareOperands(operator, left, right)));
}

export function asTest(comparison: Expr): Expr {
  if (comparison.type.kind !== 'boolean') fail('42804', 'the operator of ANY or ALL must yield type BOOLEAN');
  return comparison;
}
