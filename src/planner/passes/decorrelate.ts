import { mayFail } from '../../plan/effects.js';
import type { Plan, Query } from '../../plan/nodes.js';
import { TECHNIQUES } from '../../plan/techniques.js';
import { nodesOf } from '../../plan/traverse.js';
import { Planning } from '../optimizer/planning.js';
import { prune } from '../optimizer/prune.js';
import { StoredColumns } from '../optimizer/stored-columns.js';
import { withoutSubqueries } from './optimize.js';

/**
 * The query as plain relational algebra, for another engine: no Apply, Fork or row id, and nothing that rests on the
 * present data. It cannot be tried again there, so it is conservative from the start where a lazy branch holds a subquery.
 */
export function decorrelate(query: Query): Plan {
  const outputs = query.outputs.map(({ column }) => column);
  const bound = prune(query.plan, outputs);
  const isGuarded = (node: Plan): boolean => node.kind === 'apply' && node.guard !== undefined && mayFail(node);
  const options = { unnesting: 'group-first', disable: TECHNIQUES.filter((name) => name !== 'pass-through') } as const;
  const planning = new Planning(StoredColumns.UNKNOWN, options, { conservative: nodesOf(bound).some(isGuarded) });
  return prune(withoutSubqueries(planning, bound, outputs).plan, outputs);
}
