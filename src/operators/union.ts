import { extendRow, slotAt } from '../codegen/operand.js';
import { readRelation } from '../exchange/read-rows.js';
import { concatenate, type Relation } from '../exchange/relation.js';
import { fuse, type Stream } from '../exchange/stream.js';
import { collect } from '../exchange/write-rows.js';
import type { Column } from '../plan/expr.js';
import type { Branch, Plan, Union } from '../plan/nodes.js';
import { insideBranch } from '../plan/properties.js';
import type { Demand } from './demand.js';
import { demandOn } from './demand.js';
import { renameFilters } from './dynamic-filter.js';
import type { Execution } from './execution.js';

export async function openUnion(execution: Execution, plan: Union, demand: Demand): Promise<Stream> {
  const relations: Relation[] = [];
  for (const branch of plan.branches) {
    const stream = await openBranch(execution, plan, branch, demand, plan);
    relations.push(await collect(execution.scheduler, stream, demand.columns));
  }
  return readRelation(
    concatenate(
      relations,
      demand.columns.map(({ type }) => type),
    ),
    demand.columns,
  );
}

/** One branch, under the union's columns. It must have run before the next is opened, which may read its Forks. */
export async function openBranch(
  execution: Execution,
  union: Union,
  branch: Branch,
  demand: Demand,
  consumer: Plan,
): Promise<Stream> {
  const inside = insideBranch(union.columns, branch);
  const columns = demand.columns.map(({ id }) => inside.get(id) as Column);
  const filters = renameFilters(demand.filters, inside);
  const stream = await execution.input(
    branch.plan,
    demandOn(branch.plan, { columns, filters, inline: false }),
    consumer,
  );
  return fuse({ ...stream, contiguous: new Map() }, (_, row, consume) =>
    consume(
      extendRow(
        row,
        demand.columns,
        columns.map((column) => slotAt(row, column)),
      ),
    ),
  );
}
