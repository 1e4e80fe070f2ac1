/** ORDER BY, DISTINCT and DISTINCT ON, which all compare entries of the select list. */

import type { Node, SelectStmt, SortBy } from 'libpg-query';
import { BIGINT } from '../../data/types.js';
import { filter } from '../../plan/build.js';
import { type Column, compare, literal, newColumn } from '../../plan/expr.js';
import type { Branch, SortKey } from '../../plan/nodes.js';
import { bindExpr } from './bind.js';
import type { Block } from './block.js';
import { fail } from './errors.js';
import { distinctRows, keyOf, numberRows } from './shapes.js';
import { builtInName, each, fieldsOfRow, locationOf } from './syntax.js';
import type { TargetList } from './targets.js';

type Direction = Omit<SortKey, 'expr'>;

interface SortItem extends Direction {
  readonly position: number;
}

export interface Ordering {
  readonly sortBy: readonly SortItem[];
  /** Whole rows, or the positions of DISTINCT ON. */
  readonly distinct?: 'rows' | readonly number[];
}

export function bindOrdering({ sortClause, distinctClause }: SelectStmt, targets: TargetList): Ordering {
  targets.block.clause = 'ORDER BY';
  const written = sortItemsOf(sortClause);
  const sortBy = written.map((item) => ({ position: targets.positionOf(item.node, item.isField), ...item.direction }));
  if (!distinctClause) return { sortBy };

  // The parser gives a plain DISTINCT as a list of one empty node.
  if (Object.keys(distinctClause[0]).length === 0) {
    const unseen = written.find((_, i) => sortBy[i].position >= targets.shown);
    if (unseen) {
      fail('42P10', 'for SELECT DISTINCT, ORDER BY expressions must appear in select list', locationOf(unseen.node));
    }
    return { sortBy, distinct: 'rows' };
  }
  targets.block.clause = 'DISTINCT ON';
  const positionsOf = (node: Node): number[] =>
    fieldsOfRow(node).map((field) => targets.positionOf(field, field !== node));
  const distinct = [...new Set(distinctClause.flatMap(positionsOf))];
  const leading = [...new Set(sortBy.map(({ position }) => position))].slice(0, distinct.length);
  if (leading.some((position) => !distinct.includes(position))) {
    const message = 'SELECT DISTINCT ON expressions must match initial ORDER BY expressions';
    fail('42P10', message, locationOf(distinctClause[0]));
  }
  return { sortBy, distinct };
}

/** A row is sorted by its fields in turn. Inside it, NULL is always the greatest value. */
function sortItemsOf(nodes: readonly Node[] | undefined): { node: Node; direction: Direction; isField: boolean }[] {
  return each(nodes, 'SortBy').flatMap((item) =>
    fieldsOfRow(item.node as Node).map((node) => {
      const isField = node !== item.node;
      return { node, isField, direction: directionOf(isField ? { ...item, sortby_nulls: undefined } : item) };
    }),
  );
}

function directionOf({ sortby_dir, sortby_nulls, useOp, location }: SortBy): Direction {
  const operator = useOp ? builtInName(useOp) : sortby_dir === 'SORTBY_DESC' ? '>' : '<';
  if (operator !== '<' && operator !== '>') {
    fail('42809', `operator ${operator} is not a valid ordering operator`, location);
  }
  const descending = operator === '>';
  const nullsFirst = sortby_nulls === 'SORTBY_NULLS_FIRST' || (descending && sortby_nulls !== 'SORTBY_NULLS_LAST');
  return { descending, nullsFirst };
}

/** The ORDER BY of an aggregate or a window, where a number is only a number. The keys are the values as written. */
export function bindSortValues(nodes: readonly Node[] | undefined, block: Block): SortKey[] {
  return sortItemsOf(nodes).map(({ node, direction }) => ({ expr: bindExpr(node, block), ...direction }));
}

export function asSortKey(key: SortKey): SortKey {
  return { ...key, expr: keyOf(key.expr) };
}

export function sortKeysOf(items: readonly SortItem[], columns: readonly Column[]): SortKey[] {
  return items.map(({ position, ...direction }) => ({ expr: keyOf(columns[position]), ...direction }));
}

export function removeDuplicates({ plan, columns }: Branch, { sortBy, distinct }: Ordering): Branch {
  if (distinct === undefined) return { plan, columns };
  if (distinct === 'rows') return distinctRows(plan, columns);
  const place = newColumn('place', BIGINT);
  const partitionBy = distinct.map((position) => keyOf(columns[position]));
  const tieBreakers = sortBy.filter(({ position }) => !distinct.includes(position));
  const numbered = numberRows(plan, place, partitionBy, sortKeysOf(tieBreakers, columns));
  return { plan: filter(numbered, compare('=', place, literal(1, BIGINT))), columns };
}
