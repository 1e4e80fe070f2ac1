/** A sort key is a sequence of 32-bit words. Each is computed only for the rows that tie on all before it. */
import type { TextHeap, Vector } from '../../data/vector.js';
import type { Field } from './fields.js';

export interface Word {
  /**
   * Sets `codes[at]` for the rows `order[from … to]`. A word of text skips the `depth` bytes that those rows are known
   * to share, and returns the depth that it has read to.
   */
  write(order: Int32Array, from: number, to: number, codes: Uint32Array, depth: number): number;
  /** Whether rows that tie on this code must be read again, deeper. */
  continues(code: number): boolean;
}

/** Neighbouring fields, of one key or of several, that fit 32 bits together. */
export class PackedWord implements Word {
  private readonly fields: Field[];
  private bits: number;

  constructor(first: Field) {
    this.fields = [first];
    this.bits = first.bits;
  }

  /** Returns false when there is no room. */
  append(field: Field): boolean {
    if (this.bits + field.bits > 32) return false;
    this.fields.push(field);
    this.bits += field.bits;
    return true;
  }

  write(order: Int32Array, from: number, to: number, codes: Uint32Array): number {
    for (let at = from; at < to; at++) codes[at] = 0;
    let shift = this.bits;
    for (const field of this.fields) {
      shift -= field.bits;
      field.write(order, from, to, codes, shift);
    }
    return 0;
  }

  continues(): boolean {
    return false;
  }
}

const BYTES_A_WORD = 3;
const LENGTH_BITS = 3;
const GOES_ON = BYTES_A_WORD + 1;

/** Three bytes of a text, padded with zeros, then how many of them it has, or that it goes on. */
export class TextWord implements Word {
  private readonly flip: number;

  constructor(
    private readonly vector: Vector,
    private readonly heap: TextHeap,
    descending: boolean,
  ) {
    this.flip = descending ? -1 : 0;
  }

  write(order: Int32Array, from: number, to: number, codes: Uint32Array, known: number): number {
    const { values, nulls } = this.vector;
    const { bytes, offsets } = this.heap;
    const { flip } = this;
    // An earlier word has set the NULLs apart: if one row here is NULL, all are.
    if (nulls?.[order[from]]) {
      codes.fill(flip, from, to);
      return 0;
    }
    const depth = known + this.sharedBytes(order, from, to, known);
    for (let at = from; at < to; at++) {
      const entry = values ? values[order[at]] : order[at];
      const start = offsets[entry] + depth;
      const length = Math.min(offsets[entry + 1] - start, GOES_ON);
      let code = 0;
      for (let byte = 0; byte < BYTES_A_WORD; byte++) code = (code << 8) | (byte < length ? bytes[start + byte] : 0);
      codes[at] = ((code << LENGTH_BITS) | length) ^ flip;
    }
    return depth + BYTES_A_WORD;
  }

  continues(code: number): boolean {
    return ((code ^ this.flip) & ((1 << LENGTH_BITS) - 1)) === GOES_ON;
  }

  /** How many bytes after `depth` all the texts have in common. Equal texts thus cost one pass, however long. */
  private sharedBytes(order: Int32Array, from: number, to: number, depth: number): number {
    const { values } = this.vector;
    const { bytes, offsets } = this.heap;
    const first = values ? values[order[from]] : order[from];
    const model = offsets[first] + depth;
    let shared = offsets[first + 1] - model;
    for (let at = from + 1; at < to && shared > 0; at++) {
      const entry = values ? values[order[at]] : order[at];
      const start = offsets[entry] + depth;
      const most = Math.min(shared, offsets[entry + 1] - start);
      shared = 0;
      while (shared < most && bytes[start + shared] === bytes[model + shared]) shared++;
    }
    return shared;
  }
}
