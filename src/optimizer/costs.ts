/** The cost model, in rough nanoseconds of one worker. The numbers come from profiles of the operators. */
import { isWrittenOut } from '../operators/aggregate/folds.js';
import type { Aggregate } from '../plan/nodes.js';

export const COST = {
  /** A round trip to the workers. */
  stage: 100_000,
  scan: 1,
  filter: 2,
  textFilter: 30,
  /** Writing a row to a page and reading it back. */
  page: 8,
  /** The same, hashed to another worker. */
  exchange: 20,
  build: 16,
  setBit: 3,
  probe: 2.5,
  candidate: 3,
  /** A read of memory that is not in the cache. */
  miss: 30,
  seek: 12,
  sort: 70,
  window: 90,
  accumulator: 40,
} as const;

/** A table or index of up to this many rows stays in the cache. */
export const CACHED_ROWS = 250_000;
const FEW_GROUPS = 4096;

/** The share of random reads among that many rows that miss the cache. */
export function missRate(rows: number): number {
  return Math.max(0.05, 1 - CACHED_ROWS / Math.max(1, rows));
}

export function aggregateCost(
  plan: Aggregate,
  rows: number,
  groups: number,
  how: 'runs' | 'indexed' | 'hashed',
): number {
  const folds = plan.aggregates.reduce((sum, call) => sum + (isWrittenOut(call) ? 1.5 : COST.accumulator), 0);
  if (how === 'runs') return rows * (2 + folds) + groups * COST.candidate;
  if (groups <= FEW_GROUPS) return COST.stage + rows * ((how === 'indexed' ? 2 : 8) + folds);
  const finding = how === 'indexed' ? 4 + COST.miss * missRate(groups) : 20 + 2 * COST.exchange * missRate(4 * groups);
  return COST.stage + rows * (finding + folds) + Math.min(rows, 2 * groups) * COST.exchange;
}
