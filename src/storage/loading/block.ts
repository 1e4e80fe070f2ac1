/** What a decoder hands to a column writer: some consecutive rows, in memory that the decoder then reuses. */

import { WORD, wordsOfWide } from '../../data/longs.js';
import { type Exact, toExact } from '../../data/types.js';
import type { NumericArray } from '../../data/vector.js';
import { readWide, rowNumbers, type TextHeap, type Vector, writeWide } from '../../data/vector.js';

/** Entry `i` is `bytes[starts[i] … ends[i]]`, so text can stay where it lies in a page or a line. */
export interface Texts {
  readonly bytes: Uint8Array;
  readonly starts: Uint32Array;
  readonly ends: Uint32Array;
}

/** Laid out as a Vector is, but always in the same kinds of array, which keeps the writers' loops monomorphic. */
export interface Block {
  readonly rows: number;
  readonly nulls?: Uint8Array;
  readonly values?: Float64Array;
  readonly wide?: BigInt64Array;
  readonly texts?: Texts;
  /** Numbers that `codes` refer to, in place of `values`. */
  readonly dictionary?: Block;
  /** Each row's entry in `texts` or `dictionary`, which then never changes. When it is absent, row `i` is entry `i`. */
  readonly codes?: Int32Array;
}

export interface BlockSink {
  write(block: Block): void;
  /** It needs no more rows, so the decoder may stop. */
  readonly abandoned?: boolean;
}

/** Small enough for a block of doubles to stay in the processor's cache. */
export const BLOCK_ROWS = 8192;

export function textsOf({ bytes, offsets }: Pick<TextHeap, 'bytes' | 'offsets'>): Texts {
  return { bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

/** Room for the numbers of a block. */
export class NumberBuffer {
  values = new Float64Array(0);
  wide: BigInt64Array | undefined;
  /** What `wide` is when some value needs it, and its words. */
  private spare = new BigInt64Array(0);
  private words: Int32Array = new Int32Array(0);

  /** Forgets the contents. */
  reset(rows: number): this {
    if (this.values.length < rows) this.values = new Float64Array(rows);
    this.wide = undefined;
    return this;
  }

  get(row: number): Exact {
    return this.wide && Number.isNaN(this.values[row]) ? readWide(this.wide, row) : this.values[row];
  }

  set(row: number, value: Exact): void {
    const exact = typeof value === 'bigint' ? toExact(value) : value;
    if (typeof exact === 'number') {
      this.values[row] = exact;
      return;
    }
    this.values[row] = Number.NaN;
    writeWide(this.wide ?? this.widen(), row, exact);
  }

  /** A 64-bit value by its words. `upper` is each word above them: -1 for a negative value, and else 0. */
  setWords(row: number, low: number, high: number, upper = high >> 31): void {
    const nearest = (upper === 0 ? high >>> 0 : high) * WORD + (low >>> 0);
    const isSafe = Math.abs(nearest) <= Number.MAX_SAFE_INTEGER;
    this.values[row] = isSafe ? nearest : Number.NaN;
    if (isSafe) return;
    if (!this.wide) this.widen();
    const { words } = this;
    words[4 * row] = low;
    words[4 * row + 1] = high;
    words[4 * row + 2] = words[4 * row + 3] = upper;
  }

  /** The values of another array, as `picks` lists them. */
  pick({ values, longs, wide }: Pick<Vector, 'values' | 'longs' | 'wide'>, picks: Int32Array): this {
    const to = this.reset(picks.length).values;
    if (longs) {
      for (let i = 0; i < picks.length; i++) {
        const entry = values ? values[picks[i]] : picks[i];
        this.setWords(i, longs[2 * entry], longs[2 * entry + 1]);
      }
      return this;
    }
    const from = values as NumericArray;
    for (let i = 0; i < picks.length; i++) to[i] = from[picks[i]];
    if (!wide) return this;
    this.widen();
    const words = wordsOfWide(wide);
    for (let i = 0; i < picks.length; i++)
      for (let word = 0; word < 4; word++) this.words[4 * i + word] = words[4 * picks[i] + word];
    return this;
  }

  private widen(): BigInt64Array {
    if (this.spare.length < 2 * this.values.length) {
      this.spare = new BigInt64Array(2 * this.values.length);
      this.words = wordsOfWide(this.spare);
    }
    this.wide = this.spare;
    return this.spare;
  }

  block(rows: number, nulls?: Uint8Array): Block {
    return { rows, nulls, values: this.values, wide: this.wide };
  }
}

/** Writes the first `rows` rows of a vector. */
export function scanVector(vector: Vector, rows: number, sink: BlockSink): void {
  const { values, nulls, longs, wide, text } = vector;
  if (longs) return scanVectorInOrder(vector, rowNumbers(rows), sink);
  const texts = text && textsOf(text);
  if (!values) {
    sink.write({ rows, nulls, texts });
    return;
  }
  const size = Math.min(rows, BLOCK_ROWS);
  const copy = texts ? new Int32Array(size) : new Float64Array(size);
  for (let start = 0; start < rows && !sink.abandoned; start += size) {
    const end = Math.min(start + size, rows);
    copy.set(values.subarray(start, end));
    const common = { rows: end - start, nulls: nulls?.subarray(start, end) };
    if (copy instanceof Int32Array) sink.write({ ...common, texts, codes: copy });
    else sink.write({ ...common, values: copy, wide: wide?.subarray(2 * start, 2 * end) });
  }
}

/** Writes the rows of a vector that `order` lists. */
export function scanVectorInOrder(vector: Vector, order: Int32Array, sink: BlockSink): void {
  const { values, nulls, text } = vector;
  const texts = text && textsOf(text);
  const numbers = new NumberBuffer();
  for (let start = 0; start < order.length && !sink.abandoned; start += BLOCK_ROWS) {
    const picked = order.subarray(start, start + BLOCK_ROWS);
    const rows = picked.length;
    const pickedNulls = nulls && new Uint8Array(rows).map((_, i) => nulls[picked[i]]);
    if (texts)
      sink.write({ rows, nulls: pickedNulls, texts, codes: values ? picked.map((row) => values[row]) : picked });
    else sink.write(numbers.pick(vector, picked).block(rows, pickedNulls));
  }
}

/** Marks a block's NULLs and counts them. Memory where there are none is never touched, so never resident. */
export function copyNulls({ nulls, rows }: Block, target: Uint8Array, firstRow: number): number {
  if (!nulls) return 0;
  let count = 0;
  for (let i = 0; i < rows; i++) count += nulls[i];
  if (count > 0) target.set(nulls.subarray(0, rows), firstRow);
  return count;
}
