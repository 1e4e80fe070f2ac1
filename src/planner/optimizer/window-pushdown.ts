/**
 * window-pushdown (Bellamkonda §5). A window over whole partitions, of which there are few, needs no row to move.
 *
 *   Window sum(x) by k            Join k ≡ k'
 *     exchange by k        =>       R, where it lies
 *       R                           GBA by k': sum(x), its partial totals combined by the coordinator
 *                                     R
 *
 * Each row has exactly one total, also with a NULL key, so duplicates keep their number; no rows give no rows.
 */

import { hasSmallState } from '../../functions/aggregates/accumulator.js';
import { signatureOfAggregate, substituteInCall } from '../../plan/aggregate-calls.js';
import { groupBy, join, withColumns } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import { and, compare, substitute } from '../../plan/expr.js';
import type { Plan, Window, WindowCall } from '../../plan/nodes.js';
import { anotherUse, firstUse } from '../../plan/reuse.js';
import { isAggregate } from '../../plan/typing/aggregates.js';
import type { Planning } from './planning.js';
import { tidyAggregate } from './tidy-aggregates.js';

const FEW_PARTITIONS = 1000;
/** This many groups of a GBA move in less time than the stages for their totals take. */
const FEW_GROUPS = 50_000;

export function pushWindowDown(planning: Planning, plan: Window): Plan | undefined {
  const { input, partitionBy, orderBy, calls } = plan;
  const coversPartition = ({ frame: { unit, start, end, exclude } }: WindowCall): boolean =>
    exclude === 'none' &&
    [start, end].every(
      ({ kind }) => kind === 'unbounded' || (kind === 'current' && unit !== 'rows' && orderBy.length === 0),
    );
  const isTotal = (call: WindowCall): boolean =>
    isAggregate(call.name) && coversPartition(call) && hasSmallState(signatureOfAggregate(call));
  if (!planning.allows('window-pushdown') || !calls.every(isTotal) || partitionBy.some(isVolatile)) return undefined;
  const { estimator } = planning;
  const movesLittle = isGrouped(input) && estimator.rows(input) <= FEW_GROUPS;
  const pays = estimator.groups(input, partitionBy) <= FEW_PARTITIONS && !movesLittle;
  if (!pays && !planning.forces('window-pushdown')) return undefined;

  const { plan: rows, names } = anotherUse(input);
  const keyed = withColumns(
    rows,
    partitionBy.map((key) => substitute(key, names)),
    'key',
  );
  const aggregates = calls.map(({ column, name, args, filter }) =>
    substituteInCall({ column, name, args, filter }, names),
  );
  const totals = { ...groupBy(keyed.plan, keyed.columns, aggregates), scalar: partitionBy.length === 0, totals: true };
  return join(
    'inner',
    firstUse(input),
    tidyAggregate(totals),
    and(partitionBy.map((key, at) => compare('not_distinct', key, keyed.columns[at]))),
  );
}

function isGrouped(plan: Plan): boolean {
  return plan.kind === 'project' || plan.kind === 'filter' ? isGrouped(plan.input) : plan.kind === 'aggregate';
}
