import { checkRange } from '../expressions/exact.js';
import { type Exact, type SqlType, toExact } from '../expressions/types.js';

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

  total(slot: number, running: number): Exact {
    const carried = this.bySlot.size > 0 ? this.bySlot.get(slot) : undefined;
    if (carried === undefined) return running;
    const total = toExact(carried + BigInt(running));
    checkRange(total, this.type);
    return total;
  }
}
