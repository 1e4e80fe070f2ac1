import type { ColumnId } from './expr.js';
import { type ColumnSet, columnsIn, conjuncts, type Expr, readsAny, readsOnly } from './expr.js';
import type { Filter, Plan, Scan } from './nodes.js';
import { columnIdsOf } from './properties.js';
import { nodesOf, perNode } from './traverse.js';

/** An equality between the two sides of a join. */
export interface JoinKey {
  readonly left: Expr;
  readonly right: Expr;
  readonly nullsMatch: boolean;
  readonly term: Expr;
}

export interface SplitCondition {
  readonly keys: JoinKey[];
  /** The terms that read nothing of the right side. */
  readonly leftOnly: Expr[];
  readonly residual: Expr[];
}

export function asJoinKey(term: Expr, right: ColumnSet): JoinKey | undefined {
  if (term.kind !== 'call' || (term.name !== '=' && term.name !== 'not_distinct')) return undefined;
  const [a, b] = term.args;
  const isKey = (probe: Expr, build: Expr): boolean =>
    readsAny(build, right) && readsOnly(build, right) && !readsAny(probe, right) && columnsIn(probe).size > 0;
  const nullsMatch = term.name === 'not_distinct';
  if (isKey(a, b)) return { left: a, right: b, nullsMatch, term };
  return isKey(b, a) ? { left: b, right: a, nullsMatch, term } : undefined;
}

export function splitCondition(condition: Expr, right: ColumnSet): SplitCondition {
  const split: SplitCondition = { keys: [], leftOnly: [], residual: [] };
  for (const term of conjuncts(condition)) {
    const key = asJoinKey(term, right);
    if (key) split.keys.push(key);
    else (readsAny(term, right) ? split.residual : split.leftOnly).push(term);
  }
  return split;
}

/** A stored table under at most a filter. */
export function asFilteredScan(plan: Plan): { scan: Scan; filter?: Filter } | undefined {
  if (plan.kind === 'scan') return { scan: plan };
  return plan.kind === 'filter' && plan.input.kind === 'scan' ? { scan: plan.input, filter: plan } : undefined;
}

/** The columns by which anything in the plan is grouped, partitioned or joined, under all their names. */
export const keyColumnsOf: (root: Plan) => ReadonlySet<ColumnId> = perNode((root) => {
  const ids = new Set<ColumnId>();
  const add = (exprs: readonly Expr[]): void => {
    for (const expr of exprs) if (expr.kind === 'column') ids.add(expr.id);
  };
  for (const node of nodesOf(root).reverse()) {
    if (node.kind === 'aggregate') add(node.keys);
    if (node.kind === 'window') add(node.partitionBy);
    if (node.kind === 'join')
      add(splitCondition(node.condition, columnIdsOf(node.right)).keys.flatMap(({ left, right }) => [left, right]));
    if (node.kind === 'project')
      add(node.definitions.flatMap(({ column, expr }) => (ids.has(column.id) ? [expr] : [])));
    if (node.kind === 'shared') add(node.source.columns.filter((_, at) => ids.has(node.columns[at].id)));
  }
  return ids;
});
