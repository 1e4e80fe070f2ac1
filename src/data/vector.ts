/** The one columnar layout: of stored tables, of the pages that cross exchanges, and of results. */

export type NumericArray = Uint8Array | Int16Array | Uint16Array | Int32Array | Float64Array;

/** UTF-8 entries laid end to end, as in Arrow: entry `i` is `bytes[offsets[i] … offsets[i + 1]]`. */
export interface TextHeap {
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
  /** The entries are distinct and ascend by their bytes, so entry numbers compare as the texts do. */
  readonly sorted: boolean;
  /** The entries are distinct, in whatever order. */
  readonly distinct?: boolean;
}

export const MOST_HEAP_BYTES = 2 ** 32 - 1;

/** Distinct values, which rows refer to by their entry numbers: texts, or 64-bit numbers as pairs of words. */
export type Dictionary = TextHeap | Int32Array;

/** Equal entry numbers mean equal texts, and unequal ones unequal texts. */
export function isDictionary(heap: TextHeap): boolean {
  return heap.sorted || heap.distinct === true;
}

export function entryCount(entries: Dictionary): number {
  return entries instanceof Int32Array ? entries.length / 2 : entries.offsets.length - 1;
}

/** A column of values. Its arrays lie in `SharedArrayBuffer`s and never change. They may run past the last row. */
export interface Vector {
  /**
   * One number a row, in any array that holds them all; 0 or 1 for BOOLEAN.
   * With `text` or `longs` it is the row's entry there; when it is absent, row `i` is entry `i`.
   * Under a NULL lies an arbitrary value that is safe to read.
   */
  readonly values?: NumericArray;
  /** 1 where the row is NULL. Absent when none is. */
  readonly nulls?: Uint8Array;
  /** Exact values of up to 64 bits, some of them beyond 2^53: the low and the high word of each entry. */
  readonly longs?: Int32Array;
  /** For exact values of any size. One beyond 2^53 has NaN in `values`, and here its low and high half. */
  readonly wide?: BigInt64Array;
  readonly text?: TextHeap;
}

/** The field in which a vector holds the entries that its `values` refer to. */
export function asHeapOfVector(heap: Dictionary | undefined): Pick<Vector, 'text' | 'longs'> {
  return heap instanceof Int32Array ? { longs: heap } : { text: heap };
}

export interface Batch {
  readonly rows: number;
  readonly vectors: readonly Vector[];
}

export interface ArrayType<T> {
  new (buffer: SharedArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** A zeroed array that any thread can read. */
export function sharedArray<T>(type: ArrayType<T>, length: number): T {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT), 0, length);
}

export function readWide(wide: BigInt64Array, row: number): bigint {
  return (wide[2 * row + 1] << 64n) + BigInt.asUintN(64, wide[2 * row]);
}

export function writeWide(wide: BigInt64Array, row: number, value: bigint): void {
  wide[2 * row] = value;
  wide[2 * row + 1] = value >> 64n;
}

export function rowNumbers(rows: number): Int32Array {
  const order = new Int32Array(rows);
  for (let row = 0; row < rows; row++) order[row] = row;
  return order;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
