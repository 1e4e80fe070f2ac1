import { Piscina } from 'piscina';
import { QueryError } from '../../data/errors.js';
import { entryPointOf } from '../../runtime/entry-points.js';
import type { TaskCall, TaskOutcome } from './column-tasks.js';

/** Columns lie outside the heap, so only a runaway decoder comes near this. */
const HEAP_MB = 1024;

/** Loader threads, started as tasks arrive. Every task settles, whatever becomes of the threads. */
export class LoaderPool {
  private readonly piscina: Piscina<TaskCall, TaskOutcome>;
  /** What ended the last thread. */
  private failure: Error | undefined;

  constructor(threads: number) {
    this.piscina = new Piscina({
      filename: entryPointOf('loader'),
      minThreads: 0,
      maxThreads: threads,
      // The second waits in the thread, which then need not wait for this one to hand it over.
      concurrentTasksPerWorker: 2,
      idleTimeout: 60_000,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
      recordTiming: false,
    });
    // A thread that dies at work rejects its tasks. This is for one that has none, such as one that cannot start.
    this.piscina.on('error', (error: Error) => this.noteLoss(error));
  }

  /** It has lost all its threads, and must be given no more tasks. */
  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  async run(call: TaskCall): Promise<TaskOutcome> {
    try {
      return await this.piscina.run(call);
    } catch (error) {
      this.noteLoss(error as Error);
      throw loaderLost(this.failure ?? (error as Error));
    }
  }

  close(): Promise<void> {
    return this.piscina.destroy();
  }

  /** Piscina would leave the queued tasks waiting for ever once no thread is left. Closing it rejects them. */
  private noteLoss(cause: Error): void {
    if (this.hasFailed || this.piscina.threads.length > 0) return;
    this.failure = cause;
    void this.close();
  }
}

function loaderLost(cause: Error & { code?: string }): QueryError {
  if (cause.code === 'ERR_WORKER_OUT_OF_MEMORY') {
    return new QueryError('53200', 'ran out of memory while decoding a file, which may be damaged', { cause });
  }
  return new QueryError('58000', `a loader thread stopped while reading a table: ${cause.message}`, { cause });
}
