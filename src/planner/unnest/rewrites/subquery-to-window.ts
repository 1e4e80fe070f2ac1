/**
 * subquery-to-window (Bellamkonda §4). A subquery whose tables and terms the outer block has too is a window there.
 *
 *   Apply avg(x) of B where k = l          Filter p and k = l
 *     Filter p and k = l           =>        Window avg(x) by k
 *       B × O                                  B
 *                                            × O
 *
 * The window lies below the outer block's own terms and joins, so it sees exactly the subquery's rows, duplicates
 * included. `k = l` in the outer block keeps NULL keys out, and the outer row's own B row keeps the set from being
 * empty. In HAVING, the groups hold the subquery's rows between them, so a grand total of partial aggregates serves.
 */

import { partition } from '../../../data/lists.js';
import {
  decompose,
  isDecomposable,
  readsOfCall,
  substituteInCall,
  WHOLE_PARTITION,
} from '../../../plan/aggregate-calls.js';
import { isVolatile } from '../../../plan/effects.js';
import { type Expr, fingerprint, readsOnly, substitute } from '../../../plan/expr.js';
import { asJoinKey } from '../../../plan/join-keys.js';
import type { Aggregate, AggregateCall, Apply, Plan } from '../../../plan/nodes.js';
import { columnIdsOf, isClosed } from '../../../plan/properties.js';
import { isSubquery, scalarAggregateOf, withOutcome } from '../as-aggregate.js';
import { alignments, impliedBy, joinBlockOf, planOf } from './join-block.js';
import { asExtremum } from './quantifier-to-extremum.js';
import type { Rewrite, RewriteContext } from './rewrite.js';
import { replaceInChain } from './siblings.js';

export const subqueryToWindow: Rewrite = {
  technique: 'subquery-to-window',
  apply(node, context) {
    const quantified = asExtremum(node);
    const apply = quantified?.apply ?? node;
    const aggregate = isSubquery(apply) ? scalarAggregateOf(apply) : undefined;
    if (!aggregate || !isSubquery(apply) || !aggregate.aggregates.every((call) => fitsWindow(call, aggregate.input)))
      return undefined;
    const plan = overRows(apply, aggregate, context) ?? overGroups(apply, aggregate);
    if (plan) context.notes.settle(apply, 'subquery-to-window');
    return plan && quantified ? withOutcome(plan, quantified) : plan;
  },
};

function fitsWindow(call: AggregateCall, input: Plan): boolean {
  return (
    !call.distinct &&
    !call.orderBy?.length &&
    readsOfCall(call).every((expr) => readsOnly(expr, columnIdsOf(input)) && !isVolatile(expr))
  );
}

function window(input: Plan, partitionBy: readonly Expr[], calls: readonly AggregateCall[]): Plan {
  return {
    kind: 'window',
    input,
    partitionBy,
    orderBy: [],
    calls: calls.map(({ column, name, args, filter }) => ({ column, name, args, filter, frame: WHOLE_PARTITION })),
  };
}

function overRows({ left }: Apply, { input, aggregates }: Aggregate, { planning }: RewriteContext): Plan | undefined {
  const [host, guest] = [joinBlockOf(left), joinBlockOf(input)];
  const isImplied = impliedBy(host.terms);
  const keys = guest.terms.map((term) => asJoinKey(term, columnIdsOf(input)));
  const isLocal = (_: Expr, at: number): boolean => readsOnly(guest.terms[at], columnIdsOf(input));
  if (!guest.terms.every((term, at) => keys[at] || isLocal(term, at))) return undefined;
  for (const { shared, others, names, terms } of alignments(host, guest)) {
    const comparesWithItself = (term: Expr): boolean =>
      term.kind === 'call' &&
      fingerprint(term.args[0]) === fingerprint(term.args[1]) &&
      !planning.facts.isNullable(term.args[0], left);
    if (!terms.every((term, at) => isImplied(term) || (keys[at] && comparesWithItself(term)))) continue;
    const local = terms.filter(isLocal);
    const partitionBy = keys.flatMap((key) => (key ? [substitute(key.right, names)] : []));
    const windowed = window(
      planOf({ leaves: shared, terms: local }),
      partitionBy,
      aggregates.map((call) => substituteInCall(call, names)),
    );
    return planOf({ leaves: [windowed, ...others], terms: partition(host.terms, impliedBy(local))[1] });
  }
  return undefined;
}

function overGroups({ left }: Apply, subquery: Aggregate): Plan | undefined {
  let groups = left;
  while (groups.kind === 'filter' || groups.kind === 'project') groups = groups.input;
  if (groups.kind !== 'aggregate' || groups.scalar || !isClosed(subquery) || !subquery.aggregates.every(isDecomposable))
    return undefined;
  const host = joinBlockOf(groups.input);
  for (const { shared, others, names, terms } of alignments(host, joinBlockOf(subquery.input))) {
    if (others.length > 0 || !terms.every(impliedBy(host.terms)) || !host.terms.every(impliedBy(terms))) continue;
    const pairs = subquery.aggregates.map((call) => decompose(substituteInCall(call, names)));
    const widened = {
      ...groups,
      input: planOf({ leaves: shared, terms: host.terms }),
      aggregates: [...groups.aggregates, ...pairs.map(({ part }) => part)],
    };
    return replaceInChain(
      left,
      groups,
      window(
        widened,
        [],
        pairs.map(({ merge }) => merge),
      ),
    );
  }
  return undefined;
}
