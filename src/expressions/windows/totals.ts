/**
 * `count`, `sum`, `avg`, `min` and `max` on typed arrays. Counts and exact sums are differences of prefix sums, for any
 * frame. The others cannot be subtracted, so they are running values, and serve growing frames only.
 */
import type { NumericArray, Vector } from '../../storage/vector.js';
import { isExactNumber, scaleOf } from '../types.js';
import type { WindowAggregate } from './folding.js';
import type { Frames, Span } from './frames.js';
import type { Layout } from './layout.js';

/** Returns nothing for a call that needs boxed values. */
export function totalFrames(layout: Layout, call: WindowAggregate): Vector | undefined {
  const { order } = layout;
  const skipped = skippedRows(order.length, call);
  if (call.name === 'count') return { values: countFrames(order, skipped, call.frames) };
  const values =
    call.name === 'sum' || call.name === 'avg'
      ? sumFrames(layout, call, skipped)
      : extremeFrames(layout, call, skipped);
  if (!values) return undefined;

  const [{ vector, type }] = call.args;
  const isNeverEmpty = !skipped && call.frames.length === 1 && !hasEmpty(call.frames[0]);
  if (isNeverEmpty && call.name !== 'avg') return { values, text: vector.text };
  const counts = countFrames(order, skipped, call.frames);
  if (call.name === 'avg') divide(values, counts, 10 ** scaleOf(type));
  return { values, nulls: nullWhereEmpty(values, counts), text: vector.text };
}

/** 1 for each row that is NULL or fails the FILTER. */
function skippedRows(rows: number, { args, filter }: WindowAggregate): Uint8Array | undefined {
  const nulls = args[0]?.vector.nulls;
  if (!filter) return nulls;
  const passes = filter.vector.values as NumericArray;
  const unknown = filter.vector.nulls;
  const skipped = new Uint8Array(rows);
  for (let row = 0; row < rows; row++) skipped[row] = nulls?.[row] || unknown?.[row] || !passes[row] ? 1 : 0;
  return skipped;
}

function countFrames(order: Int32Array, skipped: Uint8Array | undefined, frames: Frames): Float64Array {
  const prefix = new Float64Array(order.length + 1);
  for (let at = 0; at < order.length; at++) prefix[at + 1] = prefix[at] + (skipped ? 1 - skipped[order[at]] : 1);
  return differences(order, prefix, frames);
}

function sumFrames(layout: Layout, call: WindowAggregate, skipped: Uint8Array | undefined): Float64Array | undefined {
  const { order } = layout;
  const [{ vector, type }] = call.args;
  const isExact = isExactNumber(type);
  if (!isExact && !(type.kind === 'double' && call.growing)) return undefined;
  const terms = termsOf(order, vector.values as NumericArray, skipped, 0);
  // A wide value is NaN here, and fails the test too.
  if (!(magnitude(terms) <= (isExact ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE))) return undefined;
  if (isExact) {
    runSums(terms, 0, order.length);
    return differences(order, terms, call.frames);
  }
  return running(layout, terms, runSums, call.frames[0]);
}

function extremeFrames(
  layout: Layout,
  call: WindowAggregate,
  skipped: Uint8Array | undefined,
): Float64Array | undefined {
  const [{ vector, type }] = call.args;
  const { values, text, wide } = vector;
  if (!call.growing || !values || wide || type.kind === 'interval' || text?.sorted === false) return undefined;
  // NaN is the greatest number in SQL, so it is what a minimum may ignore.
  const isMin = call.name === 'min';
  const terms = termsOf(layout.order, values, skipped, isMin ? Number.NaN : -Infinity);
  return running(layout, terms, isMin ? runMinima : runMaxima, call.frames[0]);
}

/** The value at position `at` goes to `terms[at + 1]`, so that a frame's end indexes the total up to it. */
function termsOf(
  order: Int32Array,
  values: NumericArray,
  skipped: Uint8Array | undefined,
  neutral: number,
): Float64Array {
  const terms = new Float64Array(order.length + 1);
  for (let at = 0; at < order.length; at++) terms[at + 1] = skipped?.[order[at]] ? neutral : values[order[at]];
  return terms;
}

function magnitude(terms: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < terms.length; at++) sum += Math.abs(terms[at]);
  return sum;
}

/** Replaces the terms of the positions `from … to` by their running value. */
type Run = (terms: Float64Array, from: number, to: number) => void;

const runSums: Run = (terms, from, to) => {
  for (let at = from + 1; at < to; at++) terms[at + 1] += terms[at];
};

const runMinima: Run = (terms, from, to) => {
  for (let at = from + 1; at < to; at++)
    if (terms[at] < terms[at + 1] || Number.isNaN(terms[at + 1])) terms[at + 1] = terms[at];
};

const runMaxima: Run = (terms, from, to) => {
  for (let at = from + 1; at < to; at++) terms[at + 1] = Math.max(terms[at], terms[at + 1]);
};

function running({ order, partitions }: Layout, terms: Float64Array, run: Run, { ends }: Span): Float64Array {
  for (let partition = 1; partition < partitions.length; partition++)
    run(terms, partitions[partition - 1], partitions[partition]);
  const values = new Float64Array(order.length);
  for (let at = 0; at < order.length; at++) values[order[at]] = terms[ends[at]];
  return values;
}

function differences(order: Int32Array, prefix: Float64Array, frames: Frames): Float64Array {
  const values = new Float64Array(order.length);
  for (const { starts, ends } of frames) {
    for (let at = 0; at < order.length; at++) values[order[at]] += prefix[ends[at]] - prefix[starts[at]];
  }
  return values;
}

function hasEmpty({ starts, ends }: Span): boolean {
  for (let at = 0; at < starts.length; at++) if (starts[at] === ends[at]) return true;
  return false;
}

function divide(sums: Float64Array, counts: Float64Array, unit: number): void {
  for (let row = 0; row < sums.length; row++) sums[row] /= counts[row] * unit;
}

/** Marks the rows whose frames hold no value, and leaves under each a number that is safe to read. */
function nullWhereEmpty(values: Float64Array, counts: Float64Array): Uint8Array {
  const nulls = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) {
    if (counts[row] > 0) continue;
    nulls[row] = 1;
    values[row] = 0;
  }
  return nulls;
}
