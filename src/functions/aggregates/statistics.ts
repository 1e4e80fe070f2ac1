/** Variance, covariance and linear regression. */

import { divideToDouble, multiplyExact } from '../../data/exact.js';
import { outOfRange } from '../../data/failures.js';
import {
  BIGINT,
  DOUBLE,
  isExactNumber,
  isNumeric,
  type SqlType,
  scaleOf,
  toExact,
  type Value,
} from '../../data/types.js';
import type { AggregateDefinition, AggregateTable, CallTypes, Cells, FlatFold, Fold } from './fold.js';
import { ofFlat } from './fold.js';
import { quotientType } from './sums.js';

/** Sums of the values, and of the products of their distances from the means, which cancel far less than squares. */
interface Moments {
  count: number;
  x: number;
  y: number;
  xx: number;
  yy: number;
  xy: number;
}

/** Their places among the cells of a state. */
const [COUNT, X, Y, XX, YY, XY] = [0, 1, 2, 3, 4, 5];

function momentsAt(cells: Cells, at: number): Moments {
  const cell = (place: number): number => cells[at + place];
  return { count: cell(COUNT), x: cell(X), y: cell(Y), xx: cell(XX), yy: cell(YY), xy: cell(XY) };
}

function addPoint(cells: Cells, at: number, y: number, x: number): void {
  const earlier = cells[at + COUNT];
  const wasFinite = Number.isFinite(cells[at + XX] + cells[at + YY]);
  const count = ++cells[at + COUNT];
  cells[at + X] += x;
  cells[at + Y] += y;
  // For the first point these are zero, or NaN when it is infinite.
  const dx = x * count - cells[at + X];
  const dy = y * count - cells[at + Y];
  const weight = earlier === 0 ? 0 : 1 / (count * earlier);
  cells[at + XX] += dx * dx * weight;
  cells[at + YY] += dy * dy * weight;
  cells[at + XY] += dx * dy * weight;
  if (wasFinite && !Number.isFinite(cells[at + XX] + cells[at + YY]) && Number.isFinite(x) && Number.isFinite(y))
    outOfRange(DOUBLE);
}

function mergeMoments(cells: Cells, at: number, later: Cells): void {
  const [ours, theirs] = [cells[at + COUNT], later[COUNT]];
  if (ours > 0 && theirs > 0) {
    const dx = cells[at + X] / ours - later[X] / theirs;
    const dy = cells[at + Y] / ours - later[Y] / theirs;
    const weight = (ours * theirs) / (ours + theirs);
    cells[at + XX] += dx * dx * weight;
    cells[at + YY] += dy * dy * weight;
    cells[at + XY] += dx * dy * weight;
  }
  for (let place = COUNT; place <= XY; place++) cells[at + place] += later[place];
}

const addValue: FlatFold['add'] = (cells, at, x) => addPoint(cells, at, 0, x);

function moments(arity: 1 | 2, report: (moments: Moments) => Value): Fold {
  return ofFlat(arity, {
    width: XY + 1,
    add: arity === 1 ? addValue : addPoint,
    merge: mergeMoments,
    finish: (cells, at) => report(momentsAt(cells, at)),
  });
}

const LIMB_BITS = 18;
const LIMB = 2 ** LIMB_BITS;
/** So many products of two limbs, three to a cell, still add up exactly. */
const ROWS_A_CARRY = 2 ** 14;

/**
 * The sums of the values and of their squares. A safe integer is cut into three limbs, whose sums and products are added
 * in doubles: `limbs` has three cells for the sum and five for the squares. They are carried into the bigints in time.
 */
interface PowerSums {
  count: number;
  limbs: number[];
  sum: bigint;
  squares: bigint;
}

function carried({ limbs, sum, squares }: PowerSums): Pick<PowerSums, 'sum' | 'squares'> {
  const whole = (cells: number[]): bigint =>
    cells.reduceRight((upper, cell) => (upper << BigInt(LIMB_BITS)) + BigInt(cell), 0n);
  return { sum: sum + whole(limbs.slice(0, 3)), squares: squares + whole(limbs.slice(3)) };
}

