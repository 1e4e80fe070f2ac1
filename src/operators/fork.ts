/** An operator's second output: the rows that a Fork turns aside wait in pages, on their worker, for the Diverted node. */

import { compileTest } from '../codegen/expression.js';
import { readColumns } from '../codegen/operand.js';
import { readRelation } from '../exchange/read-rows.js';
import { fuse, type Stream } from '../exchange/stream.js';
import { writeRow } from '../exchange/write-rows.js';
import type { Diverted, Fork } from '../plan/nodes.js';
import type { Demand } from './demand.js';
import { demandOn } from './demand.js';
import type { Execution } from './execution.js';

export async function openFork(execution: Execution, plan: Fork, demand: Demand): Promise<Stream> {
  // A filter from above speaks only for the rows that go on.
  const below = demandOn(plan.input, { ...demand, filters: [] }, [plan.predicate, ...plan.diverted]);
  const input = await execution.open(plan.input, below);
  const { pageRows } = execution.scheduler;
  return fuse(input, (program, row, consume) => {
    program.block(`if (!(${compileTest(program, plan.predicate, row)}))`, () => {
      const { written } = writeRow(program, row, readColumns(row, plan.diverted), { pageRows, maxRows: input.maxRows });
      execution.state.diverted.set(plan.id, () => ({ ...written(), leases: [] }));
      program.keepsOutput = true;
    });
    program.block('else', () => consume(row));
  });
}

export function openDiverted(execution: Execution, plan: Diverted): Stream {
  const relation = execution.state.diverted.get(plan.id);
  if (!relation) throw new Error('diverted rows were read before their fork ran');
  return readRelation(relation(), plan.columns);
}
