/**
 * Aggregates one side of a join by its join keys first, where that shrinks it much.
 *
 *   GBA by l: count(r)              GBA by l: sum(c)
 *     Join l = k             =>       Join l = k
 *       L                               L
 *       R                               GBA by k: c = count(r)
 *                                         R
 */
import { decomposeWithDefaults, isDecomposable, readsOfCall } from '../../plan/aggregate-calls.js';
import { groupBy, isInline, project } from '../../plan/build.js';
import { isNullWhenNull, isVolatile } from '../../plan/effects.js';
import { columnsIn, readsOnly } from '../../plan/expr.js';
import { splitCondition } from '../../plan/join-keys.js';
import type { Aggregate, Join, Plan } from '../../plan/nodes.js';
import { columnIdsOf } from '../../plan/properties.js';
import type { Planning } from './planning.js';

const WORTHWHILE_ROWS_A_GROUP = 4;

export function aggregateEagerly(planning: Planning, plan: Aggregate): Plan | undefined {
  const { input } = plan;
  if (
    input.kind !== 'join' ||
    input.method ||
    plan.carried ||
    isInline(input) ||
    !plan.aggregates.every(isDecomposable)
  )
    return undefined;
  if (input.type === 'left') return belowRight(planning, plan, input);
  if (input.type !== 'inner') return undefined;
  return (
    belowRight(planning, plan, input) ?? belowRight(planning, plan, { ...input, left: input.right, right: input.left })
  );
}

function belowRight({ estimator }: Planning, plan: Aggregate, join: Join): Plan | undefined {
  const right = columnIdsOf(join.right);
  const { keys, residual } = splitCondition(join.condition, right);
  const isOwn = plan.aggregates.flatMap(readsOfCall).every((expr) => readsOnly(expr, right) && !isVolatile(expr));
  // A padded row must add nothing, since it will have no partial result.
  const skipsPadding =
    join.type === 'inner' || plan.aggregates.every(({ args }) => args.some((arg) => isNullWhenNull(arg, right)));
  if (keys.length === 0 || residual.length > 0 || !isOwn || !skipsPadding) return undefined;
  const groupKeys = [
    ...keys.flatMap((key) => [...columnsIn(key.right).values()]),
    ...plan.keys.filter(({ id }) => right.has(id)),
  ];
  if (estimator.rows(join.right) < WORTHWHILE_ROWS_A_GROUP * estimator.groups(join.right, groupKeys)) return undefined;
  const { parts, merges, defaults } = decomposeWithDefaults(plan.aggregates);
  return project(
    {
      ...plan,
      input: { ...join, right: groupBy(join.right, groupKeys, parts) },
      aggregates: merges,
      doomed: undefined,
    },
    defaults,
  );
}