function addLimbs({ limbs }: PowerSums, value: number): void {
  const high = Math.trunc(value / (LIMB * LIMB));
  const middle = Math.trunc(value / LIMB) - high * LIMB;
  const low = value - (high * LIMB + middle) * LIMB;
  limbs[0] += low;
  limbs[1] += middle;
  limbs[2] += high;
  limbs[3] += low * low;
  limbs[4] += 2 * low * middle;
  limbs[5] += 2 * low * high + middle * middle;
  limbs[6] += 2 * middle * high;
  limbs[7] += high * high;
}

/** Exact until the final division, so the result does not depend on how the rows were divided among workers. */
function exactVariance(lost: number, type: SqlType, report: (variance: number) => number): Fold<PowerSums> {
  const noLimbs = (): number[] => [0, 0, 0, 0, 0, 0, 0, 0];
  return {
    start: () => ({ count: 0, limbs: noLimbs(), sum: 0n, squares: 0n }),
    add(state, value) {
      if (value === null) return state;
      if (typeof value === 'number') addLimbs(state, value);
      else {
        state.sum += value as bigint;
        state.squares += (value as bigint) ** 2n;
      }
      return ++state.count % ROWS_A_CARRY === 0 ? { ...state, ...carried(state), limbs: noLimbs() } : state;
    },
    merge(state, later) {
      const [a, b] = [carried(state), carried(later)];
      return { count: state.count + later.count, limbs: noLimbs(), sum: a.sum + b.sum, squares: a.squares + b.squares };
    },
    finish(state) {
      const { count } = state;
      if (count <= lost) return null;
      const { sum, squares } = carried(state);
      const spread = toExact(BigInt(count) * squares - sum ** 2n);
      return report(divideToDouble(spread, multiplyExact(count, count - lost), 2 * scaleOf(type)));
    },
  };
}

export function fitsDouble(type: SqlType): boolean {
  return isNumeric(type) || type.kind === 'unknown';
}

/** `lost` is the degrees of freedom lost: 1 for a sample, 0 for a population. */
function dispersion(lost: number, report: (variance: number) => number): AggregateDefinition {
  return {
    arities: [1],
    types: ([type]) =>
      fitsDouble(type) ? { args: [isNumeric(type) ? type : DOUBLE], type: quotientType(type) } : undefined,
    fold({ args: [type] }: CallTypes) {
      if (isExactNumber(type)) return exactVariance(lost, type, report);
      return moments(1, ({ count, xx }) => (count > lost ? report(xx / (count - lost)) : null));
    },
  };
}

const variance = (lost: number) => dispersion(lost, (result) => result);
const deviation = (lost: number) => dispersion(lost, Math.sqrt);

/** An aggregate of pairs `(y, x)`, of which those with a NULL are left out. */
function paired(report: (moments: Moments) => Value, type = DOUBLE, empty: Value = null): AggregateDefinition {
  const fold = moments(2, (state) => (state.count === 0 ? empty : report(state)));
  return {
    arities: [2],
    types: (args) => (args.every(fitsDouble) ? { args: [DOUBLE, DOUBLE], type } : undefined),
    fold: () => fold,
    empty,
  };
}

export const STATISTICS: AggregateTable = {
  variance: variance(1),
  var_samp: variance(1),
  var_pop: variance(0),
  stddev: deviation(1),
  stddev_samp: deviation(1),
  stddev_pop: deviation(0),
  covar_pop: paired(({ count, xy }) => xy / count),
  covar_samp: paired(({ count, xy }) => (count < 2 ? null : xy / (count - 1))),
  corr: paired(({ xx, yy, xy }) => (xx === 0 || yy === 0 ? null : xy / Math.sqrt(xx * yy))),
  regr_count: paired(({ count }) => count, BIGINT, 0),
  regr_avgx: paired(({ count, x }) => x / count),
  regr_avgy: paired(({ count, y }) => y / count),
  regr_sxx: paired(({ xx }) => xx),
  regr_syy: paired(({ yy }) => yy),
  regr_sxy: paired(({ xy }) => xy),
  regr_slope: paired(({ xx, xy }) => (xx === 0 ? null : xy / xx)),
  regr_intercept: paired(({ count, x, y, xx, xy }) => (xx === 0 ? null : (y - (x * xy) / xx) / count)),
  regr_r2: paired(({ xx, yy, xy }) => {
    if (xx === 0) return null;
    return yy === 0 ? 1 : (xy * xy) / (xx * yy);
  }),
};
