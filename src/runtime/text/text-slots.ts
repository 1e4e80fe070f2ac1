import { QueryError } from '../../data/errors.js';
import type { ArrayType, TextHeap } from '../../data/vector.js';
import { MOST_HEAP_BYTES } from '../../data/vector.js';
import type { Account } from '../accounts.js';
import { copyBlock, copyBytes, NO_BYTES, regionOf, type TextView } from './text-view.js';

/** Texts by row number, as generated code reads them. */
export interface TextArray {
  show(row: number, text: TextView): TextView;
}

const LEAST_BYTES = 1024;

/** An array of texts that can be assigned. Each is copied in, and the gaps are closed whenever the memory is full. */
export class TextSlots implements TextArray {
  private region = NO_BYTES;
  private used = 0;
  private readonly starts: Uint32Array;
  private readonly ends: Uint32Array;

  constructor(
    length: number,
    private readonly account: Account,
  ) {
    account.charge(8 * length);
    this.starts = new Uint32Array(length);
    this.ends = new Uint32Array(length);
  }

  show(slot: number, text: TextView): TextView {
    return text.point(this.region, this.starts[slot], this.ends[slot]);
  }

  put(slot: number, { region, start, end }: TextView): void {
    const size = end - start;
    if (size > this.ends[slot] - this.starts[slot]) {
      this.empty(slot);
      this.starts[slot] = this.claim(size);
    }
    this.ends[slot] = this.starts[slot] + size;
    copyBytes(region, start, end, this.region, this.starts[slot]);
  }

  empty(slot: number): void {
    this.ends[slot] = this.starts[slot];
  }

  /** Assigns the first `count` entries of a heap to the slots from `first` on. */
  putEntries(first: number, { bytes, offsets }: TextHeap, count: number): void {
    for (let slot = first; slot < first + count; slot++) this.empty(slot);
    const at = this.claim(offsets[count] - offsets[0]);
    copyBlock(bytes.subarray(offsets[0], offsets[count]), this.region.bytes, at);
    for (let entry = 0, shift = at - offsets[0]; entry < count; entry++) {
      this.starts[first + entry] = offsets[entry] + shift;
      this.ends[first + entry] = offsets[entry + 1] + shift;
    }
  }

  /** The texts of the slots `from` to `to`, end to end in arrays from `allocate`. */
  toHeap(from: number, to: number, allocate: <T>(type: ArrayType<T>, length: number) => T): TextHeap {
    const { starts, ends } = this;
    const offsets = allocate(Uint32Array, to - from + 1);
    offsets[0] = 0;
    for (let slot = from; slot < to; slot++)
      offsets[slot - from + 1] = offsets[slot - from] + ends[slot] - starts[slot];
    const bytes = allocate(Uint8Array, offsets[to - from]);
    const target = regionOf(bytes);
    for (let first = from, last = from; first < to; first = ++last) {
      while (last + 1 < to && starts[last + 1] === ends[last]) last++;
      copyBytes(this.region, starts[first], ends[last], target, offsets[first - from]);
    }
    return { bytes, offsets, sorted: false };
  }

  private claim(size: number): number {
    if (this.used + size > this.region.bytes.length) this.compact(size);
    this.used += size;
    return this.used - size;
  }

  /** Leaves so much room that the work is paid for by the bytes put in before it is done again. */
  private compact(wanted: number): void {
    const { starts, ends, region: old } = this;
    let needed = wanted;
    for (let slot = 0; slot < starts.length; slot++) needed += ends[slot] - starts[slot];
    if (needed > MOST_HEAP_BYTES) throw new QueryError('53200', 'one partition of a column has more than 4 GB of text');
    const size = Math.min(MOST_HEAP_BYTES, 2 * needed + 4 * starts.length + LEAST_BYTES);
    this.account.charge(size - old.bytes.length);
    this.region = regionOf(Buffer.allocUnsafeSlow(size));
    this.used = 0;
    for (let slot = 0; slot < starts.length; slot++) {
      const length = ends[slot] - starts[slot];
      if (length > 0) copyBytes(old, starts[slot], ends[slot], this.region, this.used);
      starts[slot] = this.used;
      this.used += length;
      ends[slot] = this.used;
    }
  }
}
