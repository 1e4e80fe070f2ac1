import type { Column } from '../../../plan/expr.js';
import type { Plan } from '../../../plan/nodes.js';
import type { Technique } from '../../../plan/techniques.js';
import type { Notes, Planning } from '../../optimizer/planning.js';

export interface RewriteContext {
  readonly planning: Planning;
  readonly notes: Notes;
  /** How many expressions of the query, its result included, read the column. */
  readersOf(column: Column): number;
  /** Says that the rewrite must be kept, for a reason that the cost model does not see. */
  insist(): void;
}

export interface Rewrite {
  readonly technique: Technique;
  /** A plan that equals the node, or undefined where the rewrite does not apply. */
  apply(node: Plan, context: RewriteContext): Plan | undefined;
}
