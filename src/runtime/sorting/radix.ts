/** A stable most-significant-digit radix sort of row numbers by 32-bit codes. */
import { rowNumbers } from '../../data/vector.js';

/** 2,048 write positions stay in cache. */
const MOST_DIGIT_BITS = 11;
const MOST_INSERTED_ROWS = 24;

/** A table of bucket ends for each depth of the recursion. */
const bucketTables: Int32Array[] = [];

export class RadixSorter {
  readonly order: Int32Array;
  /** `codes[i]` belongs to the row `order[i]`, and moves with it. */
  readonly codes: Uint32Array;
  private readonly spareOrder: Int32Array;
  private readonly spareCodes: Uint32Array;

  /** Buckets that begin at position `limit` or later are left unsorted. */
  constructor(
    rows: number,
    private readonly limit: number,
  ) {
    const spare = rows > MOST_INSERTED_ROWS ? rows : 0;
    this.order = rowNumbers(rows);
    this.codes = new Uint32Array(rows);
    this.spareOrder = new Int32Array(spare);
    this.spareCodes = new Uint32Array(spare);
  }

  sort(from: number, to: number, depth = 0): void {
    if (to - from <= MOST_INSERTED_ROWS) this.insert(from, to);
    else if (!this.ascends(from, to)) this.distribute(from, to, depth);
  }

  private ascends(from: number, to: number): boolean {
    const { codes } = this;
    for (let at = from + 1; at < to; at++) if (codes[at] < codes[at - 1]) return false;
    return true;
  }

  private insert(from: number, to: number): void {
    const { codes, order } = this;
    for (let next = from + 1; next < to; next++) {
      const code = codes[next];
      const row = order[next];
      let at = next;
      for (; at > from && codes[at - 1] > code; at--) {
        codes[at] = codes[at - 1];
        order[at] = order[at - 1];
      }
      codes[at] = code;
      order[at] = row;
    }
  }

  /** Buckets the rows by the highest bits in which their codes differ, then sorts each bucket. */
  private distribute(from: number, to: number, depth: number): void {
    const bits = this.differingBits(from, to);
    const digitBits = Math.min(bits, MOST_DIGIT_BITS, 31 - Math.clz32(to - from));
    const shift = bits - digitBits;
    const mask = (1 << digitBits) - 1;
    bucketTables[depth] ??= new Int32Array(1 << MOST_DIGIT_BITS);
    const ends = bucketTables[depth];
    this.findBuckets(from, to, shift, mask, ends);
    this.scatter(from, to, shift, mask, ends);
    this.copyBack(from, to);
    if (shift === 0) return;
    for (let digit = 0, start = from; digit <= mask && start < this.limit; start = ends[digit++]) {
      if (ends[digit] - start > 1) this.sort(start, ends[digit], depth + 1);
    }
  }

  private differingBits(from: number, to: number): number {
    const { codes } = this;
    const first = codes[from];
    let differing = 0;
    for (let at = from; at < to; at++) differing |= codes[at] ^ first;
    return 32 - Math.clz32(differing);
  }

  private findBuckets(from: number, to: number, shift: number, mask: number, starts: Int32Array): void {
    const { codes } = this;
    for (let digit = 0; digit <= mask; digit++) starts[digit] = 0;
    for (let at = from; at < to; at++) starts[(codes[at] >>> shift) & mask]++;
    for (let digit = 0, start = from; digit <= mask; digit++) {
      const count = starts[digit];
      starts[digit] = start;
      start += count;
    }
  }

  /** Moves each bucket's position from its start to its end. */
  private scatter(from: number, to: number, shift: number, mask: number, positions: Int32Array): void {
    const { codes, order, spareCodes, spareOrder } = this;
    for (let at = from; at < to; at++) {
      const code = codes[at];
      const target = positions[(code >>> shift) & mask]++;
      spareCodes[target] = code;
      spareOrder[target] = order[at];
    }
  }

  private copyBack(from: number, to: number): void {
    const { codes, order, spareCodes, spareOrder } = this;
    for (let at = from; at < to; at++) {
      codes[at] = spareCodes[at];
      order[at] = spareOrder[at];
    }
  }
}
