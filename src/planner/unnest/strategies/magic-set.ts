/** The magic set: the distinct values that a subquery reads from the outer rows. */
import { filter, groupBy, share } from '../../../plan/build.js';
import { and, type Column, type ColumnId, compare, type Expr, substitute, TRUE } from '../../../plan/expr.js';
import type { Plan } from '../../../plan/nodes.js';
import { pairUp } from '../../../plan/properties.js';
import { anotherUse, firstUse, renamed } from '../../../plan/reuse.js';

/** Rows together with the binding that each belongs to. */
export interface Bound {
  readonly plan: Plan;
  /** A column for each outer column. */
  readonly binding: readonly Column[];
}

export class MagicSet {
  /** The outer rows, to be used in place of the plan given. */
  readonly outerRows: Plan;
  private readonly distinct: Bound;

  constructor(
    left: Plan,
    readonly outer: readonly Column[],
    guard: Expr = TRUE,
  ) {
    const { plan, names } = anotherUse(left);
    const binding = renamed(outer, names);
    this.outerRows = firstUse(left);
    this.distinct = { plan: groupBy(filter(plan, substitute(guard, names)), binding), binding };
  }

  use(): Bound {
    const plan = share(this.distinct.plan, this.distinct.binding);
    return { plan, binding: plan.columns };
  }

  namesIn({ binding }: Pick<Bound, 'binding'>): Map<ColumnId, Column> {
    return pairUp(this.outer, binding);
  }
}

/** NULL is a binding like any other. */
export function sameBinding(a: readonly Column[], b: readonly Column[]): Expr {
  return and(a.map((column, at) => compare('not_distinct', column, b[at])));
}
