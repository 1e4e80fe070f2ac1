import { partition } from '../../data/lists.js';
import { decomposeWithDefaults, isDecomposable } from '../../plan/aggregate-calls.js';
import { groupBy, project } from '../../plan/build.js';
import type { Column } from '../../plan/expr.js';
import type { Aggregate, Plan } from '../../plan/nodes.js';
import { columnsOf } from '../../plan/properties.js';
import type { Planning } from './planning.js';

/** Text keys from a joined table are slow to hash, so the rows are first grouped by that table's own key. */
export function groupByRowFirst({ estimator, facts }: Planning, plan: Aggregate): Plan | undefined {
  const { input, keys } = plan;
  if (plan.carried || !plan.aggregates.every(isDecomposable)) return undefined;
  estimator.rows(input);
  const tables = new Set(keys.filter(({ type }) => type.kind === 'text').map((key) => estimator.originOf(key)?.use));
  const identifies = (column: Column): boolean =>
    column.type.kind !== 'text' &&
    tables.has(estimator.originOf(column)?.use) &&
    estimator.statisticsOf(column)?.unique === true;
  const rowKeys = columnsOf(input).filter(identifies);
  const determined = facts.determinedBy(
    input,
    rowKeys.map(({ id }) => id),
  );
  const [replaced, others] = partition(keys, ({ id }) => determined.has(id));
  if (rowKeys.length === 0 || !replaced.some(({ type }) => type.kind === 'text')) return undefined;
  const { parts, merges, defaults } = decomposeWithDefaults(plan.aggregates);
  return project(
    {
      ...plan,
      input: groupBy(input, [...rowKeys, ...others, ...replaced], parts),
      aggregates: merges,
      doomed: undefined,
    },
    defaults,
  );
}
