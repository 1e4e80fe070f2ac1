/** Several groupings of one input, as in ROLLUP, are computed from its grouping by all their keys together. */
import { decomposeWithDefaults, isDecomposable, readsOfCall, substituteInCall } from '../../plan/aggregate-calls.js';
import { groupBy, project, share } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import { type Column, distinctExprs } from '../../plan/expr.js';
import type { Aggregate, Plan, Shared, Union } from '../../plan/nodes.js';
import { insideBranch } from '../../plan/properties.js';
import { renamed } from '../../plan/reuse.js';
import { childrenOf, mapChildren } from '../../plan/traverse.js';
import type { Planning } from './planning.js';
import { tidyAggregate } from './tidy-aggregates.js';

const WORTHWHILE_ROWS_A_GROUP = 2;

type Grouping = Aggregate & { readonly input: Shared };

export function groupFinestFirst({ estimator }: Planning, plan: Union): Plan {
  const groupings = plan.branches.flatMap((branch) => groupingIn(branch.plan) ?? []);
  const source = groupings[0]?.input.source.plan;
  if (groupings.length < plan.branches.length || groupings.some(({ input }) => input.source.plan !== source))
    return plan;

  const inside = ({ input }: Grouping): Map<Column['id'], Column> => insideBranch(input.columns, input.source);
  const keys = distinctExprs(groupings.flatMap((grouping) => renamed(grouping.keys, inside(grouping))));
  if (estimator.rows(source) < WORTHWHILE_ROWS_A_GROUP * estimator.groups(source, keys)) return plan;
  const splits = groupings.map((grouping) =>
    decomposeWithDefaults(grouping.aggregates.map((call) => substituteInCall(call, inside(grouping)))),
  );
  const finest = tidyAggregate(
    groupBy(
      source,
      keys,
      splits.flatMap(({ parts }) => parts),
    ),
  );

  const branches = plan.branches.map((branch, at) => {
    const [grouping, { parts, merges, defaults }] = [groupings[at], splits[at]];
    const partials = parts.map(({ column }) => column);
    const input = share(
      finest,
      [...renamed(grouping.keys, inside(grouping)), ...partials],
      [...grouping.keys, ...partials],
    );
    const coarser = project({ ...grouping, input, aggregates: merges, doomed: undefined }, defaults);
    const replace = (node: Plan): Plan => (node === grouping ? coarser : mapChildren(node, replace));
    return { ...branch, plan: replace(branch.plan) };
  });
  return { ...plan, branches };
}

function groupingIn(plan: Plan): Grouping | undefined {
  if (plan.kind === 'project' || plan.kind === 'filter') return groupingIn(childrenOf(plan)[0]);
  if (plan.kind !== 'aggregate' || plan.input.kind !== 'shared' || plan.carried?.length) return undefined;
  return plan.aggregates.every((call) => isDecomposable(call) && !readsOfCall(call).some(isVolatile))
    ? (plan as Grouping)
    : undefined;
}
