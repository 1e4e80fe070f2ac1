/** The ways to take one measurement of a query. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Job, JobReport } from './engines/child.js';
import type { Engine, Rows } from './engines/engine.js';
import type { Query } from './workload.js';

/** `rows` gives nothing if the time limit was reached. It is a function so that converting them is not timed. */
export interface Run {
  readonly ms: number;
  readonly rows: () => Rows | undefined;
  readonly isLate: boolean;
}

export type Contender = (query: Query) => Promise<Run>;

export function inThisProcess(engine: Engine): Contender {
  return async ({ sql }) => {
    const started = performance.now();
    const rows = await engine.query(sql);
    return { ms: performance.now() - started, rows: () => rows?.map((row) => row.map(engine.plain)), isLate: !rows };
  };
}

/** `ms` runs from the start of the process to its reply. */
export async function runJob(job: Job): Promise<JobReport & { ms: number }> {
  const started = performance.now();
  const child = fork(new URL('./engines/child.js', import.meta.url), { serialization: 'advanced', execArgv: [] });
  let report: (JobReport & { ms: number }) | undefined;
  child.once('message', (reply: JobReport) => {
    report = { ...reply, ms: performance.now() - started };
  });
  child.send(job);
  const [status, signal] = await once(child, 'close');
  if (!report) throw new Error(`the ${job.engine} process ended with ${signal ?? status}`);
  return report;
}
