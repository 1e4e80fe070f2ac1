import { fromErrorRecord } from '../data/errors.js';
import type { Dispatched } from '../workers/pool.js';
import type { Report, Work } from '../workers/task.js';

/** Runs a pipeline on the calling thread. Only the combining of a few totals is done here. */
export function runOnCoordinator(work: Work): Dispatched {
  const run = async (): Promise<Report> => {
    const { runTask } = await import('../workers/run-task.js');
    const unpooled = work.kind === 'pipeline' ? { ...work, isResult: true } : work;
    const reply = await runTask({ id: 0, release: [], work: unpooled });
    if ('error' in reply) throw fromErrorRecord(reply.error);
    return reply;
  };
  return { report: run(), release: () => {} };
}
