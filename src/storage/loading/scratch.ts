/** Larger requests are met with memory that is not kept. */
const MAX_KEPT = 1 << 23;

/** An array that a thread reuses from one page or chunk to the next, so that decoding leaves little garbage. */
export class Scratch<T extends Uint8Array | Int32Array | Uint32Array> {
  private array: T;

  constructor(private readonly type: new (length: number) => T) {
    this.array = new type(0);
  }

  /** Its contents are arbitrary, and last until the next call. */
  take(length: number): T {
    if (!(length >= 0)) throw new Error('a size is negative or missing');
    if (length > MAX_KEPT) return new this.type(length);
    if (length > this.array.length) this.array = new this.type(Math.ceil(1.25 * length));
    return this.array.subarray(0, length) as T;
  }
}
