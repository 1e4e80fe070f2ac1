/** Aggregates written with WITHIN GROUP. Each keeps all its values, and orders them at the end. */

import { raise } from '../../data/failures.js';
import { addIntervals, multiplyInterval, subtractIntervals } from '../../data/interval.js';
import { comparatorFor } from '../../data/order.js';
import { DOUBLE, type Exact, INTERVAL, isFloat, type SqlType, type Value } from '../../data/types.js';
import { selectRank } from '../../runtime/sorting/select.js';
import type { InputOrder } from './buffered.js';
import type { AggregateDefinition, AggregateTable, CallTypes, Fold } from './fold.js';
import { likeArgument, textIfUnknown } from './general.js';
import { fitsDouble } from './statistics.js';

/** The values in their order. Numbers are put only as far in order as the ranks asked for need. */
interface Ranked {
  readonly length: number;
  at(rank: number): Value;
  sorted(): ArrayLike<Value>;
}

type Pick = (values: Ranked, fraction: number, type: SqlType) => Value;

interface Collected {
  fraction: number | null;
  values: Value[];
}

function ranked(values: Value[], type: SqlType, descending: boolean): Ranked {
  if (isFloat(type) || values.every((value) => typeof value === 'number'))
    return rankedNumbers(new Float64Array(values as number[]), descending);
  const sorted = values.toSorted(comparatorFor(type));
  if (descending) sorted.reverse();
  return { length: sorted.length, at: (rank) => sorted[rank], sorted: () => sorted };
}

function rankedNumbers(numbers: Float64Array, descending: boolean): Ranked {
  const { length } = numbers;
  return {
    length,
    at: (rank) => selectRank(numbers, descending ? length - 1 - rank : rank),
    sorted: () => (descending ? numbers.sort().reverse() : numbers.sort()),
  };
}

/** A percentile of numbers that the caller has collected, and whose order it changes. The fraction is valid. */
export function percentileOfNumbers(
  { name, type, orderBy }: { name: string; type: SqlType; orderBy?: readonly InputOrder[] },
  numbers: Float64Array,
  fraction: number,
): Value {
  const pick = name === 'percentile_cont' ? continuous : discrete;
  return numbers.length === 0 ? null : pick(rankedNumbers(numbers, orderBy?.[0]?.descending ?? false), fraction, type);
}

function collecting({ args, type }: CallTypes, descending: boolean, pick: Pick): Fold<Collected> {
  const hasFraction = args.length > 1;
  return {
    start: () => ({ fraction: hasFraction ? null : 0, values: [] }),
    add(state, value, fraction) {
      if (hasFraction) state.fraction = fraction as number | null;
      if (value !== null) state.values.push(value);
      return state;
    },
    merge(state, later) {
      state.fraction ??= later.fraction;
      for (const value of later.values) state.values.push(value);
      return state;
    },
    finish({ fraction, values }) {
      if (fraction === null) return null;
      if (!(fraction >= 0 && fraction <= 1)) {
        raise('22003', `percentile value ${fraction} is not between 0 and 1`);
      }
      return values.length === 0 ? null : pick(ranked(values, type, descending), fraction, type);
    },
  };
}

function orderedSet(arity: number, types: AggregateDefinition['types'], pick: Pick): AggregateDefinition {
  return {
    arities: [arity],
    types,
    fold: (call, descending) => collecting(call, descending, pick),
    grows: true,
    withinGroup: true,
  };
}

const discrete: Pick = (values, fraction) => values.at(Math.max(Math.ceil(fraction * values.length) - 1, 0));

const continuous: Pick = (values, fraction, type) => {
  const place = fraction * (values.length - 1);
  const share = place - Math.floor(place);
  const low = values.at(Math.floor(place));
  if (share === 0) return low;
  const high = values.at(Math.ceil(place));
  if (type.kind !== 'interval') return (low as number) + share * ((high as number) - (low as number));
  return addIntervals(low as Exact, multiplyInterval(subtractIntervals(high as Exact, low as Exact), share));
};

/** Of equally frequent values, the first. */
const mostFrequent: Pick = (values, _, type) => {
  const sorted = values.sorted();
  const compare = comparatorFor(type);
  let best = 0;
  let bestCount = 0;
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    while (end < sorted.length && compare(sorted[start], sorted[end]) === 0) end++;
    if (end - start > bestCount) [best, bestCount] = [start, end - start];
  }
  return sorted[best];
};

function percentileTypes(type: SqlType, fraction: SqlType): CallTypes | undefined {
  return fitsDouble(fraction) ? { args: [type, DOUBLE], type } : undefined;
}

function continuousTypes([value, fraction]: readonly SqlType[]): CallTypes | undefined {
  if (value.kind === 'interval') return percentileTypes(INTERVAL, fraction);
  return fitsDouble(value) ? percentileTypes(DOUBLE, fraction) : undefined;
}

export const ORDERED_SETS: AggregateTable = {
  percentile_cont: orderedSet(2, continuousTypes, continuous),
  percentile_disc: orderedSet(2, ([value, fraction]) => percentileTypes(textIfUnknown(value), fraction), discrete),
  mode: orderedSet(1, likeArgument, mostFrequent),
};
