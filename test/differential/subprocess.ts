/** Each database runs in a process of its own, so that the tester outlives an endless loop or a crash. */
import { type ChildProcess, fork } from 'node:child_process';
import type { PlanOptions } from '../../src/plan/techniques.js';
import type { OpenOptions } from './trial.js';

export interface Request {
  readonly open: OpenOptions;
  /** Statements that make the tables. They run only when they differ from those of the last request. */
  readonly setup: readonly string[];
  readonly sql: string;
  readonly options: PlanOptions;
}

export interface Answer {
  readonly types: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
  readonly rules: readonly string[];
}

export interface Refusal {
  /** A SQLSTATE, `'timeout'` or `'crash'`. */
  readonly code: string;
  readonly message: string;
  readonly stack?: string;
}

export type Reply = Answer | Refusal;

export class Subprocess {
  private child: ChildProcess | undefined;

  constructor(
    private readonly script: URL,
    private readonly timeoutMs: number,
  ) {}

  async ask(request: Request): Promise<Reply> {
    if (!this.child?.connected) {
      this.child = fork(this.script, { execArgv: ['--import', 'tsx'], serialization: 'advanced' });
      const greeting = await this.nextReply(this.child, 120_000);
      if ('code' in greeting) throw new Error(`${this.script.pathname} did not start: ${greeting.message}`);
    }
    // If the child has just died, its exit is the reply.
    this.child.send(request, () => {});
    return this.nextReply(this.child, this.timeoutMs);
  }

  /** The next request starts a new process. */
  stop(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }

  private nextReply(child: ChildProcess, timeoutMs: number): Promise<Reply> {
    return new Promise((resolve) => {
      const settle = (reply: Reply): void => {
        clearTimeout(timer);
        child.off('message', settle).off('exit', onExit);
        resolve(reply);
      };
      const onExit = (status: number | null, signal: string | null): void =>
        settle({ code: 'crash', message: `the process ended with ${signal ?? status}` });
      const timer = setTimeout(() => {
        settle({ code: 'timeout', message: `no answer in ${timeoutMs} ms` });
        this.stop();
      }, timeoutMs);
      child.on('message', settle).on('exit', onExit);
    });
  }
}

/** The other end of a `Subprocess`. */
export function serve(answer: (request: Request) => Promise<Answer>): void {
  process.on('message', async (request: Request) => process.send?.(await answer(request).catch(refusalOf)));
  process.on('disconnect', () => process.exit());
  process.send?.({ ready: true });
}

function refusalOf(error: Error & { code?: string }): Refusal {
  const { stack } = error.cause instanceof Error ? error.cause : error;
  return { code: error.code ?? 'crash', message: error.message, stack };
}
