/** A subquery as a tree of aggregate blocks: the form that `join-first` and `nest` work on. */

import { emptyValues } from '../../../plan/aggregate-calls.js';
import { and, conjuncts, type Expr, substitute, TRUE } from '../../../plan/expr.js';
import type { Aggregate, Apply, Definition, Plan } from '../../../plan/nodes.js';
import { isClosed } from '../../../plan/properties.js';
import { simplify } from '../../optimizer/simplify.js';
import { asAggregate, isSubquery, scalarAggregateOf } from '../as-aggregate.js';
import { type Lifted, lift } from '../lift.js';
import { withInputOrder } from '../per-group.js';

export interface Block {
  readonly apply: Apply;
  /** The block's own tables, and the terms that join them to its ancestors. */
  readonly source: Lifted;
  /** What happens to a joined row before it is aggregated, in order. */
  readonly steps: readonly Step[];
  readonly aggregate: Aggregate;
  /** Over the aggregates. */
  readonly definitions: readonly Definition[];
  readonly predicate: Expr;
  /** An outer row may pass although the block has no rows for it. */
  readonly needsEmptyGroups: boolean;
}

export type Step =
  | { readonly kind: 'filter'; readonly predicate: Expr }
  | { readonly kind: 'project'; readonly definitions: readonly Definition[] }
  | { readonly kind: 'constant'; readonly apply: Apply }
  | { readonly kind: 'block'; readonly block: Block };

export function blockOf(apply: Apply, above: Expr): Block | undefined {
  const found = asAggregate(apply);
  if (!found) return undefined;
  const { definitions } = found;
  const aggregate = withInputOrder(found.aggregate);
  const body = bodyOf(aggregate.input, TRUE);
  if (!body) return undefined;
  const decided = substitute(
    and([found.predicate, above]),
    new Map(definitions.map(({ column, expr }) => [column.id, expr])),
  );
  const whenEmpty = conjuncts(simplify(substitute(decided, emptyValues(aggregate))));
  const needsEmptyGroups = !whenEmpty.some((term) => term.kind === 'literal');
  return { apply, ...body, aggregate, definitions, predicate: found.predicate, needsEmptyGroups };
}

function hasSubquery(plan: Plan): boolean {
  return plan.kind === 'filter' || plan.kind === 'project' ? hasSubquery(plan.input) : isSubquery(plan);
}

function bodyOf(plan: Plan, above: Expr): Pick<Block, 'source' | 'steps'> | undefined {
  const after = (
    input: Plan,
    step: Step | undefined,
    predicate: Expr = TRUE,
  ): Pick<Block, 'source' | 'steps'> | undefined => {
    const body = step && bodyOf(input, predicate);
    return body && { ...body, steps: [...body.steps, step] };
  };
  const source = hasSubquery(plan) ? undefined : lift(plan);
  if (source) return { source, steps: [] };
  switch (plan.kind) {
    case 'filter':
      return after(plan.input, { kind: 'filter', predicate: plan.predicate }, and([plan.predicate, above]));
    case 'project':
      return after(plan.input, { kind: 'project', definitions: plan.definitions });
    case 'apply': {
      if (isClosed(plan.right) && scalarAggregateOf(plan)) return after(plan.left, { kind: 'constant', apply: plan });
      const block = blockOf(plan, above);
      return after(plan.left, block && { kind: 'block', block });
    }
    default:
      return undefined;
  }
}
