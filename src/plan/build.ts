/** Constructors that leave out a node that would do nothing. */
import { and, type Column, distinctExprs, type Expr, isTrue, literal, newColumn, TRUE, twinOf } from './expr.js';
import type { Aggregate, AggregateCall, Branch, Definition, Join, JoinType, Plan, Shared, Values } from './nodes.js';

export const ONE_ROW: Values = { kind: 'values', columns: [], rows: [[]] };

/** Inside an Apply, the current outer row. */
export const BINDING: Values = { kind: 'values', columns: [], rows: [[]] };

/** The plan is one pipeline that starts at the current outer row. */
export function isInline(plan: Plan): boolean {
  if (plan.kind === 'join' || plan.kind === 'apply') return isInline(plan.left);
  return 'input' in plan ? isInline(plan.input) : plan === BINDING;
}

export function filter(input: Plan, ...predicates: readonly Expr[]): Plan {
  const predicate = and(predicates);
  return isTrue(predicate) ? input : { kind: 'filter', input, predicate };
}

export function project(input: Plan, definitions: readonly Definition[]): Plan {
  return definitions.length === 0 ? input : { kind: 'project', input, definitions };
}

/** Gives each expression a column: itself, when it is one. */
export function withColumns(input: Plan, exprs: readonly Expr[], name = 'value'): { plan: Plan; columns: Column[] } {
  const definitions: Definition[] = [];
  const columns = exprs.map((expr) => {
    if (expr.kind === 'column') return expr;
    const column = newColumn(name, expr.type);
    definitions.push({ column, expr });
    return column;
  });
  return { plan: project(input, definitions), columns };
}

export function join(type: JoinType, left: Plan, right: Plan, condition: Expr = TRUE): Join {
  return { kind: 'join', type, left, right, condition };
}

export function groupBy(input: Plan, keys: readonly Column[], aggregates: readonly AggregateCall[] = []): Aggregate {
  return { kind: 'aggregate', input, keys: distinctExprs(keys), aggregates, scalar: false };
}

export function scalarAggregate(input: Plan, aggregates: readonly AggregateCall[]): Aggregate {
  return { kind: 'aggregate', input, keys: [], aggregates, scalar: true };
}

/** A use of `plan` that shows its `columns` under new identities, or under those given. */
export function share(plan: Plan, columns: readonly Column[], as: readonly Column[] = columns.map(twinOf)): Shared {
  return { kind: 'shared', source: { plan, columns }, columns: as };
}

/** Diverted rows as a branch of a union, with NULL for the columns that they lack. */
export function paddedBranch(plan: Plan, own: readonly Column[], lacking: readonly Column[]): Branch {
  const padding = lacking.map((column) => ({ column: twinOf(column), expr: literal(null, column.type) }));
  return { plan: project(plan, padding), columns: [...own, ...padding.map(({ column }) => column)] };
}
