/** VALUES lists. */

import type { Node } from 'libpg-query';
import { ONE_ROW } from '../../plan/build.js';
import { type Column, type Expr, newColumn, twinOf } from '../../plan/expr.js';
import type { Plan, Values } from '../../plan/nodes.js';
import { bindAll, unify } from './bind.js';
import type { BoundQuery } from './binding.js';
import type { Surroundings } from './block.js';
import { Block } from './block.js';
import type { Deferred } from './deferred.js';
import { at, fail } from './errors.js';
import { constantValue, isConstant } from './evaluation.js';
import { withOwnColumns } from './shapes.js';
import { itemsOf, locationOf } from './syntax.js';

export function bindValues(lists: readonly Node[], around: Surroundings): BoundQuery {
  const block = new Block(around);
  block.clause = 'VALUES';
  const written = cellsOf(lists);
  const rows = written.map((row) => bindAll(row, block));
  const unified = written[0].map((first, i) => {
    const cells = rows.map((row) => row[i]);
    return at(locationOf(first), () => unify(cells, 'VALUES'));
  });
  const columns = unified.map(({ type }, i) => newColumn(`column${i + 1}`, type));
  const typedRows = rows.map((_, row) => unified.map(({ values }) => values[row]));
  return {
    plan: planOfRows(typedRows, columns, block.binding.deferred),
    outputs: columns.map((column) => ({ name: column.name, column })),
  };
}

export function cellsOf(lists: readonly Node[]): Node[][] {
  const rows = lists.map(itemsOf);
  const uneven = rows.find((row) => row.length !== rows[0].length);
  if (uneven) fail('42601', 'VALUES lists must all be the same length', locationOf(uneven[0]));
  return rows;
}

/** Constant rows become data. Each of the others is computed in a branch of its own. */
export function planOfRows(rows: readonly (readonly Expr[])[], columns: readonly Column[], deferred: Deferred): Plan {
  const constantRows = (run: typeof rows, as: readonly Column[]): Values => ({
    kind: 'values',
    columns: as,
    rows: run.map((row) => row.map(constantValue)),
  });
  const computed = rows.flatMap((row, position) => (row.every(isConstant) ? [] : [position]));
  if (computed.length === 0) return constantRows(rows, columns);

  const branches = [...computed, rows.length].flatMap((position, i) => {
    const before = rows.slice(i === 0 ? 0 : computed[i - 1] + 1, position);
    const twins = columns.map(twinOf);
    const constant = before.length > 0 ? [{ plan: constantRows(before, twins), columns: twins }] : [];
    if (position === rows.length) return constant;
    const values = rows[position].map((expr, place) => ({ name: columns[place].name, expr }));
    return [...constant, withOwnColumns(deferred.attach(ONE_ROW, rows[position]), values)];
  });
  if (branches.length > 1) return { kind: 'union', branches, columns };
  const [only] = branches;
  return {
    kind: 'project',
    input: only.plan,
    definitions: columns.map((column, i) => ({ column, expr: only.columns[i] })),
  };
}
