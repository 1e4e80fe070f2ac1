import { comparatorFor } from '../expressions/order.js';
import type { SqlType, Value } from '../expressions/types.js';

export interface KeyOrder {
  readonly type: SqlType;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

function keyComparator({ type, descending, nullsFirst }: KeyOrder): (a: Value, b: Value) => number {
  const compare = comparatorFor(type);
  return (a, b) => {
    if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1);
    return descending ? compare(b, a) : compare(a, b);
  };
}

export function rowComparator(orders: readonly KeyOrder[]): (a: readonly Value[], b: readonly Value[]) => number {
  const comparators = orders.map(keyComparator);
  return (a, b) => {
    let order = 0;
    for (let key = 0; key < comparators.length && order === 0; key++) order = comparators[key](a[key], b[key]);
    return order;
  };
}

/** For a range exchange: how many of the ordered splitters come before a row. */
export function rangeFinder(
  orders: readonly KeyOrder[],
  splitters: readonly Value[][],
): (value: readonly Value[]) => number {
  const compare = rowComparator(orders);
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
