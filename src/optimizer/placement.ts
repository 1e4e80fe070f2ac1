/** Settles the order and method of every join in a plan without subqueries, and says what the whole will cost. */
import { BINDING, isInline } from '../plan/build.js';
import { type Column, columnsIn, isCall } from '../plan/expr.js';
import type { Aggregate, Apply, Filter, Join, Plan } from '../plan/nodes.js';
import { childrenOf, mapChildren } from '../plan/traverse.js';
import { aggregateCost, COST } from './costs.js';
import { orderJoins, type Placed } from './join-order.js';
import type { Planning } from './planning.js';

/** The outer rows of the Apply that a plan runs inside. */
type Outer = Pick<Placed, 'rows' | 'driver'>;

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
  if (plan === BINDING) return { plan, rows, cost: 0, floor: 0, driver: outer?.driver, isInline: true };
  if (plan.kind === 'join' && plan.method !== 'partitioned')
    return orderJoins(planning, plan, (leaf) => place(planning, leaf, outer));
  if (plan.kind === 'apply') return placeApply(planning, plan, outer, rows);

  const inputs = childrenOf(plan).map((child) => place(planning, child, outer));
  const sum = (field: 'cost' | 'floor' | 'rows'): number => inputs.reduce((total, input) => total + input[field], 0);
  let position = 0;
  const placed = mapChildren(plan, () => inputs[position++].plan);
  const fused = {
    plan: placed,
    rows,
    cost: sum('cost'),
    floor: sum('floor'),
    driver: inputs[0]?.driver,
    isInline: outer !== undefined,
  };
  const staged = (perRow: number): Placed => ({
    ...fused,
    cost: fused.cost + COST.stage + perRow * sum('rows'),
    driver: undefined,
  });
  switch (plan.kind) {
    case 'scan':
      return { ...fused, cost: rows * COST.scan, floor: rows * COST.scan, driver: plan };
    case 'filter': {
      const work = sum('rows') * filterCost(planning, plan);
      return { ...fused, cost: fused.cost + work, floor: fused.floor + (plan.input.kind === 'scan' ? sum('rows') : 0) };
    }
    case 'project':
      return { ...fused, cost: fused.cost + rows };
    case 'expand':
      return { ...fused, cost: fused.cost + rows * COST.accumulator };
    case 'aggregate': {
      const how = outer ? 'runs' : groupingOf(planning, placed as Aggregate, fused.driver);
      return {
        ...fused,
        cost: fused.cost + aggregateCost(plan, sum('rows'), rows, how),
        driver: how === 'runs' ? fused.driver : undefined,
      };
    }
    case 'join':
      return staged(COST.exchange + COST.build);
    case 'window':
      return staged(COST.window);
    case 'sort':
      return staged(COST.sort);
    case 'union':
    case 'recursive':
      return staged(COST.page);
    case 'shared': {
      // Its uses share the cost, and no filter from one of them reaches it.
      const cost = (fused.cost + COST.stage + rows * COST.page) / 2 + rows * COST.scan;
      return { ...fused, cost, floor: cost };
    }
    case 'diverted':
      return { ...fused, cost: COST.stage + rows * COST.page };
    default:
      return fused;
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

function filterCost({ estimator }: Planning, { input, predicate }: Filter): number {
  const isPlainText = (column: Column): boolean =>
    input.kind === 'scan' && estimator.originOf(column)?.scan === input && !estimator.stored.of(input, column).values;
  return [...columnsIn(predicate).values()].some(isPlainText) ? COST.textFilter : COST.filter;
}

function groupingOf(
  { estimator }: Planning,
  { keys, input }: Aggregate,
  driver: Plan | undefined,
): Parameters<typeof aggregateCost>[3] {
  const isSorted = (key: Column): boolean =>
    estimator.originOf(key)?.scan === driver && estimator.statisticsOf(key)?.sorted === true;
  if (keys.length > 0 && keys.every((key) => isSorted(key) || numbersRowsOf(input, key))) return 'runs';
  const slots = keys.reduce((product, key) => {
    const statistics = estimator.statisticsOf(key);
    return product * (statistics ? statistics.max - statistics.min + 1 : Infinity);
  }, 1);
  return slots <= Math.max(256, Math.min(2 ** 21, estimator.rows(input))) ? 'indexed' : 'hashed';
}

/** The key is a row id that was made in the plan's last pipeline. */
function numbersRowsOf(plan: Plan, key: Column): boolean {
  if (
    plan.kind === 'project' &&
    plan.definitions.some(({ column, expr }) => column.id === key.id && isCall(expr, 'row_id'))
  )
    return true;
  const isFused =
    plan.kind === 'project' ||
    plan.kind === 'filter' ||
    plan.kind === 'aggregate' ||
    (plan.kind === 'join' && isPipelined(plan));
  return isFused && numbersRowsOf(childrenOf(plan)[0], key);
}

function isPipelined({ method }: Join): boolean {
  return method === undefined || method === 'lookup';
}
