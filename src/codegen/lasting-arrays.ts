/** The arrays of stored columns never change, so compiled code that embeds one serves every query that reads it. */
import type { StoredColumn } from '../storage/table.js';

const ids = new WeakMap<object, number>();
let idsMade = 0;

export function markLasting({ values, nulls, longs, coded }: StoredColumn): void {
  for (const array of [values, nulls, longs, coded?.values, coded?.longs])
    if (array && !ids.has(array)) ids.set(array, idsMade++);
}

/** Text that stands for the value in every query, or undefined for a value that lasts for one task. */
export function identityOf(value: unknown): string | undefined {
  if (typeof value === 'number') return `${value}`;
  const id = typeof value === 'object' && value !== null ? ids.get(value) : undefined;
  return id === undefined ? undefined : `#${id}`;
}
