/** What follows from a plan's shape: the columns that it gives, those that it needs from outside, its cardinality. */
import { isFloat } from '../data/types.js';
import {
  type Column,
  type ColumnId,
  type ColumnSet,
  columnsIn,
  type Expr,
  idsOf,
  isTrue,
  substitute,
  twinOf,
} from './expr.js';
import type { Branch, JoinFields, Plan, Window } from './nodes.js';
import { childrenOf, expressionsOf, mapChildren, mapExpressions, perNode } from './traverse.js';

export function givesRightColumns({ type }: JoinFields): boolean {
  return type !== 'semi' && type !== 'anti' && type !== 'mark';
}

export const columnsOf: (plan: Plan) => readonly Column[] = perNode((plan) => {
  switch (plan.kind) {
    case 'filter':
    case 'sort':
    case 'limit':
    case 'fork':
      return columnsOf(plan.input);
    case 'project':
      return [...columnsOf(plan.input), ...plan.definitions.map(({ column }) => column)];
    case 'expand':
      return [...columnsOf(plan.input), plan.column];
    case 'window':
      return [...columnsOf(plan.input), ...plan.calls.map(({ column }) => column)];
    case 'aggregate':
      return [...plan.keys, ...(plan.carried ?? []), ...plan.aggregates.map(({ column }) => column)];
    case 'join':
    case 'apply':
      if (plan.mark) return [...columnsOf(plan.left), plan.mark];
      return givesRightColumns(plan) ? [...columnsOf(plan.left), ...columnsOf(plan.right)] : columnsOf(plan.left);
    default:
      return plan.columns;
  }
});

export const columnIdsOf: (plan: Plan) => ReadonlySet<ColumnId> = perNode((plan) => idsOf(columnsOf(plan)));

/** Everything that the node itself reads, handed-on columns included. */
export function readsOf(plan: Plan): Expr[] {
  switch (plan.kind) {
    case 'aggregate':
      return [...plan.keys, ...(plan.carried ?? []), ...expressionsOf(plan)];
    case 'union':
      return plan.branches.flatMap((branch) => branch.columns);
    case 'shared':
      return [...plan.source.columns];
    case 'recursive':
      return [...plan.seed.columns, ...plan.step.columns];
    case 'fork':
      return [plan.predicate, ...plan.diverted];
    default:
      return expressionsOf(plan);
  }
}

/** The columns that the plan reads from enclosing Applies. */
export const freeColumnsOf: (plan: Plan) => ReadonlyMap<ColumnId, Column> = perNode((plan) => {
  const free = new Map<ColumnId, Column>();
  const children = childrenOf(plan);
  for (const expr of readsOf(plan)) columnsIn(expr, free);
  if (plan.kind === 'apply') for (const [id, column] of freeColumnsOf(plan.right)) free.set(id, column);
  for (const id of free.keys()) if (children.some((child) => columnIdsOf(child).has(id))) free.delete(id);
  for (const child of plan.kind === 'apply' ? [plan.left] : children) {
    for (const [id, column] of freeColumnsOf(child)) free.set(id, column);
  }
  return free;
});

export function isCorrelated(plan: Plan, outer: ColumnSet): boolean {
  for (const id of freeColumnsOf(plan).keys()) if (outer.has(id)) return true;
  return false;
}

export function isClosed(plan: Plan): boolean {
  return freeColumnsOf(plan).size === 0;
}

/** Replaces the plan's references to outer columns. */
export function rebind(root: Plan, replacements: ReadonlyMap<ColumnId, Expr>): Plan {
  const visit: (plan: Plan) => Plan = perNode((plan) => {
    if (!isCorrelated(plan, replacements)) return plan;
    return mapExpressions(mapChildren(plan, visit), (expr) => substitute(expr, replacements));
  });
  return visit(root);
}

export function pairUp<T>(columns: readonly Column[], values: readonly T[]): Map<ColumnId, T> {
  return new Map(columns.map((column, position) => [column.id, values[position]]));
}

/** New columns for those given, and the substitution from old to new. */
export function twinsOf(columns: readonly Column[]): { twins: Column[]; toTwin: Map<ColumnId, Column> } {
  const twins = columns.map(twinOf);
  return { twins, toTwin: pairUp(columns, twins) };
}

/** What `columns` are called inside a branch. */
export function insideBranch(columns: readonly Column[], branch: Branch): Map<ColumnId, Column> {
  return pairUp(columns, branch.columns);
}

export function hasExactlyOneRow(plan: Plan): boolean {
  switch (plan.kind) {
    case 'values':
      return plan.rows.length === 1;
    case 'aggregate':
      return plan.scalar;
    case 'project':
    case 'sort':
    case 'window':
      return hasExactlyOneRow(plan.input);
    case 'shared':
      return hasExactlyOneRow(plan.source.plan);
    case 'join':
    case 'apply':
      if (!hasExactlyOneRow(plan.left)) return false;
      if (plan.type === 'mark' || plan.type === 'single') return true;
      return plan.type === 'inner' && isTrue(plan.condition) && hasExactlyOneRow(plan.right);
    default:
      return false;
  }
}

/** The ids of the Recursive nodes, outside the plan, whose work tables it reads. */
export const workTablesOf: (plan: Plan) => ReadonlySet<number> = perNode((plan) => {
  if (plan.kind === 'workTable') return new Set([plan.id]);
  const ids = new Set(childrenOf(plan).flatMap((child) => [...workTablesOf(child)]));
  if (plan.kind === 'recursive') ids.delete(plan.id);
  return ids;
});

/** A GBA that holds the first row of each partition does the window's work. A float key's 0 might be the row's -0. */
export function needsOnlyFirstRows({ limit, calls, partitionBy }: Window): boolean {
  return limit === 1 && calls[0].name === 'row_number' && !partitionBy.some(({ type }) => isFloat(type));
}
