/** RANGE frames with an offset: an edge lies where the ORDER BY value passes that of the current row plus the offset. */
import { QueryError } from '../../errors.js';
import { addExact, multiplyExact } from '../exact.js';
import { addToTimestamp, intervalSpan, negateInterval } from '../interval.js';
import { compareFloat } from '../order.js';
import { type Exact, isFloat, type SqlType, scaleOf, toExact } from '../types.js';
import type { Side } from './frames.js';
import { fillRange, forEachPartition, type Layout, readerOf } from './layout.js';

const MICROS_A_DAY = 86_400_000_000;

/** Brings keys and offsets onto one line of numbers. */
interface Axis {
  place(key: Exact): Exact;
  /** Negative or NaN for an offset that is not allowed. */
  length(offset: Exact): Exact;
  move(place: Exact, offset: Exact, sign: number): Exact;
  compare(a: Exact, b: Exact): number;
}

const compareExact = (a: Exact, b: Exact): number => (a < b ? -1 : Number(a > b));

function scaling(digits: number): (value: Exact) => Exact {
  const factor = toExact(10n ** BigInt(digits));
  return (value) => multiplyExact(value, factor);
}

function exactAxis(place: Axis['place'], length: Axis['length']): Axis {
  return {
    place,
    length,
    move: (from, offset, sign) => addExact(from, multiplyExact(length(offset), sign)),
    compare: compareExact,
  };
}

/** `outward` is the infinity to which an edge goes when an infinite offset meets an infinite key. */
function floatAxis(key: SqlType, offset: SqlType, outward: number): Axis {
  const length = (value: Exact) => Number(value) / 10 ** scaleOf(offset);
  return {
    place: (value) => Number(value) / 10 ** scaleOf(key),
    length,
    move(from, by, sign) {
      const moved = Number(from) + sign * length(by);
      return Number.isNaN(moved) && !Number.isNaN(from) ? outward : moved;
    },
    compare: (a, b) => compareFloat(a as number, b as number),
  };
}

function axisOf(key: SqlType, offset: SqlType, outward: number): Axis {
  if (key.kind === 'date' || key.kind === 'timestamp') {
    return {
      place: (value) => (key.kind === 'date' ? multiplyExact(value, MICROS_A_DAY) : value),
      length: intervalSpan,
      move: (from, by, sign) => addToTimestamp(from, sign < 0 ? negateInterval(by) : by),
      compare: compareExact,
    };
  }
  // A plan orders intervals by their spans, so such a key may be a number already.
  if (offset.kind === 'interval')
    return exactAxis(key.kind === 'interval' ? intervalSpan : (span) => span, intervalSpan);
  if (isFloat(key) || isFloat(offset)) return floatAxis(key, offset, outward);
  const scale = Math.max(scaleOf(key), scaleOf(offset));
  return exactAxis(scaling(scale - scaleOf(key)), scaling(scale - scaleOf(offset)));
}

/** `sign` is -1 for PRECEDING and 1 for FOLLOWING. */
export function rangeEdges(
  layout: Layout,
  side: Side,
  sign: number,
  offsetType: SqlType,
  offsetAt: (position: number) => Exact,
): Int32Array {
  const { order, peers } = layout;
  const [key] = layout.orderBy;
  const direction = key.descending ? -1 : 1;
  const past = side === 'end' ? 1 : 0;
  const axis = axisOf(key.type, offsetType, direction * (past ? Infinity : -Infinity));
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
      throw new QueryError('22013', 'invalid preceding or following size in window function');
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
