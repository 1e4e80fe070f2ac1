/** What one join costs by each method, and which is cheapest. */
import type { Expr } from '../plan/expr.js';
import { asFilteredScan, type JoinKey } from '../plan/join-keys.js';
import type { JoinMethod, JoinType, Plan } from '../plan/nodes.js';
import { COST, missRate } from './costs.js';
import type { Planning } from './planning.js';

/** One input of a join, in as much detail as its cost needs. */
export interface Side {
  /** Inside an Apply, the rows for all outer rows together. */
  readonly rows: number;
  readonly cost: number;
  /** The part of the cost that no dynamic filter saves. */
  readonly floor: number;
  /** The table whose order the rows come in. */
  readonly driver: Plan | undefined;
  readonly isInline: boolean;
  /** Set when the side is a single relation. */
  readonly plan?: Plan;
}

export interface JoinShape {
  readonly type: JoinType;
  readonly keys: readonly JoinKey[];
  /** One over the number of key values. */
  readonly keySelectivity: number;
  readonly hasResidual: boolean;
}

export interface Choice {
  readonly method: JoinMethod | undefined;
  readonly cost: number;
  readonly floor: number;
}

/** A search for any one partner reads about this many candidates. */
const CANDIDATES_TO_FIRST = 4;

export function chooseMethod(planning: Planning, left: Side, right: Side, shape: JoinShape): Choice {
  const lookup = byLookup(planning, left, right, shape);
  if (lookup && left.isInline && !planning.allows('reuse-invariants')) return lookup;
  const hashed = byHashing(planning, left, right, shape);
  const reduced = byReducing(planning, left, right, shape);
  if (reduced && planning.forces('dynamic-filter')) return reduced;
  if (left.isInline && planning.forces('reuse-invariants')) return hashed;
  return [lookup, reduced].reduce<Choice>((best, other) => (other && other.cost < best.cost ? other : best), hashed);
}

function candidates(rightRows: number, { type, keySelectivity }: JoinShape): number {
  const all = rightRows * keySelectivity;
  const stopsEarly = type === 'semi' || type === 'anti' || type === 'mark';
  // Half of the searches are taken to find nothing, and so to read all.
  return stopsEarly ? Math.min(all, CANDIDATES_TO_FIRST + all / 2) : all;
}

/** What the side costs when a dynamic filter passes that share of its rows. */
function filtered({ cost, floor }: Side, share: number): number {
  return floor + (cost - floor) * share;
}

function reachesTable({ estimator }: Planning, keys: readonly Expr[]): boolean {
  return keys.length > 0 && keys.every((key) => estimator.originOf(key));
}

function indexCost(leftRows: number, rightRows: number, shape: JoinShape, found: number): number {
  const needsRows = shape.hasResidual || shape.type === 'inner' || shape.type === 'left' || shape.type === 'single';
  if (!needsRows) return COST.stage + rightRows * COST.setBit + leftRows * COST.probe;
  const miss = shape.keys.length > 0 ? COST.miss * missRate(rightRows) : 0;
  return (
    COST.stage + rightRows * (COST.build + miss / 2) + leftRows * (COST.probe + found * (COST.candidate + miss / 2))
  );
}

function byHashing(planning: Planning, left: Side, right: Side, shape: JoinShape): Choice {
  const { type, keys, keySelectivity } = shape;
  const found = candidates(right.rows, shape);
  const filters = planning.allows('dynamic-filter');
  // The outer rows of an Apply filter what its subquery indexes.
  const wanted =
    filters &&
    left.isInline &&
    reachesTable(
      planning,
      keys.map((key) => key.right),
    )
      ? Math.min(1, left.rows * keySelectivity)
      : 1;
  const filtersLeft =
    filters &&
    !left.isInline &&
    left.plan &&
    (type === 'inner' || type === 'semi') &&
    reachesTable(
      planning,
      keys.map((key) => key.left),
    );
  const leftCost = filtersLeft ? filtered(left, Math.min(1, right.rows * keySelectivity)) : left.cost;
  const cost = leftCost + filtered(right, wanted) + indexCost(left.rows, right.rows * wanted, shape, found);
  return { method: undefined, cost, floor: left.floor + right.floor };
}

function byReducing(planning: Planning, left: Side, right: Side, shape: JoinShape): Choice | undefined {
  if (left.isInline || !planning.allows('dynamic-filter')) return undefined;
  if (!shape.keys.some((key) => planning.estimator.originOf(key.right))) return undefined;
  const wanted = Math.min(1, left.rows * shape.keySelectivity);
  const setAside = 2 * COST.stage + left.rows * (COST.page + COST.setBit);
  const cost =
    left.cost +
    setAside +
    filtered(right, wanted) +
    right.floor / 2 +
    indexCost(left.rows, right.rows * wanted, shape, candidates(right.rows, shape));
  return { method: 'reduce', cost, floor: left.floor + right.floor };
}

function byLookup(planning: Planning, left: Side, right: Side, shape: JoinShape): Choice | undefined {
  const { estimator } = planning;
  const { scan } = (right.plan && asFilteredScan(right.plan)) ?? {};
  const rows = scan?.table.rowCount;
  if (!scan || !rows || !estimator.stored.hasValues(scan)) return undefined;
  const key = estimator.stored.searchableKey(scan, shape.keys);
  if (!key) {
    const rereads = left.isInline && !planning.allows('reuse-invariants');
    return rereads
      ? { method: 'lookup', cost: left.cost + left.rows * rows * COST.candidate, floor: left.floor }
      : undefined;
  }
  const { min, max, unique, distinct } = estimator.statisticsOf(key.right) as NonNullable<
    ReturnType<typeof estimator.statisticsOf>
  >;
  const isOrdered = estimator.statisticsOf(key.left)?.sorted && estimator.originOf(key.left)?.scan === left.driver;
  // Keys in order still miss the cache when they lie far apart.
  const miss = COST.miss * missRate(rows) * (isOrdered ? Math.min(1, rows / left.rows / 256) : 1);
  const search = unique && max - min + 1 === rows ? miss : COST.seek + 3 * miss;
  const visit = COST.candidate * (right.plan === scan ? 1 : 2);
  const found = candidates(rows, { ...shape, keySelectivity: 1 / distinct });
  return { method: 'lookup', cost: left.cost + left.rows * (search + found * visit), floor: left.floor };
}
