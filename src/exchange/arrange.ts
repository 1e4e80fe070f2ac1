/** Brings a portion's pages together and orders them, for a pipeline that starts at a sort or a window. */

import type { SqlType } from '../data/types.js';
import { vectorOf } from '../data/values.js';
import type { Dictionary, NumericArray, Vector } from '../data/vector.js';
import { asHeapOfVector } from '../data/vector.js';
import { evaluateWindow, type WindowSpec } from '../functions/windows/evaluate.js';
import { sortOrder } from '../runtime/sorting/order.js';
import { TextSlots } from '../runtime/text/text-slots.js';
import type { Arena } from './buffer-pool.js';
import { allocateColumn, type ColumnArrays, type ColumnLayout, copyRows, type Page } from './page.js';
import { loadPage } from './spill.js';

/** What a sort needs for its keys and its order. */
const SORTING_BYTES_A_ROW = 24;

export interface OrderKey {
  readonly position: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export type Arrangement = {
  /** The first columns of the pages: those that the sort or the window reads. */
  readonly inputs: readonly { readonly type: SqlType; readonly heap?: Dictionary }[];
} & (
  | { readonly kind: 'sort'; readonly keys: readonly OrderKey[]; readonly limit?: number }
  | { readonly kind: 'window'; readonly spec: WindowSpec; readonly results: readonly ColumnLayout[] }
);

export interface Arranged {
  readonly columns: readonly ColumnArrays[];
  readonly order: Int32Array;
}

export function arrange(
  pages: readonly Page[],
  layouts: readonly ColumnLayout[],
  arrangement: Arrangement,
  arena: Arena,
): Arranged {
  const rows = pages.reduce((sum, page) => sum + page.rows, 0);
  arena.charge(rows * SORTING_BYTES_A_ROW);
  const columns = layouts.map((layout) => allocateColumn(layout, rows, arena));
  const pageArena = arena.child();
  let at = 0;
  for (const page of pages) {
    const loaded = loadPage(page, pageArena);
    for (const [position, layout] of layouts.entries())
      copyRows(loaded.vectors[position], page.rows, layout, columns[position], at);
    pageArena.release();
    at += page.rows;
  }
  const vectors = arrangement.inputs.map(({ type, heap }, position): Vector => {
    const { values, nulls } = columns[position];
    if (values instanceof TextSlots) return { nulls, text: values.toHeap(0, rows, arena.array.bind(arena)) };
    if (Array.isArray(values)) return { ...vectorOf(values, type), nulls };
    if (layouts[position].storage === 'long') return { nulls, longs: values as Int32Array };
    return { values: values as NumericArray, nulls, ...asHeapOfVector(heap) };
  });

  if (arrangement.kind === 'sort') {
    const keys = arrangement.keys.map((key) => ({
      ...key,
      vector: vectors[key.position],
      type: arrangement.inputs[key.position].type,
    }));
    return { columns, order: sortOrder(rows, keys, arrangement.limit) };
  }
  const { order, results } = evaluateWindow({ rows, vectors }, arrangement.spec);
  const computed = arrangement.results.map((layout, position) => {
    const column = allocateColumn(layout, rows, arena);
    copyRows(results[position], rows, layout, column, 0);
    return column;
  });
  return { columns: [...columns, ...computed], order };
}
