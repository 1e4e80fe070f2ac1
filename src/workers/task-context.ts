import { cancellation } from '../data/cancellation.js';
import type { ArrayType } from '../data/vector.js';
import type { Arena } from '../exchange/buffer-pool.js';
import type { PageHost } from '../exchange/page-writer.js';
import type { SpillTarget } from '../exchange/spill.js';
import type { KeyHost } from '../runtime/keys/key-tables.js';

/** The share of its memory that a task that may spill fills with pages. */
const SPILLS_FROM_SHARE = 1 / 16;

/** What generated code knows as `task`. */
export class TaskContext implements PageHost, KeyHost {
  /** Set by a pipeline that needs no more input. */
  satisfied = false;

  constructor(
    readonly lane: number,
    readonly working: Arena,
    readonly output: Arena,
    private readonly cancelled: Int32Array | undefined,
    private readonly spill: SpillTarget | undefined,
    readonly hashBits: number,
  ) {}

  scratch<T>(type: ArrayType<T>, length: number): T {
    return this.working.array(type, length);
  }

  spillTarget(): SpillTarget | undefined {
    return this.output.bytes > SPILLS_FROM_SHARE * this.output.budget.bytes ? this.spill : undefined;
  }

  checkCancelled(): void {
    if (this.cancelled && Atomics.load(this.cancelled, 0) !== 0) throw cancellation();
  }
}
