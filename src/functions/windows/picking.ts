/** Window functions that return the value of another row. */

import { raise } from '../../data/failures.js';
import { vectorOf } from '../../data/values.js';
import type { Vector } from '../../data/vector.js';
import type { Frames } from './frames.js';
import { type Layout, readerOf, type WindowColumn } from './layout.js';

/** In place of a row to take the value from: there is none, or the count of rows is NULL. */
export const NO_ROW = -1;
const NULL_COUNT = -2;

/** `lag` with the sign -1, `lead` with 1. */
export function shifted(
  { order, partitions }: Layout,
  [value, count, fallback]: readonly WindowColumn[],
  sign: number,
): Vector {
  const countOf = count ? readerOf(count) : () => 1;
  const sources = new Int32Array(order.length);
  for (let partition = 1; partition < partitions.length; partition++) {
    const from = partitions[partition - 1];
    const to = partitions[partition];
    for (let at = from; at < to; at++) {
      const steps = countOf(order[at]) as number | null;
      const source = at + sign * (steps ?? 0);
      if (steps === null) sources[order[at]] = NULL_COUNT;
      else sources[order[at]] = source >= from && source < to ? order[source] : NO_ROW;
    }
  }
  return fallback ? gatherOrDefault(value, fallback, sources) : gather(value.vector, sources);
}

/** `nth_value`, or without a count `first_value`. */
export function nthValue({ order }: Layout, [value, count]: readonly WindowColumn[], frames: Frames): Vector {
  const countOf = count ? readerOf(count) : () => 1;
  const sources = new Int32Array(order.length).fill(NO_ROW);
  for (let at = 0; at < order.length; at++) {
    let nth = countOf(order[at]) as number | null;
    if (nth === null) continue;
    if (nth <= 0) raise('22016', 'argument of nth_value must be greater than zero');
    for (const { starts, ends } of frames) {
      const rows = ends[at] - starts[at];
      if (nth > 0 && nth <= rows) sources[order[at]] = order[starts[at] + nth - 1];
      nth -= rows;
    }
  }
  return gather(value.vector, sources);
}

export function lastValue({ order }: Layout, [value]: readonly WindowColumn[], frames: Frames): Vector {
  const sources = new Int32Array(order.length).fill(NO_ROW);
  for (const { starts, ends } of frames) {
    for (let at = 0; at < order.length; at++) if (starts[at] < ends[at]) sources[order[at]] = order[ends[at] - 1];
  }
  return gather(value.vector, sources);
}

/** Text and 64-bit values are not copied: the result refers to the same heap. */
export function gather(from: Vector, sources: Int32Array): Vector {
  const rows = sources.length;
  const values = from.text || from.longs ? new Int32Array(rows) : new Float64Array(rows);
  const nulls = new Uint8Array(rows);
  const wide = from.wide && new BigInt64Array(2 * rows);
  for (let row = 0; row < rows; row++) {
    const source = sources[row];
    if (source < 0 || from.nulls?.[source]) {
      nulls[row] = 1;
      continue;
    }
    values[row] = from.values ? from.values[source] : source;
    if (wide && from.wide) {
      wide[2 * row] = from.wide[2 * source];
      wide[2 * row + 1] = from.wide[2 * source + 1];
    }
  }
  return { values, nulls, wide, text: from.text, longs: from.longs };
}

function gatherOrDefault(value: WindowColumn, fallback: WindowColumn, sources: Int32Array): Vector {
  const readValue = readerOf(value);
  const readFallback = readerOf(fallback);
  const picked = Array.from(sources, (source, row) => {
    if (source === NULL_COUNT) return null;
    return source === NO_ROW ? readFallback(row) : readValue(source);
  });
  return vectorOf(picked, value.type);
}
