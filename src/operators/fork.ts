/** An operator's second output: the rows that a Fork turns aside wait in pages, on their worker, for the Diverted node. */
import { compileTest } from '../codegen/expression.js';
import { readColumns, readRelation, writeRow } from '../coordinator/exchange.js';
import type { Execution } from '../coordinator/execution.js';
import { type Demand, demandOn, fuse, type Stream } from '../coordinator/stream.js';
import type { Diverted, Fork } from '../plan/nodes.js';

export async function openFork(execution: Execution, plan: Fork, demand: Demand): Promise<Stream> {
  // A filter from above speaks only for the rows that go on.
  const below = demandOn(plan.input, { ...demand, filters: [] }, [plan.predicate, ...plan.diverted]);
  const input = await execution.open(plan.input, below);
  const { pageRows } = execution.scheduler;
  return fuse(input, (program, row, consume) => {
    program.block(`if (!(${compileTest(program, plan.predicate, row)}))`, () => {
      const { written } = writeRow(program, row, readColumns(row, plan.diverted), { pageRows, maxRows: input.maxRows });
      execution.diverted.set(plan.id, () => ({ ...written(), leases: [] }));
      program.keepsOutput = true;
    });
    program.block('else', () => consume(row));
  });
}

export function openDiverted(execution: Execution, plan: Diverted): Stream {
  const relation = execution.diverted.get(plan.id);
  if (!relation) throw new Error('diverted rows were read before their fork ran');
  return readRelation(relation(), plan.columns);
}
