/** The nodes that make rows, or handle them one at a time. */

import { raise } from '../../../data/failures.js';
import { BIGINT } from '../../../data/types.js';
import { filter, ONE_ROW } from '../../../plan/build.js';
import { type Column, type Expr, literal, newColumn } from '../../../plan/expr.js';
import type { Plan } from '../../../plan/nodes.js';
import { resolveSetReturning } from '../../../plan/typing/resolve.js';
import { unify } from '../../sql/bind.js';
import type { BoundQuery } from '../../sql/binding.js';
import { Block } from '../../sql/block.js';
import { constantValue, isConstant } from '../../sql/evaluation.js';
import { bindFrom } from '../../sql/from.js';
import { topLevel } from '../../sql/grammar.js';
import { asSortKey } from '../../sql/ordering.js';
import { asRowCount } from '../../sql/row-limits.js';
import { isUntyped, sort, withOwnColumns } from '../../sql/shapes.js';
import { planOfRows } from '../../sql/values.js';
import type { Expression, Selection } from '../format.js';
import { readAll, readCondition, readExpr, readOrder, readSelection } from './expressions.js';
import { prefixed, type Reader, readInput } from './place.js';
import { Scope } from './scope.js';
import { malformed } from './shapes.js';

/** A table's name as the parser would give it, so that tables and views are found just as SQL finds them. */
export function relationNamed(relname: string) {
  return { RangeVar: { relname } };
}

export const readScan: Reader<'scan'> = ({ table, columns, as }, { outer: { binding } }) => {
  const { plan, names } = bindFrom([relationNamed(table)], new Block(topLevel(binding)));
  const all = names.columns.map(({ name, expr }) => ({ name, column: expr as Column }));
  const scope = new Scope(binding, all);
  return { plan, outputs: prefixed(columns?.map((name) => ({ name, column: scope.column(name) })) ?? all, as) };
};

export const readValues: Reader<'values'> = (node, { outer }) => {
  const uneven = node.rows.findIndex((row) => row.length !== node.columns.length);
  if (uneven >= 0) malformed(`"rows[${uneven}]" must have ${node.columns.length} values, one for each column`);
  const rows = node.rows.map((row) => readAll(row, outer));
  const unified = node.columns.map((_, at) =>
    unify(
      rows.map((row) => row[at]),
      'VALUES',
    ),
  );
  const columns = unified.map(({ type }, at) => newColumn(node.columns[at], type));
  const typedRows = rows.map((_, row) => unified.map(({ values }) => values[row]));
  return {
    plan: columns.length === 0 && rows.length === 1 ? ONE_ROW : planOfRows(typedRows, columns, outer.binding.deferred),
    outputs: columns.map((column) => ({ name: column.name, column })),
  };
};

export const readFilter: Reader<'filter'> = (node, place) => {
  const { plan, outputs, scope } = readInput(node, place);
  return { plan: filter(plan, readCondition(node.where, scope)), outputs };
};

export const readProject: Reader<'project'> = (node, place) => {
  const { plan, scope } = readInput(node, place);
  return select(plan, node.columns, scope);
};

export const readExtend: Reader<'extend'> = (node, place) => {
  const input = readInput(node, place);
  const { plan, outputs } = select(input.plan, node.columns, input.scope);
  return { plan, outputs: [...input.outputs, ...outputs.map(({ name, column }) => ({ name, column }))] };
};

function select(input: Plan, selections: readonly Selection[], scope: Scope): BoundQuery {
  const values = selections.map((selection) => readSelection(selection, scope));
  const { plan, columns } = withOwnColumns(input, values);
  const outputs = values.map(({ name, expr }, at) => ({
    name,
    column: columns[at],
    ...(isUntyped(expr) && { untyped: expr }),
  }));
  return { plan, outputs };
}

export const readExpand: Reader<'expand'> = (node, place) => {
  const { plan: input, outputs, scope } = readInput(node, place);
  const call =
    resolveSetReturning(node.call, readAll(node.args, scope)) ??
    raise('42883', `there is no set-returning function ${node.call}`);
  const column = newColumn(node.name, call.type);
  return { plan: { kind: 'expand', input, call, column }, outputs: [...outputs, { name: node.name, column }] };
};

export const readSort: Reader<'sort'> = (node, place) => {
  const { plan, outputs, scope } = readInput(node, place);
  return { plan: sort(plan, readOrder(node.by, scope).map(asSortKey)), outputs };
};

export const readLimit: Reader<'limit'> = (node, place) => {
  const { plan: input, outputs } = readInput(node, place);
  const rowCount = (field: 'count' | 'offset', given: Expression = null): Expr => {
    const count = asRowCount(readExpr(given, place.outer), field);
    if (!isConstant(count)) return count;
    const value = constantValue(count);
    if (Number(value) < 0) raise(field === 'count' ? '2201W' : '2201X', `"${field}" must not be negative`);
    return literal(value, BIGINT);
  };
  const [count, offset] = [rowCount('count', node.count), rowCount('offset', node.offset)];
  return { plan: { kind: 'limit', input, count, offset }, outputs };
};
