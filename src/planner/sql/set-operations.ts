/** UNION, INTERSECT and EXCEPT. */

import type { SelectStmt } from 'libpg-query';
import { BIGINT, type SqlType } from '../../data/types.js';
import { join } from '../../plan/build.js';
import { and, compare, type Expr, newColumn } from '../../plan/expr.js';
import type { Branch, Plan } from '../../plan/nodes.js';
import { castTo, commonType } from '../../plan/typing/coerce.js';
import { bindQuery } from './bind.js';
import type { BoundQuery, Output } from './binding.js';
import { refusingRecursion } from './binding.js';
import type { Surroundings } from './block.js';
import { fail } from './errors.js';
import { hasRowLimit } from './row-limits.js';
import { distinctRows, keyOf, numberRows, readable, withOwnColumns } from './shapes.js';

export function isSetOperation({ op }: SelectStmt): boolean {
  return op !== undefined && op !== 'SETOP_NONE';
}

export function bindSetOperation(statement: SelectStmt, around: Surroundings): BoundQuery {
  const { op, all = false, larg = {}, rarg = {} } = statement;
  if (op === 'SETOP_UNION') {
    const operands = unionOperands(statement).map((operand) => bindQuery(operand, around));
    return unite(operands, all);
  }
  const name = op === 'SETOP_EXCEPT' ? 'EXCEPT' : 'INTERSECT';
  const bindOperand = (operand: SelectStmt, mayRecur: boolean): BoundQuery =>
    mayRecur ? bindQuery(operand, around) : refusingRecursion(around.binding, name, () => bindQuery(operand, around));
  return compareSets(name, [bindOperand(larg, !all), bindOperand(rarg, !all && name === 'INTERSECT')], all);
}

export function compareSets(name: 'EXCEPT' | 'INTERSECT', operands: readonly BoundQuery[], all: boolean): BoundQuery {
  const types = commonTypes(operands, name);
  const [left, right] = operands.map((operand) => asBranch(operand, types));
  const [ours, theirs] = [left, right].map((side) => comparedRows(side, all));
  const condition = and(ours.keys.map((key, i) => compare('not_distinct', key, theirs.keys[i])));
  const plan = join(name === 'EXCEPT' ? 'anti' : 'semi', ours.plan, theirs.plan, condition);
  return resultOf({ plan, columns: left.columns }, all, operands[0]);
}

/** A chain of UNIONs is one operation, however long it is. Below a plain UNION, ALL makes no difference. */
function unionOperands(statement: SelectStmt): SelectStmt[] {
  const continuesChain = (part: SelectStmt): boolean =>
    part.op === 'SETOP_UNION' &&
    (part.all || !statement.all) &&
    !part.withClause &&
    !part.sortClause &&
    !hasRowLimit(part);
  const operands = [statement.rarg as SelectStmt];
  let left = statement.larg as SelectStmt;
  for (; continuesChain(left); left = left.larg as SelectStmt) operands.push(left.rarg as SelectStmt);
  return [left, ...operands.reverse()];
}

export function unite(operands: readonly BoundQuery[], all: boolean): BoundQuery {
  const types = commonTypes(operands, 'UNION');
  const columns = operands[0].outputs.map(({ name }, i) => newColumn(name, types[i]));
  const branches = operands.map((operand) => asBranch(operand, types));
  return resultOf({ plan: { kind: 'union', branches, columns }, columns }, all, operands[0]);
}

export function commonTypes(operands: readonly BoundQuery[], construct: string): SqlType[] {
  const [{ outputs }] = operands;
  if (operands.some((operand) => operand.outputs.length !== outputs.length)) {
    fail('42601', `each ${construct} query must have the same number of columns`);
  }
  return outputs.map((_, i) => {
    const values = operands.map((operand) => valueOfOutput(operand.outputs[i]));
    return commonType(values, construct);
  });
}

export function valueOfOutput({ column, untyped }: Output): Expr {
  return untyped ?? readable(column);
}

export function asBranch({ plan, outputs }: BoundQuery, types: readonly SqlType[]): Branch {
  const values = outputs.map((output, i) => ({
    name: output.name,
    expr: castTo(valueOfOutput(output), types[i], 'implicit'),
  }));
  return withOwnColumns(plan, values);
}

/** With ALL, the copies of a row are numbered, so that each finds at most one on the other side. */
function comparedRows({ plan, columns }: Branch, all: boolean): { plan: Plan; keys: Expr[] } {
  const keys = columns.map(keyOf);
  if (!all) return { plan, keys };
  const copy = newColumn('copy', BIGINT);
  return { plan: numberRows(plan, copy, keys, []), keys: [...keys, copy] };
}

function resultOf(rows: Branch, all: boolean, first: BoundQuery): BoundQuery {
  const { plan, columns } = all ? rows : distinctRows(rows.plan, rows.columns);
  return { plan, outputs: first.outputs.map(({ name }, i) => ({ name, column: columns[i] })) };
}
