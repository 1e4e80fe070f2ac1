/** Pieces of plan that several clauses are made of. */

import { BOOLEAN, TEXT } from '../../data/types.js';
import { UP_TO_CURRENT_ROW } from '../../plan/aggregate-calls.js';
import { groupBy, project, withColumns } from '../../plan/build.js';
import { type Column, type ColumnId, type Expr, newColumn, TRUE, twinOf } from '../../plan/expr.js';
import type { Aggregate, AggregateCall, Apply, Definition, Frame, Plan, SortKey, Window } from '../../plan/nodes.js';
import { columnIdsOf } from '../../plan/properties.js';
import { castTo } from '../../plan/typing/coerce.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { unsupported } from './errors.js';

export const DEFAULT_FRAME: Frame = { ...UP_TO_CURRENT_ROW, unit: 'range' };

/** A quoted literal or NULL that nothing gave a type is TEXT. */
export function typed(expr: Expr): Expr {
  return isUntyped(expr) ? castTo(expr, TEXT, 'implicit') : expr;
}

export function isUntyped(expr: Expr): boolean {
  return expr.kind !== 'column' && expr.type.kind === 'unknown';
}

/** Refuses a column of a type that the engine cannot read. Such a column may only be handed on. */
export function readable(expr: Expr, location?: number): Expr {
  if (expr.kind === 'column' && expr.type.kind === 'unknown')
    unsupported(`the type of column "${expr.name}"`, location);
  return expr;
}

/** What a value is sorted, partitioned and grouped by. */
export function keyOf(expr: Expr): Expr {
  return expr.type.kind === 'interval' ? resolveCall('interval_span', [expr]) : typed(readable(expr));
}

export function ascending(expr: Expr): SortKey {
  return { expr, descending: false, nullsFirst: false };
}

export function sort(input: Plan, keys: readonly SortKey[]): Plan {
  return keys.length === 0 ? input : { kind: 'sort', input, keys };
}

export function numberRows(
  input: Plan,
  column: Column,
  partitionBy: readonly Expr[],
  orderBy: readonly SortKey[],
  name: 'row_number' | 'rank' = 'row_number',
): Window {
  return { kind: 'window', input, partitionBy, orderBy, calls: [{ column, name, args: [], frame: DEFAULT_FRAME }] };
}

export function lateralJoin(type: 'inner' | 'left', left: Plan, right: Plan, condition: Expr = TRUE): Apply {
  return { kind: 'apply', type, left, right, condition };
}

export function markJoin(left: Plan, right: Plan, test?: Expr): Apply & { readonly mark: Column } {
  const mark = newColumn(test ? 'any' : 'exists', BOOLEAN);
  return { kind: 'apply', type: 'mark', left, right, condition: TRUE, mark, ...(test && { test }) };
}

/** Gives each expression a column of its own within the plan. A column of the input serves once. */
export function withOwnColumns(
  input: Plan,
  values: readonly { readonly name: string; readonly expr: Expr }[],
): { plan: Plan; columns: Column[] } {
  const taken = new Set<ColumnId>();
  const definitions: Definition[] = [];
  const columns = values.map(({ name, expr }) => {
    if (expr.kind === 'column' && !taken.has(expr.id) && columnIdsOf(input).has(expr.id)) {
      taken.add(expr.id);
      return expr;
    }
    const value = typed(expr);
    const column = newColumn(name, value.type);
    definitions.push({ column, expr: value });
    return column;
  });
  return { plan: project(input, definitions), columns };
}

/** The column that shows a group key: for an INTERVAL, which is grouped by its span, a new one. */
export function shownAs(key: Column): Column {
  return key.type.kind === 'interval' ? twinOf(key) : key;
}

/** Groups by `keys`, whose values come out as `shown`. */
export function groupRows(
  input: Plan,
  keys: readonly Column[],
  shown: readonly Column[],
  aggregates: readonly AggregateCall[] = [],
): Aggregate {
  const { plan, columns } = withColumns(input, keys.map(keyOf), 'span');
  const intervals = keys.flatMap((key, i) =>
    key === shown[i] ? [] : [{ column: shown[i], name: 'any_value', args: [key] }],
  );
  return groupBy(plan, columns, [...aggregates, ...intervals]);
}

export function distinctRows(input: Plan, keys: readonly Column[]): { plan: Plan; columns: Column[] } {
  const columns = keys.map(shownAs);
  return { plan: groupRows(input, keys, columns), columns };
}
