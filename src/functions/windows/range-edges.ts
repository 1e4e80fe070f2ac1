/** RANGE frames with an offset: an edge lies where the ORDER BY value passes that of the current row plus the offset. */

import { MICROS_A_DAY } from '../../data/calendar.js';
import { addExact, multiplyExact } from '../../data/exact.js';
import { raise } from '../../data/failures.js';
import { addToTimestamp, intervalSpan, negateInterval } from '../../data/interval.js';
import { compareExact, compareFloat } from '../../data/order.js';
import { type Exact, isFloat, type SqlType } from '../../data/types.js';
import type { Side } from './frame-bounds.js';
import { fillRange, forEachPartition, type Layout, readerOf } from './layout.js';

/** Brings keys and offsets onto one line of numbers. Binding has given them one scale, unless the key is a time. */
interface Axis {
  place(key: Exact): Exact;
  /** Negative or NaN for an offset that is not allowed. */
  length(offset: Exact): Exact;
  move(place: Exact, offset: Exact, sign: number): Exact;
  compare(a: Exact, b: Exact): number;
}

const itself = (value: Exact): Exact => value;

const EXACT_AXIS: Axis = {
  place: itself,
  length: itself,
  move: (from, offset, sign) => addExact(from, multiplyExact(offset, sign)),
  compare: compareExact,
};

const TIMESTAMP_AXIS: Axis = {
  place: itself,
  length: intervalSpan,
  move: (from, offset, sign) => addToTimestamp(from, sign < 0 ? negateInterval(offset) : offset),
  compare: compareExact,
};

const DATE_AXIS: Axis = { ...TIMESTAMP_AXIS, place: (days) => multiplyExact(days, MICROS_A_DAY) };

/** `outward` is the infinity to which an edge goes when an infinite offset cancels an infinite key. */
function floatAxis(outward: number): Axis {
  return {
    place: itself,
    length: itself,
    move(from, offset, sign) {
      const moved = (from as number) + sign * (offset as number);
      return Number.isNaN(moved) && !Number.isNaN(from) ? outward : moved;
    },
    compare: compareFloat as Axis['compare'],
  };
}

/** An INTERVAL key and its offsets arrive as their spans, which are exact numbers. */
function axisOf(key: SqlType, outward: number): Axis {
  if (key.kind === 'date') return DATE_AXIS;
  if (key.kind === 'timestamp') return TIMESTAMP_AXIS;
  return isFloat(key) ? floatAxis(outward) : EXACT_AXIS;
}

/** `sign` is -1 for PRECEDING and 1 for FOLLOWING. */
export function rangeEdges(
  layout: Layout,
  side: Side,
  sign: number,
  offsetAt: (position: number) => Exact,
): Int32Array {
  const { order, peers } = layout;
  const [key] = layout.orderBy;
  const direction = key.descending ? -1 : 1;
  const past = side === 'end' ? 1 : 0;
  const axis = axisOf(key.type, direction * (past ? Infinity : -Infinity));
  const read = readerOf(key);
  const places = Array.from(peers.subarray(0, -1), (position) => {
    const value = read(order[position]);
    return value === null ? null : axis.place(value as Exact);
  });
  const edges = new Int32Array(order.length);

  forEachPartition(layout, (first, last) => {
    const offset = offsetAt(peers[first]);
    // NULLs are in range of each other and of nothing else.
    let edge = places[first] === null ? first + 1 : first;
    const end = places[last - 1] === null ? last - 1 : last;
    if (edge < end && !(axis.length(offset) >= 0)) {
      raise('22013', 'invalid preceding or following size in window function');
    }
    for (let group = first; group < last; group++) {
      const place = places[group];
      if (place !== null) {
        const target = axis.move(place, offset, sign * direction);
        while (edge < end && Math.sign(direction * axis.compare(places[edge] as Exact, target)) < past) edge++;
      }
      fillRange(edges, peers[place === null ? group + past : edge], peers[group], peers[group + 1]);
    }
  });
  return edges;
}
