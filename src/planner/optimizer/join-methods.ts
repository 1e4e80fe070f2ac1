/** What one join costs by each method, and which is cheapest. */
import { type Expr, fingerprint } from '../../plan/expr.js';
import { asFilteredScan, type JoinKey } from '../../plan/join-keys.js';
import type { JoinMethod, JoinType, Plan } from '../../plan/nodes.js';
import { COST, filterCost, missRate } from './costs.js';
import type { TableUse } from './estimator.js';
import type { Planning } from './planning.js';

/** One input of a join, in as much detail as its cost needs. */
export interface Side {
  /** Inside an Apply, the rows for all outer rows together. */
  readonly rows: number;
  readonly cost: number;
  /** The table that the rows start from, if a dynamic filter can reach it. */
  readonly source: TableUse | undefined;
  /** Set when a window lies on the way, which lets only filters on these expressions through. */
  readonly onlyThrough?: readonly Expr[];
  /** The part of the cost that no such filter saves. */
  readonly floor: number;
  /** The table whose order the rows come in. */
  readonly order: TableUse | undefined;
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
  /** Inside an Apply, some key comes from the outer row itself, and not from a table that was joined to it. */
  readonly hasOuterKey: boolean;
}

export interface Choice {
  readonly method: JoinMethod | undefined;
  readonly cost: number;
  readonly floor: number;
}

/** A search for any one partner reads about this many candidates. */
const CANDIDATES_TO_FIRST = 4;
/** Keys in order still miss the cache when they lie this many rows apart. */
const ROWS_A_STRIDE = 200;

/** A table this small may be read whole for each of a few rows, which saves the stage that would index it. */
const MOST_REREAD_ROWS = 128;

export function chooseMethod(planning: Planning, left: Side, right: Side, shape: JoinShape): Choice {
  const lookup = byLookup(planning, left, right, shape);
  if (lookup && left.isInline && !planning.allows('reuse-invariants')) return lookup;
  const hashed = byHashing(planning, left, right, shape);
  const reduced = byReducing(planning, left, right, shape);
  if (reduced && planning.forces('dynamic-filter')) return reduced;
  if (left.isInline && planning.forces('reuse-invariants')) return hashed;
  return [lookup, reduced].reduce<Choice>((best, other) => (other && other.cost < best.cost ? other : best), hashed);
}

function candidates(all: number, type: JoinType): number {
  const stopsEarly = type === 'semi' || type === 'anti' || type === 'mark';
  // Half of the searches are taken to find nothing, and so to read all.
  return stopsEarly ? Math.min(all, CANDIDATES_TO_FIRST + all / 2) : all;
}

/** The share of a side's rows that pass a dynamic filter made of that many rows of the other. */
function sharePassing(
  planning: Planning,
  side: Side,
  end: 'left' | 'right',
  otherRows: number,
  shape: JoinShape,
): number {
  const { estimator } = planning;
  if (!side.source || !planning.allows('dynamic-filter')) return 1;
  const passes = (key: Expr): boolean =>
    side.onlyThrough?.some((other) => fingerprint(other) === fingerprint(key)) ?? true;
  const reaching = shape.keys.filter((key) => estimator.originOf(key[end])?.use === side.source && passes(key[end]));
  if (reaching.length === 0) return 1;
  if (reaching.length === shape.keys.length) return Math.min(1, otherRows * shape.keySelectivity);
  return end === 'left' ? 1 : Math.min(1, otherRows * estimator.keySelectivity(reaching));
}

function filteredCost({ cost, floor, source }: Side, share: number): number {
  return Math.min(cost, floor + (source?.rows ?? 0) * COST.filter + (cost - floor) * share);
}

function buildCost(rows: number, { type, hasResidual }: JoinShape): number {
  const needsRows = hasResidual || type === 'inner' || type === 'left' || type === 'single';
  return COST.stage + rows * (needsRows ? COST.build + COST.miss * missRate(rows) : COST.setBit);
}

