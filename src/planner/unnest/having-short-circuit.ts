/**
 * having-short-circuit (Bellamkonda §2.4). A count or a maximum only grows, and a minimum only shrinks.
 *
 *   Filter count < 3            Filter count < 3
 *     GBA               =>        GBA, in which a group with count >= 3 is doomed and takes no more rows
 *
 * A doomed group still reaches the filter, with results that fail it, and merging them with other partial results only
 * makes them worse. NULL, the value of no rows, dooms nothing. So neither duplicates nor empty groups need care.
 */

import { isExactNumber } from '../../data/types.js';
import { asBound, NEGATED } from '../../plan/bounds.js';
import { compare, conjuncts, type Expr, literal, or } from '../../plan/expr.js';
import type { Aggregate, AggregateCall, Plan } from '../../plan/nodes.js';
import { transformUp } from '../../plan/traverse.js';
import type { Notes, Planning } from '../optimizer/planning.js';
import { isSubquery, scalarAggregateOf } from './as-aggregate.js';

export function shortCircuitHaving(planning: Planning, root: Plan, notes: Notes): Plan {
  return transformUp(root, (node) => {
    if (node.kind !== 'filter') return node;
    const { input } = node;
    const aggregate = isSubquery(input) ? scalarAggregateOf(input) : input;
    if (aggregate?.kind !== 'aggregate') return node;
    const dooms = conjuncts(node.predicate).flatMap((term) => doomOf(planning, aggregate, term) ?? []);
    if (dooms.length === 0) return node;
    notes.rules.add('having-short-circuit');
    const marked = { ...aggregate, doomed: or(dooms) };
    return { ...node, input: isSubquery(input) ? { ...input, right: marked } : marked };
  });
}

/** What settles, before all rows are in, that the term will fail. */
function doomOf(planning: Planning, aggregate: Aggregate, term: Expr): Expr | undefined {
  const bound = asBound(term);
  const call = bound && aggregate.aggregates.find(({ column }) => column.id === bound.column.id);
  const onwards = call && directionOf(planning, aggregate, call);
  if (!onwards) return undefined;
  const failing = bound.operator === '=' ? onwards : NEGATED[bound.operator];
  return failing.startsWith(onwards) && failing !== '<>'
    ? compare(failing, bound.column, literal(bound.value, bound.column.type))
    : undefined;
}

function directionOf(
  { estimator }: Planning,
  aggregate: Aggregate,
  { name, args, distinct }: AggregateCall,
): '>' | '<' | undefined {
  if (distinct) return undefined;
  if (name === 'min') return '<';
  if (name === 'count' || name === 'max') return '>';
  estimator.rows(aggregate);
  const neverNegative =
    name === 'sum' && isExactNumber(args[0].type) && (estimator.statisticsOf(args[0])?.min ?? -1) >= 0;
  return neverNegative ? '>' : undefined;
}
