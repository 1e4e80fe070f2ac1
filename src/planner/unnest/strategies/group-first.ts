/**
 * group-first (Kim; Khaitan §II). Aggregates the inner table by its equality keys, then joins.
 *
 *   Apply                         Project count = coalesce(count', 0)
 *     L                    =>       LeftJoin l = r
 *     GBA count                       L
 *       Filter r = l                  GBA by r: count'
 *         R                             R
 *
 * An outer row without a group must see the aggregates of no rows, not vanish: hence the outer join and the defaults,
 * below everything that reads them. A NULL key finds no group, just as it passes no filter. Each outer row has at most
 * one group, so duplicates on either side keep their number. Other subqueries become the join of their Apply's type.
 */
import { withEmptyDefaults } from '../../../plan/aggregate-calls.js';
import { join, project } from '../../../plan/build.js';
import { and } from '../../../plan/expr.js';
import type { Apply, Join, Plan } from '../../../plan/nodes.js';
import { isClosed } from '../../../plan/properties.js';
import { scalarAggregateOf } from '../as-aggregate.js';
import { lift } from '../lift.js';
import type { Unnest } from './strategy.js';

export const groupFirst: Unnest = (_, { apply }) => asJoins(apply);

export function asJoins(apply: Apply): Plan | undefined {
  const scalar = isClosed(apply.right) ? undefined : scalarAggregateOf(apply);
  if (!scalar) {
    const lifted = lift(apply.right);
    return lifted && { ...plainJoin(apply), right: lifted.plan, condition: and([...lifted.terms, apply.condition]) };
  }
  const { aggregate, defaults } = withEmptyDefaults(scalar);
  const lifted = lift(aggregate);
  return lifted && project(join('left', apply.left, lifted.plan, and(lifted.terms)), defaults);
}

export function plainJoin({ type, left, right, condition, mark, test }: Apply): Join {
  return { kind: 'join', type, left, right, condition, mark, test };
}