function probeCost(rightRows: number, builtRows: number, shape: JoinShape): number {
  const miss = shape.keys.length > 0 ? COST.miss * missRate(builtRows) : 0;
  const onlyTestsBit = !shape.hasResidual && (shape.type === 'semi' || shape.type === 'anti' || shape.type === 'mark');
  const found = onlyTestsBit ? 0 : candidates(rightRows * shape.keySelectivity, shape.type);
  // Each further candidate is reached through the chain, which is a miss of its own.
  return COST.probe * Math.max(1, shape.keys.length) + found * (COST.candidate + miss) + Math.max(0, found - 1) * miss;
}

function byHashing(planning: Planning, left: Side, right: Side, shape: JoinShape): Choice {
  // The outer rows of an Apply filter what its subquery indexes.
  const wanted = left.isInline && shape.hasOuterKey ? sharePassing(planning, right, 'right', left.rows, shape) : 1;
  const built = filteredCost(right, wanted) + buildCost(right.rows * wanted, shape);
  // Across several joins the same saving comes from doing this one first, so it is counted only there.
  const filtersLeft = left.plan && !left.isInline && (shape.type === 'inner' || shape.type === 'semi');
  const passing = filtersLeft ? sharePassing(planning, left, 'left', right.rows, shape) : 1;
  const probing = left.rows * probeCost(right.rows, right.rows * wanted, shape);
  const cost = Math.min(
    left.cost + probing,
    filteredCost(left, passing) + probing - (1 - passing) * left.rows * COST.probe,
  );
  return { method: undefined, cost: cost + built, floor: left.floor + built };
}

function byReducing(planning: Planning, left: Side, right: Side, shape: JoinShape): Choice | undefined {
  const isForced = planning.forces('dynamic-filter') && shape.keys.length > 0;
  // An inner join gets the same filter more cheaply by changing sides.
  if (left.isInline || (shape.type === 'inner' && !isForced)) return undefined;
  const wanted = sharePassing(planning, right, 'right', left.rows, shape);
  if (wanted === 1 && !isForced) return undefined;
  const built = 2 * COST.stage + filteredCost(right, wanted) + buildCost(right.rows * wanted, shape);
  const forEachRow = COST.page + COST.setBit + probeCost(right.rows, right.rows * wanted, shape);
  return { method: 'reduce', cost: left.cost + built + left.rows * forEachRow, floor: left.floor + built };
}

function byLookup(planning: Planning, left: Side, right: Side, shape: JoinShape): Choice | undefined {
  const { estimator } = planning;
  const { scan, filter } = (right.plan && asFilteredScan(right.plan)) ?? {};
  const rows = scan?.table.rowCount;
  if (!scan || !rows || !estimator.stored.hasValues(scan)) return undefined;
  const costing = (forEachRow: number): Choice => ({
    method: 'lookup',
    cost: left.cost + left.rows * forEachRow,
    floor: left.floor,
  });
  const key = estimator.stored.searchableKey(scan, shape.keys);
  const statistics = key && estimator.statisticsOf(key.right);
  if (!statistics) {
    const isTiny = rows <= MOST_REREAD_ROWS && left.rows * rows <= (planning.conditions.taskRows ?? 0);
    return isTiny || (left.isInline && !planning.allows('reuse-invariants'))
      ? costing(rows * COST.candidate)
      : undefined;
  }

  const { min, max, unique, distinct } = statistics;
  const isOrdered = estimator.statisticsOf(key.left)?.sorted && estimator.originOf(key.left)?.use === left.order;
  const miss = COST.miss * missRate(rows) * (isOrdered ? Math.min(1, rows / left.rows / ROWS_A_STRIDE) : 1);
  const search = unique && max - min + 1 === rows ? miss : COST.seek + 4 * miss;
  // A scan tests its filter without branches, which a search cannot.
  const visit = COST.candidate + (filter ? COST.branch + filterCost(estimator, filter) : 0);
  return costing(search + candidates(rows / distinct, shape.type) * visit);
}
