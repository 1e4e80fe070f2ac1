/**
 * `count`, `sum` and `avg` on typed arrays. Counts and exact sums are differences of prefix sums, for any frame.
 * Subtracting doubles would lose digits, so their sums restart in each partition, and serve growing frames only.
 */

import { isFloat, scaleOf } from '../../data/types.js';
import type { NumericArray, Vector } from '../../data/vector.js';
import { isGrowing, isPlainSum, skippedRows, type WindowAggregate } from './aggregate-call.js';
import type { Frames } from './frames.js';
import type { Layout } from './layout.js';

/** Returns nothing for any other call. */
export function totalFrames(layout: Layout, call: WindowAggregate, frames: Frames): Vector | undefined {
  const { order } = layout;
  const rows = order.length;
  if (call.name === 'count') return { values: countFrames(order, skippedRows(call, rows), frames) };
  const [{ vector, type }] = call.args;
  if ((isFloat(type) && !isGrowing(call)) || !isPlainSum(call, rows)) return undefined;

  const skipped = skippedRows(call, rows);
  const terms = termsOf(order, vector.values as NumericArray, skipped);
  const sums = isFloat(type) ? runningSums(layout, terms, frames[0].ends) : prefixSums(order, terms, frames);
  return finishSums(call, sums, countFrames(order, skipped, frames));
}

/** Makes a `sum` or an `avg` of sums, which it changes, and the counts of their terms. */
export function finishSums({ name, args }: WindowAggregate, sums: Float64Array, counts: Float64Array): Vector {
  const unit = 10 ** scaleOf(args[0].type);
  const isMean = name === 'avg';
  const nulls = new Uint8Array(sums.length);
  for (let at = 0; at < sums.length; at++) {
    if (counts[at] === 0) nulls[at] = 1;
    else if (isMean) sums[at] /= counts[at] * unit;
  }
  return { values: sums, nulls };
}

function countFrames(order: Int32Array, skipped: Uint8Array | undefined, frames: Frames): Float64Array {
  const terms = new Float64Array(order.length + 1);
  for (let at = 0; at < order.length; at++) terms[at + 1] = skipped ? 1 - skipped[order[at]] : 1;
  return prefixSums(order, terms, frames);
}

/** The value at position `at` goes to `terms[at + 1]`, so that a frame's end indexes the total up to it. */
function termsOf(order: Int32Array, values: NumericArray, skipped: Uint8Array | undefined): Float64Array {
  const terms = new Float64Array(order.length + 1);
  for (let at = 0; at < order.length; at++) terms[at + 1] = skipped?.[order[at]] ? 0 : values[order[at]];
  return terms;
}

/** Replaces the terms of the positions `from … to` by their running sum. */
function accumulate(terms: Float64Array, from: number, to: number): void {
  for (let at = from + 1; at < to; at++) terms[at + 1] += terms[at];
}

function runningSums({ order, partitions }: Layout, terms: Float64Array, ends: Int32Array): Float64Array {
  for (let next = 1; next < partitions.length; next++) accumulate(terms, partitions[next - 1], partitions[next]);
  const sums = new Float64Array(order.length);
  for (let at = 0; at < order.length; at++) sums[order[at]] = terms[ends[at]];
  return sums;
}

function prefixSums(order: Int32Array, terms: Float64Array, frames: Frames): Float64Array {
  accumulate(terms, 0, order.length);
  const sums = new Float64Array(order.length);
  for (const { starts, ends } of frames) {
    for (let at = 0; at < order.length; at++) sums[order[at]] += terms[ends[at]] - terms[starts[at]];
  }
  return sums;
}
