/** Window functions that depend only on a row's place in its partition. */

import { raise } from '../../data/failures.js';
import type { Vector } from '../../data/vector.js';
import { forEachPartition, type Layout, readerOf, type WindowColumn } from './layout.js';

export function rowNumber({ order, partitions }: Layout): Vector {
  const values = new Int32Array(order.length);
  for (let partition = 1; partition < partitions.length; partition++) {
    const from = partitions[partition - 1];
    for (let at = from; at < partitions[partition]; at++) values[order[at]] = at - from + 1;
  }
  return { values };
}

/** A value for a group of peers, from the rows before it, the rows up to its end, the partition's rows, and the groups before it. */
type PeerRank = (before: number, through: number, rows: number, groupsBefore: number) => number;

function byPeers(array: Int32ArrayConstructor | Float64ArrayConstructor, rankOf: PeerRank): (layout: Layout) => Vector {
  return (layout) => {
    const { order, peers } = layout;
    const values = new array(order.length);
    forEachPartition(layout, (first, last) => {
      const from = peers[first];
      for (let group = first; group < last; group++) {
        const value = rankOf(peers[group] - from, peers[group + 1] - from, peers[last] - from, group - first);
        for (let at = peers[group]; at < peers[group + 1]; at++) values[order[at]] = value;
      }
    });
    return { values };
  };
}

export const rank = byPeers(Int32Array, (before) => before + 1);
export const denseRank = byPeers(Int32Array, (_before, _through, _rows, groupsBefore) => groupsBefore + 1);
export const percentRank = byPeers(Float64Array, (before, _through, rows) => (rows > 1 ? before / (rows - 1) : 0));
export const cumeDist = byPeers(Float64Array, (_before, through, rows) => through / rows);

/** As in PostgreSQL, the first count of a partition that is not NULL holds for the rest of it. */
export function ntile({ order, partitions }: Layout, [buckets]: readonly WindowColumn[]): Vector {
  const read = readerOf(buckets);
  const values = new Int32Array(order.length);
  const nulls = new Uint8Array(order.length);
  for (let partition = 1; partition < partitions.length; partition++) {
    const to = partitions[partition];
    let from = partitions[partition - 1];
    const rows = to - from;
    while (from < to && read(order[from]) === null) nulls[order[from++]] = 1;
    if (from === to) continue;
    const count = read(order[from]) as number;
    if (count <= 0) raise('22014', 'argument of ntile must be greater than zero');
    const size = Math.floor(rows / count);
    const larger = rows % count;
    for (let place = 0; place < to - from; place++) {
      const bucket = place < larger * (size + 1) ? place / (size + 1) : (place - larger) / size;
      values[order[from + place]] = Math.floor(bucket) + 1;
    }
  }
  return { values, nulls };
}
