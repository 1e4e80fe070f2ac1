/** What a decoder hands to a column writer: some consecutive rows, in memory that the decoder then reuses. */
import { type Exact, toExact } from '../../expressions/types.js';
import { readWide, type TextHeap, type Vector, writeWide } from '../vector.js';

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

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function textsOf({ bytes, offsets }: Pick<TextHeap, 'bytes' | 'offsets'>): Texts {
  return { bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

/** Room for the numbers of a block. */
export class NumberBuffer {
  values = new Float64Array(0);
  wide: BigInt64Array | undefined;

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
    this.wide ??= new BigInt64Array(2 * this.values.length);
    writeWide(this.wide, row, exact);
  }

  block(rows: number, nulls?: Uint8Array): Block {
    return { rows, nulls, values: this.values, wide: this.wide };
  }
}

/** Writes the first `rows` rows of a vector. */
export function scanVector({ values, nulls, wide, text }: Vector, rows: number, sink: BlockSink): void {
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
export function scanVectorInOrder({ values, nulls, wide, text }: Vector, order: Int32Array, sink: BlockSink): void {
  const texts = text && textsOf(text);
  const numbers = new NumberBuffer();
  for (let start = 0; start < order.length && !sink.abandoned; start += BLOCK_ROWS) {
    const picked = order.subarray(start, start + BLOCK_ROWS);
    const rows = picked.length;
    const pickedNulls = nulls && new Uint8Array(rows).map((_, i) => nulls[picked[i]]);
    if (texts || !values) {
      sink.write({ rows, nulls: pickedNulls, texts, codes: values ? picked.map((row) => values[row]) : picked });
      continue;
    }
    numbers.reset(rows);
    for (let i = 0; i < rows; i++) {
      const value = values[picked[i]];
      numbers.set(i, wide && Number.isNaN(value) ? readWide(wide, picked[i]) : value);
    }
    sink.write(numbers.block(rows, pickedNulls));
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
