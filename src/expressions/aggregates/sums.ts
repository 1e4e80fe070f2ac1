/** `sum` and `avg`. */
import { QueryError } from '../../errors.js';
import { addExact, checkRange, divideToDouble, multiplyExact } from '../exact.js';
import { addIntervals, divideInterval } from '../interval.js';
import {
  BIGINT,
  DOUBLE,
  decimal,
  type Exact,
  INTERVAL,
  isExactNumber,
  isNumeric,
  MAX_PRECISION,
  type SqlType,
  scaleOf,
  toExact,
  type Value,
} from '../types.js';
import { type AggregateTable, type CallTypes, type Fold, reducing } from './fold.js';

export function floatOverflow(): never {
  throw new QueryError('22003', 'value out of range: overflow');
}

function checkedSum(sum: number, a: number, b: number): number {
  return Number.isFinite(sum) || !Number.isFinite(a) || !Number.isFinite(b) ? sum : floatOverflow();
}

const addDoubles = (a: number, b: number): number => checkedSum(a + b, a, b);
const addReals = (a: number, b: number): number => checkedSum(Math.fround(a + b), a, b);

function sumType(type: SqlType): SqlType | undefined {
  if (type.kind === 'smallint' || type.kind === 'integer') return BIGINT;
  if (isExactNumber(type)) return decimal(MAX_PRECISION, scaleOf(type));
  return isNumeric(type) || type.kind === 'interval' ? type : undefined;
}

function summing({ type }: CallTypes): Fold {
  if (isExactNumber(type)) return reducing<Exact>(addExact, (sum) => checkRange(sum, type));
  if (type.kind === 'interval') return reducing<Exact>(addIntervals);
  return reducing(type.kind === 'real' ? addReals : addDoubles);
}

function mean<T extends Value>(add: (a: T, b: T) => T, divide: (sum: T, count: number) => Value): Fold<[number, T]> {
  function include(state: [number, T], count: number, sum: T): [number, T] {
    state[0] += count;
    state[1] = add(state[1], sum);
    return state;
  }
  return {
    start: () => [0, 0 as T],
    add: (state, value) => (value === null ? state : include(state, 1, value as T)),
    merge: (state, later) => include(state, later[0], later[1]),
    finish: ([count, sum]) => (count === 0 ? null : divide(sum, count)),
  };
}

function averaging({ args: [type] }: CallTypes): Fold {
  if (type.kind === 'interval') return mean<Exact>(addIntervals, divideInterval);
  if (!isExactNumber(type)) return mean(addDoubles, (sum, count) => sum / count);
  const unit = toExact(10n ** BigInt(scaleOf(type)));
  return mean<Exact>(addExact, (sum, count) => divideToDouble(sum, multiplyExact(count, unit)));
}

export const SUMS: AggregateTable = {
  sum: {
    arities: [1],
    types(args) {
      const type = sumType(args[0]);
      return type && { args, type };
    },
    fold: summing,
  },
  avg: {
    arities: [1],
    types(args) {
      if (args[0].kind === 'interval') return { args, type: INTERVAL };
      return isNumeric(args[0]) ? { args, type: DOUBLE } : undefined;
    },
    fold: averaging,
  },
};
