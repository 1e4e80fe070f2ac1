/** `sum` and `avg`. */
import { addExact, checkRange, divideToDouble } from '../../data/exact.js';
import { outOfRange } from '../../data/failures.js';
import { addIntervals, divideInterval } from '../../data/interval.js';
import {
  BIGINT,
  DOUBLE,
  decimal,
  type Exact,
  INEXACT_DECIMAL,
  INTERVAL,
  isExactNumber,
  isInexactDecimal,
  isNumeric,
  MAX_PRECISION,
  REAL,
  type SqlType,
  scaleOf,
  type Value,
} from '../../data/types.js';
import { type AggregateTable, type CallTypes, type Fold, reducing } from './fold.js';

function overflows(sum: number, a: number, b: number): boolean {
  return !Number.isFinite(sum) && Number.isFinite(a) && Number.isFinite(b);
}

export function addDoubles(a: number, b: number): number {
  return overflows(a + b, a, b) ? outOfRange(DOUBLE) : a + b;
}

function addReals(a: number, b: number): number {
  const sum = Math.fround(a + b);
  return overflows(sum, a, b) ? outOfRange(REAL) : sum;
}

/** The type of a mean or a variance: a DOUBLE, which stands for a DECIMAL where PostgreSQL has one. */
export function quotientType(type: SqlType): SqlType {
  return isExactNumber(type) || isInexactDecimal(type) ? INEXACT_DECIMAL : DOUBLE;
}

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
  return mean<Exact>(addExact, (sum, count) => divideToDouble(sum, count, scaleOf(type)));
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
      return isNumeric(args[0]) ? { args, type: quotientType(args[0]) } : undefined;
    },
    fold: averaging,
  },
};
