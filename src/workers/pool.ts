import { Piscina } from 'piscina';
import { fromErrorRecord, QueryError } from '../data/errors.js';
import { noteSharedGarbage } from '../data/shared-garbage.js';
import { entryPointOf } from '../runtime/entry-points.js';
import { type Envelope, seal, unseal } from './messages.js';
import type { Reply, Report, Task } from './task.js';

/** Tasks take turns inside a worker, so none should wait in a queue behind a long one. */
const TASKS_AT_ONCE = 1024;
/** Rows make few objects, and left alone V8 lets each thread's young heap creep up to four times this. */
const YOUNG_HEAP_MB = 12;

export type Order = Pick<Task, 'work' | 'cancelled' | 'budget' | 'spill' | 'hashBits'>;

/** Shared memory is freed only once every thread that has seen it has collected its garbage, so all are told. */
interface Garbage {
  droppedBytes: number;
  readonly evictions: number;
}

export interface Dispatched {
  readonly report: Promise<Report>;
  /** Lets the worker reuse the pages that the task wrote. */
  release(): void;
}

/** One thread with an address: shared-nothing execution must say which worker gets a task. */
class WorkerThread {
  running = 0;
  private piscina: Piscina<Envelope, Envelope> | undefined;
  private released: number[] = [];
  private failure: Error | undefined;
  private tasksMade = 0;
  private known: Garbage = { droppedBytes: 0, evictions: 0 };

  constructor(
    private readonly mostFreeBytes: number,
    private readonly garbage: Garbage,
  ) {}

  get hasStarted(): boolean {
    return this.piscina !== undefined;
  }

  start(): Piscina<Envelope, Envelope> {
    if (!this.piscina) {
      this.failure = undefined;
      this.piscina = new Piscina({
        filename: entryPointOf('worker'),
        minThreads: 1,
        maxThreads: 1,
        concurrentTasksPerWorker: TASKS_AT_ONCE,
        recordTiming: false,
        resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
        workerData: { mostFreeBytes: this.mostFreeBytes },
        // The host's flags, such as --input-type or a test runner's loaders, are not meant for this file.
        execArgv: [],
      });
      // A thread that dies under a task fails that task, and is replaced. This is for one that cannot even start.
      this.piscina.on('error', (error: Error) => {
        this.failure = error;
        void this.close();
      });
    }
    return this.piscina;
  }

  dispatch(order: Order): Dispatched {
    const id = this.tasksMade++;
    const { droppedBytes, evictions } = this.garbage;
    const news = { droppedBytes: droppedBytes - this.known.droppedBytes, hasEvicted: evictions > this.known.evictions };
    this.known = { droppedBytes, evictions };
    const envelope = seal({ ...order, ...news, id, release: this.released.splice(0) });
    return { report: this.send(envelope), release: () => this.released.push(id) };
  }

  private async send(envelope: Envelope): Promise<Report> {
    this.running++;
    let reply: Reply;
    try {
      reply = unseal<Reply>(await this.start().run(envelope));
    } catch (cause) {
      throw workerLost(this.failure ?? (cause as Error));
    } finally {
      this.running--;
    }
    if ('error' in reply) throw fromErrorRecord(reply.error);
    this.garbage.droppedBytes += reply.droppedBytes;
    noteSharedGarbage(reply.droppedBytes);
    return reply;
  }

  async close(): Promise<void> {
    const { piscina } = this;
    this.piscina = undefined;
    await piscina?.destroy();
  }
}

function workerLost(cause: Error & { code?: string }): QueryError {
  if (cause.code === 'ERR_WORKER_OUT_OF_MEMORY')
    return new QueryError('53200', 'a worker ran out of memory', { cause });
  return new QueryError('58000', `a worker stopped during the query: ${cause.message}`, { cause });
}

/** The query workers. Each starts when it is first needed, and an idle one does not keep the process alive. */
export class WorkerPool {
  private readonly threads: readonly WorkerThread[];

  constructor(
    readonly size: number,
    mostFreeBytes: number,
    garbage: Garbage,
  ) {
    this.threads = Array.from({ length: size }, () => new WorkerThread(mostFreeBytes, garbage));
  }

  start(count: number): void {
    for (const thread of this.threads.slice(0, count)) thread.start();
  }

  /** Sends each worker a task with no work, so that it gives back its freed pages and collects its garbage. */
  async reclaim(): Promise<void> {
    await Promise.allSettled(
      this.threads.filter((thread) => thread.hasStarted).map((thread) => thread.dispatch({}).report),
    );
  }

  leastBusy(): number {
    const loads = this.threads.map((thread) => thread.running);
    return loads.indexOf(Math.min(...loads));
  }

  dispatch(worker: number, order: Order): Dispatched {
    return this.threads[worker % this.size].dispatch(order);
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }
}
