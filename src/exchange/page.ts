/** Pages: what one worker writes, seals and gives up, and how a reader gets plain arrays out of them. */
import type { Storage } from '../codegen/form.js';
import type { Exact } from '../expressions/types.js';
import { type Batch, type NumericArray, readWide, type TextHeap, type Vector } from '../storage/vector.js';
import { TextReader } from '../workers/text-reader.js';
import type { Extent } from './spill.js';

/** Text that the plan holds as entry numbers has no heap in the page: the relation's form names it. */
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

/** What generated code indexes by row. */
export type RowArray = NumericArray | Exact[] | string[];

export const ARRAY_TYPES = { Uint8Array, Int32Array, Float64Array } as const;

export function isBoxed(storage: Storage): storage is 'wide' | 'string' {
  return storage === 'wide' || storage === 'string';
}

let zeros: Uint8Array = new Uint8Array(0);

function nullsOf({ nulls }: Vector, rows: number): Uint8Array {
  if (nulls) return nulls;
  if (zeros.length < rows) zeros = new Uint8Array(new SharedArrayBuffer(2 * rows));
  return zeros;
}

function exactsOf(vector: Vector, rows: number): NumericArray | Exact[] {
  const values = vector.values as NumericArray;
  const { wide } = vector;
  if (!wide) return values;
  return Array.from({ length: rows }, (_, row) => (Number.isNaN(values[row]) ? readWide(wide, row) : values[row]));
}

const readers = new WeakMap<Uint32Array, TextReader>();

function readerOf(heap: TextHeap): TextReader {
  const reader = readers.get(heap.offsets) ?? new TextReader(heap);
  readers.set(heap.offsets, reader);
  return reader;
}

/** The text of a row that is not NULL, whichever way the vector holds it. */
function textAt({ values, text }: Vector, reader: TextReader | undefined, row: number): string {
  return text && reader ? reader.text(values ? values[row] : row) : '';
}

/** Copies a vector's rows into arrays of the layout, from position `at` on. */
export function copyRows(vector: Vector, rows: number, layout: ColumnLayout, target: ColumnArrays, at: number): void {
  const { nulls } = vector;
  if (nulls) target.nulls?.set(nulls.subarray(0, rows), at);
  else target.nulls?.fill(0, at, at + rows);
  if (layout.storage === 'string') {
    const reader = vector.text && readerOf(vector.text);
    for (let row = 0; row < rows; row++) target.values[at + row] = nulls?.[row] ? '' : textAt(vector, reader, row);
  } else if (layout.storage === 'wide') {
    const exacts = exactsOf(vector, rows);
    for (let row = 0; row < rows; row++) target.values[at + row] = exacts[row];
  } else {
    (target.values as NumericArray).set((vector.values as NumericArray).subarray(0, rows), at);
  }
}

/** A view of a page's column, or a decoded copy where it holds JavaScript values. */
export function columnOfPage(vector: Vector, rows: number, layout: ColumnLayout): ColumnArrays {
  const nulls = layout.nullable ? nullsOf(vector, rows) : undefined;
  if (layout.storage !== 'string') return { values: exactsOf(vector, rows), nulls };
  const values: string[] = [];
  copyRows(vector, rows, layout, { values, nulls: undefined }, 0);
  return { values, nulls };
}

export interface ColumnArrays {
  readonly values: RowArray;
  readonly nulls: Uint8Array | undefined;
}

export function sliceVector({ values, nulls, wide, text, extent }: PageVector, from: number, to: number): PageVector {
  if (extent) return { text, extent: { ...extent, from: extent.from + from } };
  return {
    values: values?.subarray(from, to),
    nulls: nulls?.subarray(from, to),
    wide: wide?.subarray(2 * from, 2 * to),
    text: text && !values ? { ...text, offsets: text.offsets.subarray(from, to + 1) } : text,
  };
}

export function slicePage<P extends Page>(page: P, from: number, to: number): P {
  if (from === 0 && to === page.rows) return page;
  const vectors = page.vectors.map((vector) => sliceVector(vector, from, to));
  return { ...page, rows: to - from, vectors, bytes: Math.ceil((page.bytes * (to - from)) / page.rows) };
}
