/** A region of joins that may be done in any order, taken apart into relations and the predicates between them. */
import { isInline } from '../../plan/build.js';
import { canFail, isVolatile } from '../../plan/effects.js';
import { type Column, type ColumnId, columnsIn, conjuncts, type Expr, isCall, substitute } from '../../plan/expr.js';
import type { Definition, Join, Plan } from '../../plan/nodes.js';
import { columnsOf } from '../../plan/properties.js';
import type { Planning } from './planning.js';

/** A set of relations, a bit for each. */
export type Mask = bigint;

export interface Vertex {
  readonly mask: Mask;
  readonly plan: Plan;
  /** For the right side of an outer, semi, anti, mark or single join: that join, and what its left side must hold. */
  readonly attached?: { readonly join: Join; readonly requires: Mask };
}

export interface Edge {
  readonly term: Expr;
  readonly mask: Mask;
}

/** Columns that are all equal. */
export interface Equivalence {
  readonly members: readonly { readonly column: Column; readonly mask: Mask }[];
  readonly mask: Mask;
}

export interface JoinGraph {
  readonly vertices: readonly Vertex[];
  readonly edges: readonly Edge[];
  readonly equivalences: readonly Equivalence[];
  /** Projections from inside the region, innermost first, to be made above it. */
  readonly projections: readonly (readonly Definition[])[];
  maskOf(expr: Expr): Mask;
}

export function joinGraphOf(planning: Planning, root: Join): JoinGraph {
  const vertices: Vertex[] = [];
  const terms: Expr[] = [];
  const projections: (readonly Definition[])[] = [];
  const defined = new Map<ColumnId, Expr>();
  const owners = new Map<ColumnId, Mask>();
  const inlined = (expr: Expr): Expr => substitute(expr, defined);
  // Inside an Apply, the outer row's columns belong to the first relation, which stands for that row.
  const maskOf = (expr: Expr): Mask =>
    [...columnsIn(expr).keys()].reduce((mask, id) => mask | (owners.get(id) ?? 1n), 0n);
  const add = (plan: Plan, columns: readonly Column[], attached?: (own: Mask) => Vertex['attached']): void => {
    const mask = 1n << BigInt(vertices.length);
    for (const { id } of columns) owners.set(id, mask);
    vertices.push({ mask, plan, attached: attached?.(mask) });
  };

  const visit = (plan: Plan): void => {
    if (plan !== root && !isPartOfRegion(planning, plan)) return add(plan, columnsOf(plan));
    if (plan.kind === 'filter') {
      visit(plan.input);
      terms.push(...conjuncts(inlined(plan.predicate)));
    } else if (plan.kind === 'project') {
      visit(plan.input);
      projections.push(plan.definitions);
      for (const { column, expr } of plan.definitions) defined.set(column.id, inlined(expr));
    } else if (plan.kind === 'join' && plan.type === 'inner') {
      visit(plan.left);
      visit(plan.right);
      terms.push(...conjuncts(inlined(plan.condition)));
    } else if (plan.kind === 'join') {
      const first = vertices.length;
      if (planning.conservative) add(plan.left, columnsOf(plan.left));
      else visit(plan.left);
      const join = { ...plan, condition: inlined(plan.condition), test: plan.test && inlined(plan.test) };
      add(plan.right, [...columnsOf(plan.right), ...(plan.mark ? [plan.mark] : [])], (own) => {
        const reads = (maskOf(join.condition) | (join.test ? maskOf(join.test) : 0n)) & ~own;
        return { join, requires: reads || (plan.type === 'semi' || plan.type === 'anti' ? 0n : vertices[first].mask) };
      });
    }
  };
  visit(root);

  const isPlain = (expr: Expr): boolean =>
    expr.kind === 'column' && !vertices.some(({ mask, attached }) => attached && mask === maskOf(expr));
  const linksColumns = (term: Expr): boolean =>
    isCall(term, '=') && term.args.every(isPlain) && maskOf(term.args[0]) !== maskOf(term.args[1]);
  const equivalences = classesOf(terms.filter(linksColumns)).map((columns) => ({
    members: columns.map((column) => ({ column, mask: maskOf(column) })),
    mask: columns.reduce((mask, column) => mask | maskOf(column), 0n),
  }));
  const everything = (1n << BigInt(vertices.length)) - 1n;
  const mustWait = (term: Expr): boolean =>
    isVolatile(term) || (planning.conservative && canFail(term) && !isEquiJoin(term, maskOf));
  const edges = terms
    .filter((term) => !linksColumns(term))
    .map((term) => ({ term, mask: (!mustWait(term) && maskOf(term)) || everything }));
  return { vertices, edges, equivalences, projections, maskOf };
}

function isEquiJoin(term: Expr, maskOf: (expr: Expr) => Mask): boolean {
  if (!isCall(term, '=')) return false;
  const [a, b] = term.args.map(maskOf);
  return a !== 0n && b !== 0n && (a & b) === 0n;
}

function isPartOfRegion(planning: Planning, plan: Plan): boolean {
  switch (plan.kind) {
    case 'join':
      return (
        plan.method !== 'partitioned' &&
        (plan.type === 'inner' || !planning.conservative) &&
        !isVolatile(plan.condition)
      );
    case 'filter':
      return isPartOfRegion(planning, plan.input) && !isVolatile(plan.predicate);
    case 'project':
      if (plan.definitions.every(({ expr }) => expr.kind === 'column') && !isInline(plan)) return true;
      return (
        !planning.conservative &&
        isPartOfRegion(planning, plan.input) &&
        !plan.definitions.some(({ expr }) => isVolatile(expr))
      );
    default:
      return false;
  }
}

function classesOf(equalities: readonly Expr[]): Column[][] {
  const classOf = new Map<ColumnId, Column[]>();
  for (const term of equalities) {
    const [a, b] = [...columnsIn(term).values()].map((column) => classOf.get(column.id) ?? [column]);
    const merged = a === b ? a : [...a, ...b];
    for (const { id } of merged) classOf.set(id, merged);
  }
  return [...new Set(classOf.values())];
}
