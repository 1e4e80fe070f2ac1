import { QueryError } from '../data/errors.js';
import type { ArrayType } from '../data/vector.js';
import type { Account } from '../runtime/accounts.js';

const SMALLEST_BUFFER = 16 * 1024;
const LARGEST_SLAB = 2 * 1024 * 1024;
/** Arrays start on a cache line, so that two threads never write to the same one. */
const ALIGNMENT = 64;
const TAKES_A_TRIM = 1000;
const BOXED_BYTES = 48;

/** Keeps freed buffers, because V8 collects a dropped SharedArrayBuffer late and a new one costs page faults. */
export class BufferPool {
  private readonly free = new Map<number, SharedArrayBuffer[]>();
  private freeBytes = 0;
  private takes = 0;
  /** For each size, the fewest buffers that have been free since the last trim. */
  private readonly spare = new Map<number, number>();

  constructor(
    private readonly mostFreeBytes: number,
    private readonly onDrop: (bytes: number) => void,
  ) {}

  take(bytes: number): SharedArrayBuffer {
    const size = Math.max(SMALLEST_BUFFER, 2 ** Math.ceil(Math.log2(bytes)));
    if (++this.takes % TAKES_A_TRIM === 0) this.trim();
    const buffer = this.free.get(size)?.pop();
    this.spare.set(size, Math.min(this.spare.get(size) ?? 0, this.free.get(size)?.length ?? 0));
    if (!buffer) return new SharedArrayBuffer(size);
    this.freeBytes -= size;
    return buffer;
  }

  give(buffer: SharedArrayBuffer): void {
    const size = buffer.byteLength;
    if (this.freeBytes + size > this.mostFreeBytes) return this.onDrop(size);
    this.freeBytes += size;
    const sameSize = this.free.get(size);
    if (sameSize) sameSize.push(buffer);
    else this.free.set(size, [buffer]);
  }

  /** Drops the buffers that have not been needed, so that the pool follows recent use and not its all-time peak. */
  private trim(): void {
    for (const [size, buffers] of this.free) {
      const bytes = size * buffers.splice(0, this.spare.get(size) ?? 0).length;
      this.freeBytes -= bytes;
      this.onDrop(bytes);
      this.spare.set(size, buffers.length);
    }
  }
}

/** The memory that one task may use. */
export class MemoryBudget {
  used = 0;
  peak = 0;

  constructor(readonly bytes: number) {}

  charge(bytes: number): void {
    this.used += bytes;
    this.peak = Math.max(this.peak, this.used);
    if (bytes > 0 && this.used > this.bytes) {
      throw new QueryError('53200', 'the query needs more memory than memoryLimit allows', {
        hint: 'Raise memoryLimit.',
      });
    }
  }
}

/** Arrays with one lifetime. Their contents are arbitrary at first. */
export class Arena implements Account {
  /** What has been handed out. */
  bytes = 0;
  private readonly buffers: SharedArrayBuffer[] = [];
  private slab: SharedArrayBuffer | undefined;
  private used = 0;
  private readonly releases: (() => void)[] = [];

  /** Without a pool the arrays are left to the garbage collector, and may be kept for good. */
  constructor(
    private readonly pool?: BufferPool,
    readonly budget = new MemoryBudget(Infinity),
  ) {}

  /** An arena for a part of this one's lifetime. */
  child(): Arena {
    return new Arena(this.pool, this.budget);
  }

  /** Accounts for memory that lives as long as the arena but lies outside it. */
  charge(bytes: number): void {
    this.bytes += bytes;
    this.budget.charge(bytes);
  }

  onRelease(release: () => void): void {
    this.releases.push(release);
  }

  /** An array of JavaScript values, with a guess at what they will take. */
  boxed<T>(length: number, initial: T): T[] {
    this.charge(length * BOXED_BYTES);
    return new Array(length).fill(initial);
  }

  array<T>(type: ArrayType<T>, length: number): T {
    const size = Math.ceil((Math.max(length, 1) * type.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
    this.charge(size);
    if (size > LARGEST_SLAB / 4) return new type(this.take(size), 0, length);
    if (!this.slab || this.used + size > this.slab.byteLength) {
      this.slab = this.take(Math.min(LARGEST_SLAB, Math.max(4 * size, this.bytes)));
      this.used = 0;
    }
    this.used += size;
    return new type(this.slab, this.used - size, length);
  }

  release(): void {
    for (const release of this.releases.splice(0)) release();
    for (const buffer of this.buffers.splice(0)) this.pool?.give(buffer);
    this.slab = undefined;
    this.charge(-this.bytes);
  }

  private take(size: number): SharedArrayBuffer {
    if (!this.pool) return new SharedArrayBuffer(size);
    const buffer = this.pool.take(size);
    this.buffers.push(buffer);
    return buffer;
  }
}
