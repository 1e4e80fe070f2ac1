import { QueryError } from '../errors.js';
import type { Arena } from '../exchange/buffer-pool.js';
import type { ArrayType } from '../storage/vector.js';

/** What generated code knows as `task`. */
export class TaskContext {
  /** Set by a pipeline that needs no more input. */
  satisfied = false;

  constructor(
    readonly lane: number,
    readonly working: Arena,
    readonly output: Arena,
    private readonly cancelled: Int32Array | undefined,
  ) {}

  scratch<T>(type: ArrayType<T>, length: number): T {
    return this.working.array(type, length);
  }

  checkCancelled(): void {
    if (this.cancelled && Atomics.load(this.cancelled, 0) !== 0) throw new QueryError('57014', 'query was cancelled');
  }
}
