/** An aggregate over a window, and what decides whether it can be computed on typed arrays. */

import { isExactNumber, type SqlType } from '../../data/types.js';
import type { NumericArray } from '../../data/vector.js';
import type { FrameOf } from './frame-bounds.js';
import type { WindowColumn } from './layout.js';

export interface WindowAggregate {
  readonly name: string;
  readonly args: readonly WindowColumn[];
  readonly filter: WindowColumn | undefined;
  readonly type: SqlType;
  readonly frame: FrameOf<number>;
}

/** Each frame is one span from the start of its partition, so it holds the frame before it. */
export function isGrowing({ frame }: WindowAggregate): boolean {
  return frame.start.kind === 'unbounded' && frame.exclude === 'none';
}

/** A `min` or `max` of values that are ordered as their stored numbers are. */
export function isPlainExtreme({ name, args }: WindowAggregate): boolean {
  if (name !== 'min' && name !== 'max') return false;
  const [{ vector }] = args;
  return vector.values !== undefined && !vector.wide && !vector.longs && vector.text?.sorted !== false;
}

/** A `sum` or `avg` that doubles can carry: no sum of its values loses a digit of an exact number, or overflows. */
export function isPlainSum({ name, args }: WindowAggregate, rows: number): boolean {
  if (name !== 'sum' && name !== 'avg') return false;
  const [{ vector, type }] = args;
  if (vector.longs || (!isExactNumber(type) && type.kind !== 'double')) return false;
  const values = vector.values as NumericArray;
  const { nulls } = vector;
  let magnitude = 0;
  for (let row = 0; row < rows; row++) if (!nulls?.[row]) magnitude += Math.abs(values[row]);
  // A wide value is NaN here, and fails the test too.
  return magnitude <= (type.kind === 'double' ? Number.MAX_VALUE : Number.MAX_SAFE_INTEGER);
}

/** 1 for each row that is NULL or fails the FILTER. */
export function skippedRows({ args, filter }: WindowAggregate, rows: number): Uint8Array | undefined {
  const nulls = args[0]?.vector.nulls;
  if (!filter) return nulls;
  const passes = filter.vector.values as NumericArray;
  const unknown = filter.vector.nulls;
  const skipped = new Uint8Array(rows);
  for (let row = 0; row < rows; row++) skipped[row] = nulls?.[row] || unknown?.[row] || !passes[row] ? 1 : 0;
  return skipped;
}
