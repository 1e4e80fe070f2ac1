import { setImmediate } from 'node:timers/promises';
import { cancellation } from '../../data/cancellation.js';
import { asQueryError, fromErrorRecord, QueryError } from '../../data/errors.js';
import type { ColumnTasks } from './column-tasks.js';
import { perform, type TaskCall, type TaskOutcome } from './column-tasks.js';
import type { LoaderPool } from './loader-pool.js';

/** Ending a thread is the one sure way to get back the buffers that it has dropped. */
const IDLE_MS = 500;
/** Up to this much input, in bytes, doing the work costs less than starting a thread for it. */
const INLINE_BYTES = 512 * 1024;
/** Up to this much, the work is too short to be worth a turn of the event loop. */
const TRIVIAL_BYTES = 32 * 1024;

/** The threads that decode input. They are apart from the query workers, and exist only while there is work. */
export class Loaders<Tasks extends ColumnTasks & Record<keyof Tasks, (...args: never[]) => unknown> = ColumnTasks> {
  private pool: LoaderPool | undefined;
  private running = 0;
  private idleTimer: NodeJS.Timeout | undefined;
  private turn: Promise<unknown> = Promise.resolve();
  private closed = false;

  /** The threads have every task. `tasks` are those that this thread runs itself when they are short. */
  constructor(
    readonly threads: number,
    private readonly tasks: Tasks,
  ) {}

  /** `bytes` is the size of the whole job that the task is a part of: it decides where the task runs. */
  async run<Name extends keyof Tasks & string>(
    bytes: number,
    name: Name,
    ...args: Parameters<Tasks[Name]>
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    if (this.closed) throw closedError();
    const call = { name, args };
    const outcome = await (bytes > INLINE_BYTES ? this.runInPool(call) : this.runHere(call, bytes));
    if ('error' in outcome) throw fromErrorRecord(outcome.error);
    return outcome.value as Awaited<ReturnType<Tasks[Name]>>;
  }

  /** Starts only enough at a time to keep the threads busy, so that an error or `signal` stops the rest. */
  async map<T, R>(items: readonly T[], start: (item: T) => Promise<R>, signal?: AbortSignal): Promise<R[]> {
    const results: R[] = [];
    let next = 0;
    const lane = async (): Promise<void> => {
      try {
        while (next < items.length) {
          if (signal?.aborted) throw cancellation(signal.reason);
          const index = next++;
          results[index] = await start(items[index]);
        }
      } finally {
        next = items.length;
      }
    };
    await Promise.all(Array.from({ length: Math.min(items.length, 2 * this.threads) }, lane));
    return results;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.endThreads();
  }

  /** One task to a turn of the event loop, so that many small ones do not add up to a stall. */
  private runHere(call: TaskCall, bytes: number): Promise<TaskOutcome> {
    if (bytes <= TRIVIAL_BYTES) return perform(this.tasks, call);
    const outcome = this.turn.then(() => setImmediate()).then(() => perform(this.tasks, call));
    this.turn = outcome.then(() => undefined);
    return outcome;
  }

  private async runInPool(call: TaskCall): Promise<TaskOutcome> {
    clearTimeout(this.idleTimer);
    this.running++;
    try {
      const { LoaderPool } = await import('./loader-pool.js');
      if (this.closed) throw closedError();
      if (!this.pool || this.pool.hasFailed) this.pool = new LoaderPool(this.threads);
      return await this.pool.run(call);
    } catch (error) {
      throw this.closed ? closedError() : asQueryError(error);
    } finally {
      if (--this.running === 0) this.idleTimer = setTimeout(() => void this.endThreads(), IDLE_MS).unref();
    }
  }

  private async endThreads(): Promise<void> {
    clearTimeout(this.idleTimer);
    const { pool } = this;
    this.pool = undefined;
    await pool?.close();
  }
}

function closedError(): QueryError {
  return new QueryError('08003', 'the database is closed');
}
