import type { Expr } from '../../../plan/expr.js';
import type { Apply, Plan } from '../../../plan/nodes.js';
import type { Notes, Planning } from '../../optimizer/planning.js';

export interface Subquery {
  readonly apply: Apply;
  /** The predicate that the caller puts above the result. */
  readonly above: Expr;
}

/** Gives a plan that equals the Apply, or undefined where it is not valid. Deeper subqueries may remain in it. */
export type Unnest = (planning: Planning, subquery: Subquery, notes: Notes) => Plan | undefined;
