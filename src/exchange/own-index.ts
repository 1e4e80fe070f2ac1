/** Indexes that a worker fills on its own, at the end of the pipeline that gave it the rows. */
import type { Arena } from './buffer-pool.js';
import { type IndexPlan, powerOfTwo, shapeOf } from './index-shape.js';
import { allocateIndex, type FilledIndex, fillPart, type JoinIndex, type PartSummary } from './join-index.js';
import type { PageWriter } from './page-writer.js';

export function indexWritten(plan: IndexPlan, writer: PageWriter, arena: Arena): FilledIndex {
  const { partitions, magnitudes } = writer.finish();
  const [pages] = partitions;
  const layouts = writer.spec.layouts
    .slice(0, -1)
    .map((layout, at) =>
      layout.storage === 'wide' && magnitudes[at] < Infinity ? { ...layout, storage: 'Float64Array' as const } : layout,
    );
  const index = allocateIndex(shapeOf(plan, layouts, [pages.reduce((sum, page) => sum + page.rows, 0)]), arena, true);
  return { index, summary: fillPart(index, 0, pages, 0) };
}

/** An index of nothing but a bitmap, in which generated code sets the bits. */
export function emptyKeySet(codes: number, arena: Arena): JoinIndex {
  const bits = powerOfTwo(Math.max(32, codes));
  const index = allocateIndex({ layouts: [], rows: 0, parts: 1, bits, chains: 'none', slotsPerPart: 2 }, arena, true);
  index.bitmap.fill(0);
  return index;
}

export function summarizeKeySet(index: JoinIndex): FilledIndex {
  return { index, summary: mergeKeySets(index, []) };
}

export function mergeKeySets({ bitmap }: JoinIndex, others: readonly Int32Array[]): PartSummary {
  for (const other of others) for (let at = 0; at < bitmap.length; at++) bitmap[at] |= other[at];
  let [keys, first, last] = [0, -1, -1];
  for (let at = 0; at < bitmap.length; at++) {
    const word = bitmap[at];
    if (word === 0) continue;
    keys += countBits(word);
    if (first < 0) first = at;
    last = at;
  }
  return { keys, minCode: 32 * Math.max(0, first), maxCode: 32 * last + 31 };
}

function countBits(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
