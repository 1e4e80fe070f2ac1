/** Any aggregate over any frames, on boxed values. */

import type { Value } from '../../data/types.js';
import { vectorOf } from '../../data/values.js';
import type { Vector } from '../../data/vector.js';
import { definitionOf } from '../aggregates/definitions.js';
import { isGrowing, type WindowAggregate } from './aggregate-call.js';
import { type AddRows, FoldTree } from './fold-tree.js';
import type { Frames } from './frames.js';
import { type Layout, readerOf, type WindowColumn } from './layout.js';

export function foldFrames({ order, partitions }: Layout, call: WindowAggregate, frames: Frames): Vector {
  const { name, args, filter, type } = call;
  const fold = definitionOf(name).fold({ args: args.map((arg) => arg.type), type }, false);
  const inOrder = (column: WindowColumn | undefined) => column && Array.from(order, readerOf(column));
  const [first, second, passes] = [args[0], args[1], filter].map(inOrder);
  const addRows: AddRows = (state, from, to) => {
    let sum = state;
    for (let at = from; at < to; at++) {
      if (!passes || passes[at]) sum = fold.add(sum, first ? first[at] : null, second ? second[at] : null);
    }
    return sum;
  };
  const results = new Array<Value>(order.length).fill(null);

  function accumulate(from: number, to: number): void {
    const [{ ends }] = frames;
    let state = fold.start();
    let result: Value = null;
    for (let at = from, added = from; at < to; at++) {
      if (at === from || ends[at] > added) {
        state = addRows(state, added, ends[at]);
        added = ends[at];
        result = fold.finish(state);
      }
      results[order[at]] = result;
    }
  }

  function search(from: number, to: number): void {
    const tree = new FoldTree(fold, addRows, from, to - from);
    for (let at = from; at < to; at++) {
      let state = fold.start();
      for (const { starts, ends } of frames) state = tree.addRange(state, starts[at], ends[at]);
      results[order[at]] = fold.finish(state);
    }
  }

  const evaluate = isGrowing(call) ? accumulate : search;
  for (let partition = 1; partition < partitions.length; partition++)
    evaluate(partitions[partition - 1], partitions[partition]);
  return vectorOf(results, type);
}
