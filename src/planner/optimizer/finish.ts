/** From a plan without subqueries to one that the operators can run. */

import { groupBy, join, paddedBranch } from '../../plan/build.js';
import { and, compare, substitute, twinOf } from '../../plan/expr.js';
import type { Aggregate, Join, Plan, Recursive } from '../../plan/nodes.js';
import { columnsOf } from '../../plan/properties.js';
import { anotherUse, firstUse, renamed } from '../../plan/reuse.js';
import type { Technique } from '../../plan/techniques.js';
import { childrenOf, mapChildren } from '../../plan/traverse.js';
import { separateDistincts, splitDistinct } from './distinct-aggregates.js';
import { aggregateEagerly } from './eager-aggregation.js';
import { limitWindow, projectLast } from './first-rows.js';
import { fromStatistics } from './from-statistics.js';
import { groupByRowFirst } from './group-by-row.js';
import { reduceKeys } from './group-keys.js';
import type { Placed } from './join-order.js';
import { hashNullAware } from './null-aware-anti-join.js';
import { place } from './placement.js';
import type { Planning } from './planning.js';
import { pushDown } from './pushdown.js';
import { pushWindowDown } from './window-pushdown.js';

interface Lowered {
  readonly plan: Plan;
  readonly techniques: ReadonlySet<Technique>;
}

export function finish(planning: Planning, root: Plan): Placed & Pick<Lowered, 'techniques'> {
  const { plan, techniques } = lower(planning, pushDown(planning, root));
  return { ...place(planning, pushDown(planning, plan)), techniques };
}

export function costOf(planning: Planning, plan: Plan): number {
  return finish(planning, plan).cost;
}

function lower(planning: Planning, node: Plan): Lowered {
  const memo = planning.memoOf<Lowered>(lower);
  const known = memo.get(node);
  if (known) return known;
  const techniques = new Set(childrenOf(node).flatMap((child) => [...lower(planning, child).techniques]));
  const lowered = {
    plan: lowerNode(
      planning,
      mapChildren(node, (child) => lower(planning, child).plan),
      techniques,
    ),
    techniques,
  };
  memo.set(node, lowered);
  return lowered;
}

function lowerNode(planning: Planning, plan: Plan, techniques: Set<Technique>): Plan {
  const by = (technique: Technique, result: Plan | undefined): Plan => {
    if (result) techniques.add(technique);
    return result ?? plan;
  };
  switch (plan.kind) {
    case 'join':
      return plan.type === 'full' ? asUnion(plan) : by('null-aware-anti-join', hashNullAware(planning, plan));
    case 'window':
      return by('window-pushdown', pushWindowDown(planning, plan));
    case 'aggregate':
      return fromStatistics(planning.estimator.stored, plan) ?? lowerAggregate(planning, plan);
    case 'filter':
      return limitWindow(plan);
    case 'limit':
      return projectLast(planning, plan);
    case 'recursive':
      return plan.distinct ? withoutRepeats(plan) : plan;
    default:
      return plan;
  }
}

function lowerAggregate(planning: Planning, plan: Aggregate): Plan {
  const separate = separateDistincts(planning, plan, (part) => lowerAggregate(planning, part));
  if (separate) return separate;
  const reduce = (node: Plan): Plan => {
    if (node === plan.input || node.kind === 'scan') return node;
    if (node.kind === 'project') return mapChildren(node, reduce);
    if (node.kind !== 'aggregate') return node;
    return reduceKeys(planning, node.input.kind === 'aggregate' ? { ...node, input: reduce(node.input) } : node);
  };
  const plain = reduce(splitDistinct(plan));
  const others = planning.conservative ? [] : [aggregateEagerly(planning, plan), groupByRowFirst(planning, plan)];
  const cost = (node: Plan): number => place(planning, node).cost;
  return others
    .flatMap((other) => (other ? [reduce(other)] : []))
    .reduce((best, other) => (cost(other) < cost(best) ? other : best), plain);
}

/** A full join is a left join, and the right rows that it left out. */
function asUnion({ left, right, condition }: Join): Plan {
  const [otherLeft, otherRight] = [anotherUse(left), anotherUse(right)];
  const unmatched = join(
    'anti',
    otherRight.plan,
    otherLeft.plan,
    substitute(substitute(condition, otherLeft.names), otherRight.names),
  );
  const columns = [...columnsOf(right), ...columnsOf(left)];
  const branches = [
    { plan: join('left', firstUse(left), firstUse(right), condition), columns },
    paddedBranch(unmatched, renamed(columnsOf(right), otherRight.names), columnsOf(left)),
  ];
  return { kind: 'union', branches, columns };
}

/** Under UNION, each round keeps only the rows that no round has given yet. */
function withoutRepeats(plan: Recursive): Plan {
  const { id, seed, step } = plan;
  const history: Plan = { kind: 'workTable', id, columns: plan.columns.map(twinOf), isHistory: true };
  const isKnown = and(step.columns.map((column, at) => compare('not_distinct', column, history.columns[at])));
  const fresh = join('anti', groupBy(step.plan, step.columns), history, isKnown);
  return { ...plan, seed: { ...seed, plan: groupBy(seed.plan, seed.columns) }, step: { ...step, plan: fresh } };
}
