/** Turns DISTINCT aggregates into plain GBAs, which need no set of values for each group. */

import { partition } from '../../data/lists.js';
import { decomposeWithDefaults, isDecomposable, substituteInCall } from '../../plan/aggregate-calls.js';
import { groupBy, isInline, join, project, withColumns } from '../../plan/build.js';
import { and, compare, type Expr, fingerprint, ifElse } from '../../plan/expr.js';
import type { Aggregate, AggregateCall, Plan } from '../../plan/nodes.js';
import { isClosed } from '../../plan/properties.js';
import { anotherUse, firstUse, renamed } from '../../plan/reuse.js';
import type { Planning } from './planning.js';

/** Each further expression reads the input once more. */
const MOST_SEPARATED = 8;

interface Distincts {
  /** The DISTINCT calls, in a list for each expression that they read. */
  readonly lists: readonly AggregateCall[][];
  readonly others: readonly AggregateCall[];
}

function inputOf({ args: [value], filter }: AggregateCall): Expr {
  return filter ? ifElse(filter, value) : value;
}

/** No lists when the calls cannot be split. */
function distinctsOf(plan: Aggregate): Distincts {
  const isDistinct = ({ distinct, name }: AggregateCall): boolean =>
    distinct === true && name !== 'min' && name !== 'max';
  const isPlain = ({ args, orderBy }: AggregateCall): boolean =>
    args.length === 1 && !orderBy?.length && args[0].type.kind !== 'interval';
  const [distinct, others] = partition(plan.aggregates, isDistinct);
  if (!distinct.every(isPlain) || isInline(plan)) return { lists: [], others };
  const lists = new Map<string, AggregateCall[]>();
  for (const call of distinct) {
    const key = fingerprint(inputOf(call));
    lists.set(key, [...(lists.get(key) ?? []), call]);
  }
  return { lists: [...lists.values()], others };
}

/** Aggregates over the distinct values of one expression become two GBAs, the first of which removes the duplicates. */
export function splitDistinct(plan: Aggregate): Plan {
  const { lists, others } = distinctsOf(plan);
  if (lists.length !== 1 || !others.every(isDecomposable)) return plan;
  const [distinct] = lists;
  const { plan: input, columns } = withColumns(plan.input, [inputOf(distinct[0])]);
  const { parts, merges, defaults } = decomposeWithDefaults(others);
  const values = {
    ...groupBy(input, [...plan.keys, ...columns], parts),
    carried: plan.carried?.filter(({ id }) => id !== columns[0].id),
  };
  const aggregates = [...distinct.map(({ column, name }) => ({ column, name, args: columns })), ...merges];
  return project({ ...plan, input: values, aggregates, doomed: undefined }, defaults);
}

/**
 * Over several expressions, each gets a GBA of its own, and so do other aggregates that cannot be computed in two steps.
 * All have the same groups, NULL keys included, so their join has each group once.
 */
export function separateDistincts(
  { estimator, conditions: { taskRows = Infinity } }: Planning,
  plan: Aggregate,
  lower: (part: Aggregate) => Plan,
): Plan | undefined {
  const { lists, others } = distinctsOf(plan);
  if (lists.length === 0 || lists.length > MOST_SEPARATED || !isClosed(plan)) return undefined;
  const parts = others.every(isDecomposable) ? [[...lists[0], ...others], ...lists.slice(1)] : [others, ...lists];
  if (parts.length < 2) return undefined;
  if (plan.carried?.length || estimator.rows(plan.input) < taskRows) return undefined;
  const whole = { ...plan, doomed: undefined };
  const first = lower({ ...whole, input: firstUse(plan.input), aggregates: parts[0] });
  return parts.slice(1).reduce((joined, calls) => {
    const { plan: input, names } = anotherUse(plan.input);
    const keys = renamed(plan.keys, names);
    const part = lower({ ...whole, input, keys, aggregates: calls.map((call) => substituteInCall(call, names)) });
    return join('inner', joined, part, and(keys.map((key, at) => compare('not_distinct', plan.keys[at], key))));
  }, first);
}
