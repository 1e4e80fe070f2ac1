/**
 * division (Kim §5). "No row of P lacks a partner in X" is a comparison of two counts.
 *
 *   NOT EXISTS (P where NOT EXISTS (X where x = p and c))
 *     =>   count of distinct x, of X where c and x in P   =   count of distinct p, of P
 *
 * NOT EXISTS over EXCEPT and `ARRAY(…) @> ARRAY(…)` reach here in the same shape. Counting distinct values makes
 * duplicates harmless. Under `=`, a NULL in P is counted but never matched, so every row fails, as it should. An empty
 * divisor gives 0 = 0, so every row passes.
 */

import { partition } from '../../../data/lists.js';
import { countOf } from '../../../plan/aggregate-calls.js';
import { filter, groupBy, join, scalarAggregate, share, withColumns } from '../../../plan/build.js';
import { isVolatile } from '../../../plan/effects.js';
import { and, compare, conjuncts, readsAny, readsOnly } from '../../../plan/expr.js';
import { asJoinKey } from '../../../plan/join-keys.js';
import { columnIdsOf, isClosed, isCorrelated } from '../../../plan/properties.js';
import { applyAggregate, deciding, isSubquery, withOutcome } from '../as-aggregate.js';
import { isExistence } from './coalesce-subqueries.js';
import type { Rewrite } from './rewrite.js';

export const division: Rewrite = {
  technique: 'division',
  apply(node, { notes }) {
    if (!isSubquery(node) || !isExistence(node)) return undefined;
    const missing = node.right;
    if ((missing.kind !== 'apply' && missing.kind !== 'join') || missing.type !== 'anti') return undefined;
    const divisor = columnIdsOf(missing.left);
    const [links, own] = partition(conjuncts(missing.condition), (term) => readsAny(term, divisor));
    const keys = links.flatMap((term) => asJoinKey(term, columnIdsOf(missing.right)) ?? []);
    const dividend = filter(missing.right, ...own);
    const isByKeys =
      keys.length > 0 &&
      keys.length === links.length &&
      keys.every(({ left, term }) => readsOnly(left, divisor) && !isVolatile(term));
    if (!isByKeys || isCorrelated(dividend, divisor) || isClosed(dividend)) return undefined;

    const wanted = withColumns(
      filter(missing.left, node.condition),
      keys.map(({ left }) => left),
    );
    const held = withColumns(
      dividend,
      keys.map(({ right }) => right),
    );
    const required = groupBy(wanted.plan, wanted.columns);
    const probe = share(required, wanted.columns);
    const isRequired = and(
      keys.map(({ nullsMatch }, at) => compare(nullsMatch ? 'not_distinct' : '=', held.columns[at], probe.columns[at])),
    );
    // Two keys may compare one column of X with two of P, so it is the matched rows of P that are counted.
    const matched = join('inner', groupBy(held.plan, held.columns), probe, isRequired);
    const [total, found] = [countOf(), countOf()];
    notes.settle(node, 'division');
    if (missing.kind === 'apply') notes.settle(missing, 'division');
    const counting = { ...node, label: undefined };
    const withTotal = applyAggregate(counting, node.left, scalarAggregate(share(required, []), [total]));
    return withOutcome(
      applyAggregate(counting, withTotal, scalarAggregate(matched, [found])),
      deciding(node, compare('<', found.column, total.column)),
    );
  },
};
