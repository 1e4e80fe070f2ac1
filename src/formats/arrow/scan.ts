/** Decodes Arrow arrays from their raw buffers, so that a loader needs no Arrow library. */

import { packInterval } from '../../data/interval.js';
import { toExact } from '../../data/types.js';
import { viewOf } from '../../data/vector.js';
import {
  BLOCK_ROWS,
  type Block,
  type BlockSink,
  NumberBuffer,
  type Texts,
  textsOf,
} from '../../storage/loading/block.js';
import type { Part } from '../../storage/loading/parts.js';
import { damaged } from '../files.js';
import { decodeFixed, type Layout, WIDTHS } from '../fixed-width.js';

const INTERVAL_WIDTHS = { months: 4, dayMillis: 8, monthDayNanos: 16 } as const;
export type IntervalLayout = keyof typeof INTERVAL_WIDTHS;

/** Bit `offset` of `bytes` belongs to the first row. */
interface Bits {
  readonly bytes: Uint8Array;
  readonly offset: number;
}

export type Values =
  | { readonly kind: 'bits'; readonly bits: Bits }
  | { readonly kind: 'fixed'; readonly layout: Layout; readonly bytes: Uint8Array }
  | { readonly kind: 'duration'; readonly layout: Layout; readonly bytes: Uint8Array }
  | { readonly kind: 'interval'; readonly layout: IntervalLayout; readonly bytes: Uint8Array }
  | { readonly kind: 'text'; readonly bytes: Uint8Array; readonly offsets: Uint32Array }
  | { readonly kind: 'dictionary'; readonly layout: Layout; readonly bytes: Uint8Array; readonly entries: RawArray };

/** An Arrow array whose buffers lie in shared memory. */
export interface RawArray {
  readonly rows: number;
  readonly validity?: Bits;
  readonly values: Values;
}

export interface ArrowPart extends Part {
  readonly kind: 'arrow';
  readonly name: string;
  readonly arrays: readonly RawArray[];
  /** The part's first row in them. */
  readonly start: number;
}

export function scanArrow({ name, arrays, start, rows }: ArrowPart, sinks: readonly BlockSink[]): void {
  try {
    for (const [i, array] of arrays.entries()) scanArray(array, start, start + rows, sinks[i]);
  } catch (error) {
    throw damaged(name, 'Arrow', error);
  }
}

function scanArray(array: RawArray, first: number, last: number, sink: BlockSink): void {
  const { values } = array;
  const numbers = new NumberBuffer();
  const dictionary = values.kind === 'dictionary' ? new Dictionary(values.entries) : undefined;
  for (let start = first; start < last && !sink.abandoned; start += BLOCK_ROWS) {
    const rows = Math.min(BLOCK_ROWS, last - start);
    const nulls = nullsOf(array, start, rows);
    if (values.kind === 'text') {
      sink.write({ rows, nulls, texts: checkedTexts(values.bytes, values.offsets, start, rows) });
      continue;
    }
    decodeNumbers(values, start, rows, numbers);
    sink.write(dictionary ? dictionary.lookUp(numbers, nulls ?? new Uint8Array(rows)) : numbers.block(rows, nulls));
  }
}

class Dictionary {
  private readonly entries: Block;

  constructor(array: RawArray) {
    const { values, rows } = array;
    const nulls = nullsOf(array, 0, rows);
    this.entries =
      values.kind === 'text'
        ? { rows, nulls, texts: checkedTexts(values.bytes, values.offsets, 0, rows) }
        : decodeNumbers(values, 0, rows, new NumberBuffer()).block(rows, nulls);
  }

  /** Overwrites `nulls`. */
  lookUp(indices: NumberBuffer, nulls: Uint8Array): Block {
    const { entries } = this;
    const rows = nulls.length;
    const codes = new Int32Array(rows);
    for (let i = 0; i < rows; i++) {
      if (nulls[i]) continue;
      if (!(indices.values[i] >= 0 && indices.values[i] < entries.rows))
        throw new Error('a dictionary index is out of range');
      codes[i] = indices.values[i];
      if (entries.nulls?.[codes[i]]) nulls[i] = 1;
    }
    return entries.texts ? { rows, nulls, codes, texts: entries.texts } : { rows, nulls, codes, dictionary: entries };
  }
}

function bitAt({ bytes, offset }: Bits, row: number): number {
  return (bytes[(offset + row) >>> 3] >> ((offset + row) & 7)) & 1;
}

function nullsOf({ validity }: RawArray, start: number, rows: number): Uint8Array | undefined {
  if (!validity) return undefined;
  const nulls = new Uint8Array(rows);
  for (let i = 0; i < rows; i++) nulls[i] = 1 - bitAt(validity, start + i);
  return nulls;
}

function checkedTexts(bytes: Uint8Array, allOffsets: Uint32Array, start: number, rows: number): Texts {
  const offsets = allOffsets.subarray(start, start + rows + 1);
  let isValid = rows === 0 || offsets[rows] <= bytes.length;
  for (let i = 0; i < rows; i++) isValid &&= offsets[i] <= offsets[i + 1];
  if (!isValid) throw new Error('the offsets of a text column are out of order');
  return textsOf({ bytes, offsets });
}

function decodeNumbers(
  values: Exclude<Values, { kind: 'text' }>,
  start: number,
  rows: number,
  to: NumberBuffer,
): NumberBuffer {
  to.reset(rows);
  if (values.kind === 'bits') {
    for (let i = 0; i < rows; i++) to.values[i] = bitAt(values.bits, start + i);
  } else if (values.kind === 'interval') {
    const view = viewOf(values.bytes);
    for (let i = 0; i < rows; i++) to.set(i, intervalAt(view, values.layout, start + i));
  } else {
    decodeFixed(values.layout, values.bytes.subarray(start * WIDTHS[values.layout]), rows, to);
  }
  if (values.kind === 'duration') {
    for (let i = 0; i < rows; i++) to.set(i, packInterval({ months: 0, days: 0, micros: to.get(i) }));
  }
  return to;
}

function intervalAt(view: DataView, layout: IntervalLayout, row: number): number | bigint {
  const at = row * INTERVAL_WIDTHS[layout];
  const first = view.getInt32(at, true);
  if (layout === 'months') return packInterval({ months: first, days: 0, micros: 0 });
  const second = view.getInt32(at + 4, true);
  if (layout === 'dayMillis') return packInterval({ months: 0, days: first, micros: 1000 * second });
  return packInterval({ months: first, days: second, micros: toExact(view.getBigInt64(at + 8, true) / 1000n) });
}
