/** Pages: what one worker writes, seals and gives up, and how a reader gets plain arrays out of them. */

import type { Storage } from '../codegen/form.js';
import { ARRAY_TYPES } from '../codegen/form.js';
import { copyAsLongs } from '../data/longs.js';
import type { Exact } from '../data/types.js';
import { BIGINT } from '../data/types.js';
import { valueReader } from '../data/values.js';
import type { Batch, NumericArray, TextHeap, Vector } from '../data/vector.js';
import { TextReader } from '../runtime/text/text-reader.js';
import type { TextArray } from '../runtime/text/text-slots.js';
import { TextSlots } from '../runtime/text/text-slots.js';
import { TextView } from '../runtime/text/text-view.js';
import type { Arena } from './buffer-pool.js';

/** What the plan holds as entry numbers has no heap in the page: the relation's form names it. */
export interface Page extends Batch {
  readonly vectors: readonly PageVector[];
  readonly bytes: number;
}

export interface PageVector extends Vector {
  /** Present, in place of the arrays, when they have spilled. */
  readonly extent?: Extent;
}

export interface ColumnLayout {
  readonly storage: Storage;
  readonly nullable: boolean;
}

/** What generated code reads by row. A 64-bit value takes two places of an Int32Array. */
export type RowArray = NumericArray | Exact[] | TextArray;

export function allocateColumn({ storage, nullable }: ColumnLayout, rows: number, arena: Arena): ColumnArrays {
  const nulls = nullable ? arena.array(Uint8Array, rows) : undefined;
  if (storage === 'string') return { nulls, values: new TextSlots(rows, arena) };
  if (storage === 'wide') return { nulls, values: arena.boxed<Exact>(rows, 0) };
  if (storage === 'long') return { nulls, values: arena.array(Int32Array, 2 * rows) };
  return { nulls, values: arena.array<NumericArray>(ARRAY_TYPES[storage], rows) };
}

let zeros: Uint8Array = new Uint8Array(0);

function nullsOf({ nulls }: Vector, rows: number): Uint8Array {
  if (nulls) return nulls;
  if (zeros.length < rows) zeros = new Uint8Array(new SharedArrayBuffer(2 * rows));
  return zeros;
}

function exactsOf(vector: Vector, rows: number): NumericArray | Exact[] {
  const values = vector.values as NumericArray;
  if (!vector.wide && !vector.longs) return values;
  const read = valueReader({ ...vector, nulls: undefined }, BIGINT);
  return Array.from({ length: rows }, (_, row) => read(row) as Exact);
}

/** Copies a vector's rows into arrays of the layout, from position `at` on. */
export function copyRows(vector: Vector, rows: number, layout: ColumnLayout, target: ColumnArrays, at: number): void {
  const { nulls } = vector;
  if (nulls) target.nulls?.set(nulls.subarray(0, rows), at);
  else target.nulls?.fill(0, at, at + rows);
  if (layout.storage === 'string') {
    copyTexts(vector, rows, target.values as TextSlots, at);
  } else if (layout.storage === 'long') {
    copyAsLongs(vector, rows, target.values as Int32Array, at);
  } else if (layout.storage === 'wide') {
    const exacts = exactsOf(vector, rows);
    for (let row = 0; row < rows; row++) (target.values as Exact[])[at + row] = exacts[row];
  } else {
    (target.values as NumericArray).set((vector.values as NumericArray).subarray(0, rows), at);
  }
}

function copyTexts({ values, nulls, text: heap }: Vector, rows: number, target: TextSlots, at: number): void {
  if (!values) return target.putEntries(at, heap as TextHeap, rows);
  const [reader, text] = [new TextReader(heap as TextHeap, values), new TextView()];
  for (let row = 0; row < rows; row++) {
    if (nulls?.[row]) target.empty(at + row);
    else target.put(at + row, reader.show(row, text));
  }
}

/** A view of a page's column, or a copy where the page holds it in another way. */
export function columnOfPage(vector: Vector, rows: number, layout: ColumnLayout): ColumnArrays {
  const nulls = layout.nullable ? nullsOf(vector, rows) : undefined;
  if (layout.storage === 'string') return { values: new TextReader(vector.text as TextHeap, vector.values), nulls };
  if (layout.storage !== 'long') return { values: exactsOf(vector, rows), nulls };
  if (!vector.values) return { values: vector.longs as Int32Array, nulls };
  const values = new Int32Array(2 * rows);
  copyAsLongs(vector, rows, values, 0);
  return { values, nulls };
}

export interface ColumnArrays {
  readonly values: RowArray;
  readonly nulls: Uint8Array | undefined;
}

export function sliceVector(
  { values, nulls, longs, wide, text, extent }: PageVector,
  from: number,
  to: number,
): PageVector {
  if (extent) return { text, longs, extent: { ...extent, from: extent.from + from } };
  return {
    values: values?.subarray(from, to),
    nulls: nulls?.subarray(from, to),
    longs: values ? longs : longs?.subarray(2 * from, 2 * to),
    wide: wide?.subarray(2 * from, 2 * to),
    text: text && !values ? { ...text, offsets: text.offsets.subarray(from, to + 1) } : text,
  };
}

export function slicePage<P extends Page>(page: P, from: number, to: number): P {
  if (from === 0 && to === page.rows) return page;
  const vectors = page.vectors.map((vector) => sliceVector(vector, from, to));
  return { ...page, rows: to - from, vectors, bytes: Math.ceil((page.bytes * (to - from)) / page.rows) };
}

/** Where the arrays of a vector lie, end to end. */
export interface Extent {
  readonly file: number;
  readonly at: number;
  readonly valuesType?: keyof typeof ARRAY_TYPES;
  /** Of `values`, `nulls`, `longs`, `wide`, and the text's bytes and offsets; -1 for one that is absent. */
  readonly lengths: readonly number[];
  /** The vector's first row in those arrays. */
  readonly from: number;
}
