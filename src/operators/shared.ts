import { readRelation } from '../exchange/read-rows.js';
import { pickColumns, type Relation } from '../exchange/relation.js';
import type { Stream } from '../exchange/stream.js';
import { collect } from '../exchange/write-rows.js';
import { type Column, distinctExprs } from '../plan/expr.js';
import type { Plan, Shared } from '../plan/nodes.js';
import { insideBranch } from '../plan/properties.js';
import { nodesOf } from '../plan/traverse.js';
import type { Demand } from './demand.js';
import { demandOf } from './demand.js';
import { applyFilters } from './dynamic-filter.js';
import type { Execution } from './execution.js';

interface Kept {
  readonly columns: readonly Column[];
  readonly relation: Relation;
}

/** The first use computes the columns of all uses. The pages stay with the workers that wrote them. */
export async function openShared(execution: Execution, plan: Shared, demand: Demand): Promise<Stream> {
  const { plan: source } = plan.source;
  if (!execution.state.kept.has(source)) execution.state.kept.set(source, await compute(execution, source));
  const { columns, relation } = execution.state.kept.get(source) as Kept;
  const inside = insideBranch(plan.columns, plan.source);
  const positions = demand.columns.map(({ id }) => columns.findIndex((column) => column.id === inside.get(id)?.id));
  const stream = readRelation({ ...pickColumns(relation, positions), leases: [] }, demand.columns);
  return applyFilters(execution, stream, plan, demand);
}

async function compute(execution: Execution, source: Plan): Promise<Kept> {
  const columns = distinctExprs(
    nodesOf(execution.root).flatMap((node) =>
      node.kind === 'shared' && node.source.plan === source ? node.source.columns : [],
    ),
  );
  return {
    columns,
    relation: await collect(execution.scheduler, await execution.input(source, demandOf(columns)), columns),
  };
}
