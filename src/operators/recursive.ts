import { collect, readRelation } from '../coordinator/exchange.js';
import type { Execution } from '../coordinator/execution.js';
import { concatenate, type Relation, rowsOf } from '../coordinator/relation.js';
import { demandOf, type Stream } from '../coordinator/stream.js';
import { QueryError } from '../errors.js';
import type { Branch, Recursive, WorkTable } from '../plan/nodes.js';
import { workTablesOf } from '../plan/properties.js';

export const MOST_ITERATIONS = 100_000;

export interface Rounds {
  readonly latest: Relation;
  readonly history: Relation;
}

export async function openRecursive(execution: Execution, plan: Recursive): Promise<Stream> {
  const types = plan.columns.map(({ type }) => type);
  const run = async ({ plan: input, columns }: Branch): Promise<Relation> =>
    collect(execution.scheduler, await execution.input(input, demandOf(columns), plan), columns);

  const rounds = [await run(plan.seed)];
  let history = rounds[0];
  let wanted = execution.recursionCaps.get(plan) ?? Infinity;
  for (let latest = rounds[0]; rowsOf(latest) > 0; rounds.push(latest)) {
    wanted -= rowsOf(latest);
    if (wanted <= 0) break;
    if (rounds.length > MOST_ITERATIONS) {
      throw new QueryError('54001', `a recursive query did not end within ${MOST_ITERATIONS} iterations`);
    }
    execution.workTables.set(plan.id, { latest, history });
    for (const source of execution.kept.keys()) if (workTablesOf(source).has(plan.id)) execution.kept.delete(source);
    latest = await run(plan.step);
    if (plan.distinct) history = concatenate([{ ...history, leases: [] }, latest], types);
  }
  if (wanted > 0) execution.recursionCaps.delete(plan);
  return readRelation(concatenate(rounds, types), plan.columns);
}

export function openWorkTable(execution: Execution, plan: WorkTable): Stream {
  const { latest, history } = execution.workTables.get(plan.id) as Rounds;
  return readRelation({ ...(plan.isHistory ? history : latest), leases: [] }, plan.columns);
}
