/** The frame of every position, as ranges of positions. */

import { raise } from '../../data/failures.js';
import type { FrameBoundOf, FrameOf, Side } from './frame-bounds.js';
import { fillRange, forEachPartition, type Layout, readerOf, type WindowColumn } from './layout.js';
import { rangeEdges } from './range-edges.js';

/** For each position, the positions from `starts[at]` up to, and without, `ends[at]`. No end is before its start. */
interface Span {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** A frame is one span. EXCLUDE cuts it into two or three, which follow one another. */
export type Frames = readonly Span[];

export function framesOf(layout: Layout, frame: FrameOf<number>, columns: readonly WindowColumn[]): Frames {
  const starts = edgesOf(layout, frame.unit, frame.start, 'start', columns);
  const ends = edgesOf(layout, frame.unit, frame.end, 'end', columns);
  const mayCross = 'offset' in frame.start || 'offset' in frame.end;
  if (mayCross) for (let at = 0; at < ends.length; at++) ends[at] = Math.max(starts[at], ends[at]);
  if (frame.exclude === 'none') return [{ starts, ends }];

  const clip = (edges: Int32Array) => edges.map((edge, at) => Math.min(Math.max(edge, starts[at]), ends[at]));
  const current = (unit: FrameOf<number>['unit']): Span => ({
    starts: clip(edgesOf(layout, unit, { kind: 'current' }, 'start', columns)),
    ends: clip(edgesOf(layout, unit, { kind: 'current' }, 'end', columns)),
  });
  const hole = current(frame.exclude === 'current' ? 'rows' : 'groups');
  const kept = frame.exclude === 'ties' ? [current('rows')] : [];
  return [{ starts, ends: hole.starts }, ...kept, { starts: hole.ends, ends }];
}

function edgesOf(
  layout: Layout,
  unit: FrameOf<number>['unit'],
  bound: FrameBoundOf<number>,
  side: Side,
  columns: readonly WindowColumn[],
): Int32Array {
  if (bound.kind === 'unbounded') return groupEdges(layout.partitions, side);
  if (!('offset' in bound)) return unit === 'rows' ? rowEdges(layout, side, () => 0) : groupEdges(layout.peers, side);

  // An offset is the same throughout a partition, but may come from an outer query and differ between them.
  const read = readerOf(columns[bound.offset]);
  const sign = bound.kind === 'preceding' ? -1 : 1;
  function offsetAt(position: number): number | bigint {
    const offset = read(layout.order[position]);
    if (offset === null) raise('22004', `frame ${side}ing offset must not be null`);
    return offset as number | bigint;
  }
  function stepsAt(position: number): number {
    const steps = Number(offsetAt(position));
    if (steps < 0) raise('22013', `frame ${side}ing offset must not be negative`);
    return sign * Math.min(steps, layout.order.length);
  }
  if (unit === 'range') return rangeEdges(layout, side, sign, offsetAt);
  return unit === 'rows' ? rowEdges(layout, side, stepsAt) : peerEdges(layout, side, stepsAt);
}

/** The edge of each position's own group. */
function groupEdges(groups: Int32Array, side: Side): Int32Array {
  const edges = new Int32Array(groups[groups.length - 1]);
  const past = side === 'end' ? 1 : 0;
  for (let group = 0; group < groups.length - 1; group++)
    fillRange(edges, groups[group + past], groups[group], groups[group + 1]);
  return edges;
}

function rowEdges({ order, partitions }: Layout, side: Side, stepsAt: (position: number) => number): Int32Array {
  const edges = new Int32Array(order.length);
  for (let partition = 1; partition < partitions.length; partition++) {
    const from = partitions[partition - 1];
    const to = partitions[partition];
    const steps = stepsAt(from) + (side === 'end' ? 1 : 0);
    for (let at = from; at < to; at++) edges[at] = Math.min(Math.max(at + steps, from), to);
  }
  return edges;
}

function peerEdges(layout: Layout, side: Side, stepsAt: (position: number) => number): Int32Array {
  const { order, peers } = layout;
  const edges = new Int32Array(order.length);
  forEachPartition(layout, (first, last) => {
    const steps = stepsAt(peers[first]) + (side === 'end' ? 1 : 0);
    for (let group = first; group < last; group++) {
      fillRange(edges, peers[Math.min(Math.max(group + steps, first), last)], peers[group], peers[group + 1]);
    }
  });
  return edges;
}
