import { comparatorFor } from '../expressions/order.js';
import type { SqlType, Value } from '../expressions/types.js';

export interface KeyOrder {
  readonly type: SqlType;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export function keyComparator({ type, descending, nullsFirst }: KeyOrder): (a: Value, b: Value) => number {
  const compare = comparatorFor(type);
  return (a, b) => {
    if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1);
    return descending ? compare(b, a) : compare(a, b);
  };
}

/** For a range exchange: how many of the ordered splitters come before a value. */
export function rangeFinder(order: KeyOrder, splitters: readonly Value[]): (value: Value) => number {
  const compare = keyComparator(order);
  return (value) => {
    let low = 0;
    let high = splitters.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compare(splitters[middle], value) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  };
}
