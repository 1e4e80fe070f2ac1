/**
 * conditional-nest (Cao and Badia). Siblings over one table and correlation share a scan and a join.
 *
 *   Apply sum(x) of R where k = l and q
 *     Apply count(*) of R where k = l and p      =>     Apply count(*) if p, sum(x) if q, of R where k = l
 *       L                                                 L
 *
 * A row for which p is FALSE or NULL adds nothing to the first aggregate, just as if it had been filtered out, so each
 * aggregate sees the same bag of rows as before, or none.
 */
import { isSubquery } from '../as-aggregate.js';
import { isExistence } from './coalesce-subqueries.js';
import type { Rewrite } from './rewrite.js';
import { mergeAsAggregates } from './siblings.js';

export const conditionalNest: Rewrite = {
  technique: 'conditional-nest',
  apply(node, { notes }) {
    if (!isSubquery(node)) return undefined;
    const merged = mergeAsAggregates(node, (earlier) => !isExistence(earlier) || !isExistence(node));
    if (merged) notes.settle(node, 'conditional-nest');
    return merged;
  },
};
