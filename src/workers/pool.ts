import { Piscina } from 'piscina';
import { fromErrorRecord, QueryError } from '../errors.js';
import { type Envelope, seal, unseal } from './messages.js';
import type { Reply, Report, Work } from './task.js';

const WORKER = new URL('../../dist/workers/worker.js', import.meta.url).href;
/** Tasks take turns inside a worker, so none should wait in a queue behind a long one. */
const TASKS_AT_ONCE = 1024;

export interface Dispatched {
  readonly report: Promise<Report>;
  /** Lets the worker reuse the pages that the task wrote. */
  release(): void;
}

/** One thread with an address: shared-nothing execution must say which worker gets a task. */
class Member {
  running = 0;
  private piscina: Piscina<Envelope, Envelope> | undefined;
  private released: number[] = [];
  private tasksMade = 0;

  start(): Piscina<Envelope, Envelope> {
    if (!this.piscina) {
      this.piscina = new Piscina({
        filename: WORKER,
        minThreads: 1,
        maxThreads: 1,
        concurrentTasksPerWorker: TASKS_AT_ONCE,
        recordTiming: false,
        // The host's flags, such as --input-type or a test runner's loaders, are not meant for this file.
        execArgv: [],
      });
      // A thread that dies is replaced, and its tasks are rejected, which is where the failure is reported.
      this.piscina.on('error', () => {});
    }
    return this.piscina;
  }

  dispatch(work: Work, cancelled: Int32Array): Dispatched {
    const id = this.tasksMade++;
    const envelope = seal({ id, work, cancelled, release: this.released.splice(0) });
    return { report: this.send(envelope), release: () => this.released.push(id) };
  }

  private async send(envelope: Envelope): Promise<Report> {
    this.running++;
    let reply: Reply;
    try {
      reply = unseal<Reply>(await this.start().run(envelope));
    } catch (cause) {
      throw workerLost(cause as Error);
    } finally {
      this.running--;
    }
    if ('error' in reply) throw fromErrorRecord(reply.error);
    return reply;
  }

  async close(): Promise<void> {
    await this.piscina?.destroy();
  }
}

function workerLost(cause: Error & { code?: string }): QueryError {
  if (cause.code === 'ERR_WORKER_OUT_OF_MEMORY')
    return new QueryError('53200', 'a worker ran out of memory', { cause });
  return new QueryError('58000', `a worker stopped during the query: ${cause.message}`, { cause });
}

/** The query workers. Each starts when it is first needed, and an idle one does not keep the process alive. */
export class WorkerPool {
  private readonly members: readonly Member[];

  constructor(readonly size: number) {
    this.members = Array.from({ length: size }, () => new Member());
  }

  start(count: number): void {
    for (const member of this.members.slice(0, count)) member.start();
  }

  leastBusy(): number {
    const loads = this.members.map((member) => member.running);
    return loads.indexOf(Math.min(...loads));
  }

  dispatch(worker: number, work: Work, cancelled: Int32Array): Dispatched {
    return this.members[worker % this.size].dispatch(work, cancelled);
  }

  async close(): Promise<void> {
    await Promise.all(this.members.map((member) => member.close()));
  }
}
