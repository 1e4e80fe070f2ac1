/** Computes the window functions that share a PARTITION BY and an ORDER BY, over whole partitions in one thread. */

import type { SqlType } from '../../data/types.js';
import { INTEGER } from '../../data/types.js';
import type { Batch, Vector } from '../../data/vector.js';
import { isDictionary, rowNumbers } from '../../data/vector.js';
import type { WindowAggregate } from './aggregate-call.js';
import { extremeFrames } from './extremes.js';
import { foldFrames } from './folding.js';
import type { FrameOf } from './frame-bounds.js';
import { type Frames, framesOf } from './frames.js';
import { type Layout, layOut, type WindowColumn } from './layout.js';
import { lastValue, nthValue, shifted } from './picking.js';
import { cumeDist, denseRank, ntile, percentRank, rank, rowNumber } from './ranking.js';
import { totalFrames } from './totals.js';
import { isPartitionTotal, partitionTotals } from './whole-partitions.js';

/** Every number is the position of a column in the batch, the frame's offsets too. */
interface WindowCallSpec {
  readonly name: string;
  readonly args: readonly number[];
  readonly filter?: number;
  readonly type: SqlType;
  readonly frame: FrameOf<number>;
}

export interface WindowSpec {
  readonly types: readonly SqlType[];
  readonly partitionBy: readonly number[];
  readonly orderBy: readonly {
    readonly position: number;
    readonly descending: boolean;
    readonly nullsFirst: boolean;
  }[];
  readonly calls: readonly WindowCallSpec[];
}

export interface WindowResult {
  /** The rows, by partition and then by ORDER BY; or as they came, when no call needed them sorted. */
  readonly order: Int32Array;
  /** A vector for each call, indexed as the batch is. Its arrays may belong to this thread alone. */
  readonly results: Vector[];
}

type WindowFunction = (layout: Layout, args: readonly WindowColumn[], frames: () => Frames) => Vector;

const FUNCTIONS = new Map<string, WindowFunction>([
  ['row_number', rowNumber],
  ['rank', rank],
  ['dense_rank', denseRank],
  ['percent_rank', percentRank],
  ['cume_dist', cumeDist],
  ['ntile', ntile],
  ['lag', (layout, args) => shifted(layout, args, -1)],
  ['lead', (layout, args) => shifted(layout, args, 1)],
  ['first_value', (layout, args, frames) => nthValue(layout, args, frames())],
  ['nth_value', (layout, args, frames) => nthValue(layout, args, frames())],
  ['last_value', (layout, args, frames) => lastValue(layout, args, frames())],
]);

export function evaluateWindow({ rows, vectors }: Batch, spec: WindowSpec): WindowResult {
  const columns = vectors.map((vector, position) => ({ vector, type: spec.types[position] }));
  const partitionBy = spec.partitionBy.map((position) => ({
    ...asPartitionKey(columns[position]),
    descending: false,
    nullsFirst: false,
  }));
  const orderBy = spec.orderBy.map((key) => ({ ...key, ...columns[key.position] }));
  const calls = spec.calls.map((call) => ({
    ...call,
    args: call.args.map((position) => columns[position]),
    filter: call.filter === undefined ? undefined : columns[call.filter],
  }));
  if (orderBy.length === 0 && calls.every((call) => isPartitionTotal(call, rows))) {
    return { order: rowNumbers(rows), results: partitionTotals(rows, partitionBy, calls) };
  }

  const layout = layOut(rows, partitionBy, orderBy);
  const knownFrames = new Map<string, Frames>();
  function framesFor(frame: FrameOf<number>): Frames {
    const key = JSON.stringify(frame);
    const frames = knownFrames.get(key) ?? framesOf(layout, frame, columns);
    knownFrames.set(key, frames);
    return frames;
  }

  const results = calls.map((call) => {
    const { name, args, frame } = call;
    const windowFunction = FUNCTIONS.get(name);
    if (!windowFunction) return aggregate(layout, call, framesFor(frame));
    // PostgreSQL rejects a bad offset also when the function ignores its frame.
    if ('offset' in frame.start || 'offset' in frame.end) framesFor(frame);
    return windowFunction(layout, args, () => framesFor(frame));
  });
  return { order: layout.order, results };
}

/** Partitions may come in any order, so the codes of a dictionary serve as well as its values. */
function asPartitionKey(column: WindowColumn): WindowColumn {
  const { values, nulls, text, longs } = column.vector;
  return values && (longs || (text && isDictionary(text))) ? { vector: { values, nulls }, type: INTEGER } : column;
}

function aggregate(layout: Layout, call: WindowAggregate, frames: Frames): Vector {
  return totalFrames(layout, call, frames) ?? extremeFrames(layout, call, frames) ?? foldFrames(layout, call, frames);
}
