/** The arrays of stored columns never change, so compiled code that embeds one serves every query that reads it. */
import { idOf } from '../data/identity.js';
import type { StoredColumn } from '../storage/table.js';

const lasting = new WeakSet<object>();

export function markLasting({ values, nulls, longs, coded }: StoredColumn): void {
  for (const array of [values, nulls, longs, coded?.values, coded?.longs]) if (array) lasting.add(array);
}

/** Text that stands for the value in every query, or undefined for a value that lasts for one task. */
export function identityOf(value: unknown): string | undefined {
  if (typeof value === 'number') return `${value}`;
  return lasting.has(value as object) ? `#${idOf(value as object)}` : undefined;
}
