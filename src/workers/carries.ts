import { checkRange } from '../expressions/exact.js';
import { type Exact, type SqlType, toExact } from '../expressions/types.js';
import { SAFE_HIGH, WORD } from '../storage/longs.js';

/** Exact sums run in doubles. Before one could lose a digit, it is moved here and starts again from zero. */
export class Carries {
  private readonly bySlot = new Map<number, bigint>();

  constructor(private readonly type: SqlType) {}

  clear(slot: number): void {
    if (this.bySlot.size > 0) this.bySlot.delete(slot);
  }

  add(slot: number, amount: Exact): void {
    this.bySlot.set(slot, (this.bySlot.get(slot) ?? 0n) + BigInt(amount));
  }

  /** Adds an amount in units of a 64-bit value's high word. */
  addHigh(slot: number, amount: number): void {
    this.add(slot, BigInt(amount) << 32n);
  }

  total(slot: number, running: number, high = 0): Exact {
    const carried = this.bySlot.size > 0 ? this.bySlot.get(slot) : undefined;
    if (carried === undefined && Math.abs(high) < SAFE_HIGH / 2) return high * WORD + running;
    const total = toExact((carried ?? 0n) + (BigInt(high) << 32n) + BigInt(running));
    checkRange(total, this.type);
    return total;
  }
}
