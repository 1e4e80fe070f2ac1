/** Settles the order and method of every join in a plan without subqueries, and says what the whole will cost. */

import { entryCount } from '../../data/vector.js';
import { BINDING, isInline } from '../../plan/build.js';
import { type Column, isCall } from '../../plan/expr.js';
import type { Aggregate, Apply, Plan } from '../../plan/nodes.js';
import { needsOnlyFirstRows } from '../../plan/properties.js';
import { childrenOf, mapChildren } from '../../plan/traverse.js';
import { aggregateCost, COST, filterCost } from './costs.js';
import type { TableUse } from './estimator.js';
import { orderJoins, type Placed } from './join-order.js';
import type { Planning } from './planning.js';

/** The outer rows of the Apply that a plan runs inside. */
type Outer = Pick<Placed, 'rows' | 'order'>;

export function place(planning: Planning, plan: Plan, outer?: Outer): Placed {
  if (outer && isInline(plan)) return placeNode(planning, plan, outer);
  const memo = planning.memoOf<Placed>(place);
  const placed = memo.get(plan) ?? placeNode(planning, plan, undefined);
  memo.set(plan, placed);
  return placed;
}

function placeNode(planning: Planning, plan: Plan, outer: Outer | undefined): Placed {
  const { estimator } = planning;
  const rows = estimator.rows(plan) * (outer?.rows ?? 1);
  if (plan.kind === 'join' && plan.method !== 'partitioned')
    return orderJoins(planning, plan, (leaf) => place(planning, leaf, outer));
  if (plan.kind === 'apply') return placeApply(planning, plan, outer, rows);

  const inputs = childrenOf(plan).map((child) => place(planning, child, outer));
  const sum = (field: 'cost' | 'floor' | 'rows'): number => inputs.reduce((total, input) => total + input[field], 0);
  let position = 0;
  const placed = mapChildren(plan, () => inputs[position++].plan);
  const { source, onlyThrough, order } = inputs[0] ?? {};
  const adding = (work: number): Placed => ({
    plan: placed,
    rows,
    cost: sum('cost') + work,
    floor: sum('floor'),
    source,
    onlyThrough,
    order,
    isInline: outer !== undefined,
  });
  const staged = (forEachRow: number): Placed => ({
    ...adding(COST.stage + forEachRow * sum('rows')),
    order: undefined,
  });
  switch (plan.kind) {
    case 'values':
      return { ...adding(0), order: plan === BINDING ? outer?.order : undefined };
    case 'scan':
      return { ...adding(rows * COST.scan), source: estimator.useOf(plan), order: estimator.useOf(plan) };
    case 'filter':
      return adding(sum('rows') * (filterCost(estimator, plan) + (plan.input.kind === 'scan' ? 0 : COST.branch)));
    case 'project':
      return adding(rows);
    case 'expand':
      return adding(rows * COST.accumulator);
    case 'aggregate': {
      const how = outer ? 'inline' : groupingOf(planning, placed as Aggregate, order);
      return {
        ...adding(aggregateCost(plan, sum('rows'), rows, how)),
        order: how === 'runs' || outer ? order : undefined,
      };
    }
    case 'join':
      return { ...staged(COST.exchange + COST.build), source: undefined };
    case 'window': {
      const sorts = plan.orderBy.length > 0 && !needsOnlyFirstRows(plan);
      return { ...staged(sorts ? COST.window : COST.unorderedWindow), onlyThrough: plan.partitionBy };
    }
    case 'sort':
      return staged(COST.sort);
    case 'union':
    case 'recursive':
      return { ...staged(COST.page), source: undefined };
    case 'shared':
      // Its uses share the cost, and no filter from one of them reaches it.
      return {
        ...adding(0),
        cost: (sum('cost') + rows * COST.page) / 2 + COST.stage + rows * COST.scan,
        source: undefined,
      };
    case 'diverted':
      return adding(COST.stage + rows * COST.page);
    default:
      return { ...adding(0), source: undefined };
  }
}

function placeApply(planning: Planning, plan: Apply, outer: Outer | undefined, rows: number): Placed {
  const left = place(planning, plan.left, outer);
  const right = place(planning, plan.right, left);
  const cost = left.cost + right.cost + left.rows * COST.candidate;
  return {
    ...left,
    plan: { ...plan, left: left.plan, right: right.plan },
    rows,
    cost,
    floor: left.floor + right.floor,
  };
}

function groupingOf(
  { estimator }: Planning,
  { keys, input }: Aggregate,
  order: TableUse | undefined,
): Parameters<typeof aggregateCost>[3] {
  const isSorted = (key: Column): boolean =>
    estimator.originOf(key)?.use === order && estimator.statisticsOf(key)?.sorted === true;
  if (keys.length > 0 && keys.every((key) => numbersRowsOf(input, key) || (isSorted(key) && isOnePipeline(input))))
    return 'runs';
  const slots = keys.reduce((product, key) => {
    const [statistics, dictionary] = [estimator.statisticsOf(key), estimator.dictionaryOf(key)];
    if (dictionary) return product * entryCount(dictionary);
    return product * (statistics && key.type.kind !== 'text' ? statistics.max - statistics.min + 1 : Infinity);
  }, 1);
  return slots <= Math.max(256, Math.min(2 ** 21, estimator.rows(input))) ? 'indexed' : 'hashed';
}

/** The operator runs in the loop of its first input. */
function isFused(plan: Plan): boolean {
  if (plan.kind === 'join') return plan.method === undefined || plan.method === 'lookup';
  return plan.kind === 'project' || plan.kind === 'filter' || plan.kind === 'aggregate' || plan.kind === 'apply';
}

function isOnePipeline(plan: Plan): boolean {
  return isFused(plan) ? isOnePipeline(childrenOf(plan)[0]) : plan.kind === 'scan';
}

/** The key is a row id that was made in the plan's last pipeline. */
function numbersRowsOf(plan: Plan, key: Column): boolean {
  const makesKey =
    plan.kind === 'project' &&
    plan.definitions.some(({ column, expr }) => column.id === key.id && isCall(expr, 'row_id'));
  return makesKey || (isFused(plan) && numbersRowsOf(childrenOf(plan)[0], key));
}
