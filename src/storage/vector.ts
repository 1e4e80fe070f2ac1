/** The one columnar layout: of stored tables, of the pages that cross exchanges, and of results. */

export type NumericArray = Uint8Array | Int16Array | Uint16Array | Int32Array | Float64Array;

/** UTF-8 entries laid end to end, as in Arrow: entry `i` is `bytes[offsets[i] … offsets[i + 1]]`. */
export interface TextHeap {
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
  /** The entries are distinct and ascend by their bytes, so entry numbers compare as the texts do. */
  readonly sorted: boolean;
}

/** A column of values. Its arrays lie in `SharedArrayBuffer`s and never change. They may run past the last row. */
export interface Vector {
  /**
   * One number a row, in any array that holds them all; 0 or 1 for BOOLEAN.
   * For TEXT it is the row's entry in `text`; when it is absent, row `i` is entry `i`.
   * Under a NULL lies an arbitrary value that is safe to read.
   */
  readonly values?: NumericArray;
  /** 1 where the row is NULL. Absent when none is. */
  readonly nulls?: Uint8Array;
  /** Present when some exact value is beyond 2^53. Such a row has NaN in `values`, and here its low and high word. */
  readonly wide?: BigInt64Array;
  readonly text?: TextHeap;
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
