/** `min` and `max` on typed arrays, in linear time for any frame, since the edges of a span only move forward. */

import { compareFloat } from '../../data/order.js';
import type { NumericArray, Vector } from '../../data/vector.js';
import { isPlainExtreme, skippedRows, type WindowAggregate } from './aggregate-call.js';
import type { Frames } from './frames.js';
import type { Layout } from './layout.js';
import { gather, NO_ROW } from './picking.js';

/** Returns nothing for any other call. */
export function extremeFrames({ order }: Layout, call: WindowAggregate, frames: Frames): Vector | undefined {
  if (!isPlainExtreme(call)) return undefined;
  const rows = order.length;
  const [{ vector }] = call.args;
  const values = vector.values as NumericArray;
  const skipped = skippedRows(call, rows);
  const sign = call.name === 'min' ? -1 : 1;
  const beats = (row: number, other: number): boolean => sign * compareFloat(values[row], values[other]) >= 0;
  const best = new Int32Array(rows).fill(NO_ROW);
  // The positions in the span that no later one beats, from `head` to `tail`. The best is at the head.
  const queue = new Int32Array(rows);

  for (const { starts, ends } of frames) {
    for (let at = 0, next = 0, head = 0, tail = 0; at < rows; at++) {
      for (; next < ends[at]; next++) {
        if (skipped?.[order[next]]) continue;
        while (tail > head && beats(order[next], order[queue[tail - 1]])) tail--;
        queue[tail++] = next;
      }
      while (head < tail && queue[head] < starts[at]) head++;
      const row = order[at];
      if (head < tail && (best[row] === NO_ROW || beats(order[queue[head]], best[row]))) best[row] = order[queue[head]];
    }
  }
  return gather(vector, best);
}
