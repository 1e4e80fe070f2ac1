import { QueryError } from '../data/errors.js';
import { readRelation } from '../exchange/read-rows.js';
import { concatenate, type Relation, rowsOf } from '../exchange/relation.js';
import type { Stream } from '../exchange/stream.js';
import { collect } from '../exchange/write-rows.js';
import type { Branch, Recursive, WorkTable } from '../plan/nodes.js';
import { workTablesOf } from '../plan/properties.js';
import { demandOf } from './demand.js';
import type { Execution, Rounds } from './execution.js';

const MOST_ITERATIONS = 100_000;

export async function openRecursive(execution: Execution, plan: Recursive): Promise<Stream> {
  const types = plan.columns.map(({ type }) => type);
  const run = async ({ plan: input, columns }: Branch): Promise<Relation> =>
    collect(execution.scheduler, await execution.input(input, demandOf(columns), plan), columns);

  const rounds = [await run(plan.seed)];
  let history = rounds[0];
  let wanted = execution.state.recursionCaps.get(plan) ?? Infinity;
  for (let latest = rounds[0]; rowsOf(latest) > 0; rounds.push(latest)) {
    wanted -= rowsOf(latest);
    if (wanted <= 0) break;
    if (rounds.length > MOST_ITERATIONS) {
      throw new QueryError('54001', `a recursive query did not end within ${MOST_ITERATIONS} iterations`);
    }
    execution.state.workTables.set(plan.id, { latest, history });
    for (const source of execution.state.kept.keys())
      if (workTablesOf(source).has(plan.id)) execution.state.kept.delete(source);
    latest = await run(plan.step);
    if (plan.distinct) history = concatenate([{ ...history, leases: [] }, latest], types);
  }
  if (wanted > 0) execution.state.recursionCaps.delete(plan);
  return readRelation(concatenate(rounds, types), plan.columns);
}

export function openWorkTable(execution: Execution, plan: WorkTable): Stream {
  const { latest, history } = execution.state.workTables.get(plan.id) as Rounds;
  return readRelation({ ...(plan.isHistory ? history : latest), leases: [] }, plan.columns);
}
