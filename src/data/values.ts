/** Vectors to and from JavaScript values, a row at a time: for code outside the hot loops. */

import { copyAsLongs, readLong } from './longs.js';
import { compareText } from './order.js';
import type { SqlType, Value } from './types.js';
import { type NumericArray, readWide, sharedArray, type TextHeap, type Vector, writeWide } from './vector.js';

export function entryReader({ bytes, offsets }: TextHeap): (entry: number) => string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return (entry) => buffer.toString('utf8', offsets[entry], offsets[entry + 1]);
}

export function valueReader(vector: Vector, type: SqlType): (row: number) => Value {
  const read = presentReader(vector, type);
  const { nulls } = vector;
  return nulls ? (row) => (nulls[row] ? null : read(row)) : read;
}

function presentReader(vector: Vector, type: SqlType): (row: number) => Value {
  const { text, longs, wide } = vector;
  const values = vector.values as NumericArray;
  if (text) {
    const entry = entryReader(text);
    return values ? (row) => entry(values[row]) : entry;
  }
  if (longs) return (row) => readLong(longs, values ? values[row] : row);
  if (wide) return (row) => (Number.isNaN(values[row]) ? readWide(wide, row) : values[row]);
  return type.kind === 'boolean' ? (row) => values[row] !== 0 : (row) => values[row];
}

export function heapOf(texts: readonly string[], sorted = false): TextHeap {
  const offsets = sharedArray(Uint32Array, texts.length + 1);
  const joined = texts.join('');
  const size = Buffer.byteLength(joined);
  const isAscii = size === joined.length;
  for (let i = 0; i < texts.length; i++) {
    offsets[i + 1] = offsets[i] + (isAscii ? texts[i].length : Buffer.byteLength(texts[i]));
  }
  const bytes = sharedArray(Uint8Array, size);
  Buffer.from(bytes.buffer).write(joined);
  return { bytes, offsets, sorted };
}

/** The distinct texts as a sorted heap, and the entry of each. */
export function dictionaryOf(texts: readonly string[]): { heap: TextHeap; entries: Map<string, number> } {
  const distinct = [...new Set(texts)].sort(compareText);
  return { heap: heapOf(distinct, true), entries: new Map(distinct.map((text, entry) => [text, entry])) };
}

export function vectorOf(source: readonly Value[], type: SqlType): Vector {
  const nulls = source.includes(null) ? sharedArray(Uint8Array, source.length) : undefined;
  if (nulls) for (let row = 0; row < source.length; row++) nulls[row] = source[row] === null ? 1 : 0;
  if (type.kind === 'text') return { nulls, text: heapOf(source.map((value) => (value as string | null) ?? '')) };

  const values = sharedArray(Float64Array, source.length);
  let wide: BigInt64Array | undefined;
  for (let row = 0; row < source.length; row++) {
    const value = source[row];
    if (typeof value === 'bigint') {
      wide ??= sharedArray(BigInt64Array, 2 * source.length);
      writeWide(wide, row, value);
    }
    values[row] = typeof value === 'bigint' ? Number.NaN : Number(value);
  }
  const longs = wide && sharedArray(Int32Array, 2 * source.length);
  const vector = { values, nulls, wide };
  return longs && copyAsLongs(vector, source.length, longs, 0) ? { nulls, longs } : vector;
}
