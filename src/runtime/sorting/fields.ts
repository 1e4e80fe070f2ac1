/** Normalised keys: a column of numbers as unsigned bit fields whose order is the order wanted. */
import type { NumericArray } from '../../data/vector.js';

export interface Field {
  /** At most 32. */
  readonly bits: number;
  /** For each position `from … to`, ORs the field of the row `order[at]` into `codes[at]`, `shift` bits up. */
  write(order: Int32Array, from: number, to: number, codes: Uint32Array, shift: number): void;
}

export interface NumberColumn {
  readonly values: NumericArray;
  readonly nulls: Uint8Array | undefined;
  readonly descending: boolean;
}

/** Every other field of a NULL is zero, so NULLs tie with each other. */
export class NullField implements Field {
  readonly bits = 1;

  constructor(
    private readonly nulls: Uint8Array,
    private readonly nullsFirst: boolean,
  ) {}

  write(order: Int32Array, from: number, to: number, codes: Uint32Array, shift: number): void {
    const { nulls } = this;
    const flip = this.nullsFirst ? 1 : 0;
    for (let at = from; at < to; at++) codes[at] |= (nulls[order[at]] ^ flip) << shift;
  }
}

/** The low `bits` of `floor(value / divisor) - least`. */
class IntegerField implements Field {
  constructor(
    private readonly column: NumberColumn,
    readonly bits: number,
    private readonly least: number,
    private readonly divisor = 1,
  ) {}

  write(order: Int32Array, from: number, to: number, codes: Uint32Array, shift: number): void {
    const { values, nulls, descending } = this.column;
    const { least, divisor } = this;
    const mask = -1 >>> (32 - this.bits);
    const flip = descending ? -1 : 0;
    for (let at = from; at < to; at++) {
      const row = order[at];
      if (nulls?.[row]) continue;
      const value = divisor === 1 ? values[row] : Math.floor(values[row] / divisor);
      codes[at] |= (((value - least) ^ flip) & mask) << shift;
    }
  }
}

const float = new DataView(new ArrayBuffer(8));

/** One half of a double. Its bits ascend with its value once the sign is flipped, and all of a negative's bits. */
class FloatField implements Field {
  readonly bits = 32;

  constructor(
    private readonly column: NumberColumn,
    private readonly half: 'high' | 'low',
  ) {}

  write(order: Int32Array, from: number, to: number, codes: Uint32Array): void {
    const { values, nulls, descending } = this.column;
    const isHigh = this.half === 'high';
    const flip = descending ? -1 : 0;
    for (let at = from; at < to; at++) {
      const row = order[at];
      if (nulls?.[row]) continue;
      const value = values[row];
      // Adding zero turns -0 into 0.
      float.setFloat64(0, value + 0);
      const high = float.getInt32(0);
      const code = isHigh ? high ^ ((high >> 31) | (1 << 31)) : float.getInt32(4) ^ (high >> 31);
      codes[at] = (Number.isNaN(value) ? -1 : code) ^ flip;
    }
  }
}

/** One word of a 64-bit value. Only the high one has a sign. */
class LongField implements Field {
  readonly bits = 32;

  constructor(
    private readonly column: NumberColumn,
    private readonly word: 0 | 1,
  ) {}

  write(order: Int32Array, from: number, to: number, codes: Uint32Array): void {
    const { values, nulls, descending } = this.column;
    const { word } = this;
    const flip = (descending ? -1 : 0) ^ (word << 31);
    for (let at = from; at < to; at++) if (!nulls?.[order[at]]) codes[at] = values[2 * order[at] + word] ^ flip;
  }
}

/** The column's `values` are the words. */
export function longFields(column: NumberColumn): Field[] {
  return [new LongField(column, 1), new LongField(column, 0)];
}

export function floatFields(column: NumberColumn): Field[] {
  return [new FloatField(column, 'high'), new FloatField(column, 'low')];
}

/** As few bits as the range of the values needs: none when all are equal. */
export function integerFields(column: NumberColumn, rows: number): Field[] {
  const { values, nulls } = column;
  let least = Infinity;
  let most = -Infinity;
  for (let row = 0; row < rows; row++) {
    if (nulls?.[row]) continue;
    const value = values[row];
    if (value < least) least = value;
    if (value > most) most = value;
  }
  if (least >= most) return [];
  const bits = bitsFor(most - least);
  if (bits <= 32) return [new IntegerField(column, bits, least)];
  // Rounding down may widen the range of the high part by one, so it is cut a bit short of its field.
  const lowBits = bits - 31;
  const divisor = 2 ** lowBits;
  return [new IntegerField(column, 32, Math.floor(least / divisor), divisor), new IntegerField(column, lowBits, 0)];
}

function bitsFor(range: number): number {
  return range < 2 ** 32 ? 32 - Math.clz32(range) : 32 + bitsFor(Math.floor(range / 2 ** 32));
}
