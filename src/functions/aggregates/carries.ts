import { checkRange } from '../../data/exact.js';
import type { Exact, SqlType } from '../../data/types.js';
import { toExact } from '../../data/types.js';

/** A 64-bit value is summed in three limbs, of which the lower two have this many bits. */
export const LIMB_BITS = 21;

/** Exact sums run in doubles. Before one could lose a digit, it is moved here and starts again from zero. */
export class Carries {
  private readonly bySlot = new Map<number, bigint>();

  constructor(private readonly type: SqlType) {}

  clear(slot: number): void {
    if (this.bySlot.size > 0) this.bySlot.delete(slot);
  }

  add(slot: number, amount: Exact, middle = 0, high = 0): void {
    this.bySlot.set(slot, (this.bySlot.get(slot) ?? 0n) + ofLimbs(amount, middle, high));
  }

  total(slot: number, running: number, middle = 0, high = 0): Exact {
    const carried = this.bySlot.size > 0 ? this.bySlot.get(slot) : undefined;
    if (carried === undefined && middle === 0 && high === 0) return running;
    const total = toExact((carried ?? 0n) + ofLimbs(running, middle, high));
    checkRange(total, this.type);
    return total;
  }
}

function ofLimbs(low: Exact, middle: number, high: number): bigint {
  if (middle === 0 && high === 0) return BigInt(low);
  return (((BigInt(high) << BigInt(LIMB_BITS)) + BigInt(middle)) << BigInt(LIMB_BITS)) + BigInt(low);
}
