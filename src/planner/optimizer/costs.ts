/** The cost model, in rough nanoseconds of one worker. The numbers come from profiles of the operators. */
import { isWrittenOut } from '../../plan/aggregate-calls.js';
import { columnsIn, type Expr } from '../../plan/expr.js';
import type { Aggregate, AggregateCall, Filter } from '../../plan/nodes.js';
import type { Estimator } from './estimator.js';

export const COST = {
  /** A round trip to the workers, and the compiling of their loop. */
  stage: 1_500_000,
  scan: 0.3,
  filter: 1.2,
  textFilter: 20,
  /** A branch that goes either way. */
  branch: 3,
  /** Writing a row to a page and reading it back. */
  page: 10,
  /** The same, hashed to another worker. */
  exchange: 25,
  build: 20,
  setBit: 3,
  probe: 2,
  candidate: 3,
  /** A read of memory that is not in the cache. */
  miss: 35,
  seek: 25,
  sort: 80,
  window: 120,
  unorderedWindow: 60,
  accumulator: 40,
  distinctValue: 250,
  textKey: 25,
} as const;

/** A table or index of up to this many rows stays in the cache. */
const CACHED_ROWS = 200_000;
const FEW_GROUPS = 4096;

/** The share of random reads among that many rows that miss the cache. */
export function missRate(rows: number): number {
  return Math.max(0.1 * Math.min(1, rows / CACHED_ROWS), 1 - CACHED_ROWS / Math.max(1, rows));
}

export function filterCost(estimator: Estimator, { predicate }: Filter): number {
  const isPlainText = (column: Expr): boolean =>
    column.type.kind === 'text' && !estimator.originOf(column)?.stored.values;
  return [...columnsIn(predicate).values()].some(isPlainText) ? COST.textFilter : COST.filter;
}

function foldCost(call: AggregateCall): number {
  if (isWrittenOut(call)) return 1;
  return call.distinct ? COST.distinctValue : COST.accumulator;
}

export function aggregateCost(
  plan: Aggregate,
  rows: number,
  groups: number,
  how: 'inline' | 'runs' | 'indexed' | 'hashed',
): number {
  let folds = plan.aggregates.reduce((sum, call) => sum + foldCost(call) + (call.filter ? COST.branch : 0), 0);
  if (how === 'inline') return rows * folds;
  if (how === 'runs') return rows * (2 + folds) + groups * (COST.page + COST.branch);
  if (how === 'hashed') folds += COST.textKey * plan.keys.filter(({ type }) => type.kind === 'text').length;
  if (groups <= FEW_GROUPS) return COST.stage + rows * ((how === 'indexed' ? 2 : 10) + folds);
  const finding = how === 'indexed' ? 4 + COST.miss * missRate(groups) : 25 + 2 * COST.exchange * missRate(4 * groups);
  return 2 * COST.stage + rows * (finding + folds) + Math.min(rows, 2 * groups) * 2 * COST.exchange;
}
