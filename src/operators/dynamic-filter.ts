/**
 * dynamic-filter (Kiessling §2, §4). One side of a join has been computed; its keys prune the other at the source.
 *
 *   Join a = b                    Join a = b
 *     … Scan a          =>          … Scan a, where a is within the bounds and in the bitmap of b
 *     B                             B
 *
 * The bitmap is exact for packed keys and a Bloom filter for hashed ones. A filter passes every row that could find a
 * partner, NULL keys too where NULLs match, and the join still decides. So duplicates and empty sides need no care.
 */

import { bitOf, branchless, keyCode } from '../codegen/key-code.js';
import { allOf, type Row, readColumns } from '../codegen/operand.js';
import type { Program } from '../codegen/program.js';
import { fuse, type Stream } from '../exchange/stream.js';
import { type Column, type ColumnId, idsOf } from '../plan/expr.js';
import type { Plan } from '../plan/nodes.js';
import { isForced } from '../plan/techniques.js';
import type { Estimator } from '../planner/optimizer/estimator.js';
import { SAMPLE_ROWS, sampledRows } from '../planner/optimizer/sampling.js';
import { StoredColumns } from '../planner/optimizer/stored-columns.js';
import { codesOf } from '../storage/table.js';
import type { Demand, DynamicFilter } from './demand.js';
import type { Execution } from './execution.js';

/** A filter that passes more than this share of the rows is not worth its test. */
const MOST_PASSING = 0.6;

export interface ChosenFilter extends DynamicFilter {
  readonly selectivity: number;
}

export function renameFilters(
  filters: readonly DynamicFilter[],
  names: ReadonlyMap<ColumnId, Column>,
): DynamicFilter[] {
  return filters.map(({ columns, set }) => ({ set, columns: columns.map((column) => names.get(column.id) ?? column) }));
}

/** The filters that are worth applying to the rows of `plan`. */
export function chooseFilters(execution: Execution, plan: Plan, filters: readonly DynamicFilter[]): ChosenFilter[] {
  const { estimator, options } = execution;
  const chosen = filters
    .map((filter) => ({
      ...filter,
      selectivity: sampledShare(estimator, plan, filter) ?? filter.set.keys / estimator.groups(plan, filter.columns),
    }))
    .filter(({ selectivity }) => selectivity <= MOST_PASSING || isForced(options, 'dynamic-filter'));
  if (chosen.length > 0) execution.state.rules.add('dynamic-filter');
  return chosen;
}

/** The share of a stored column's values that are in the set. */
function sampledShare(estimator: Estimator, plan: Plan, { columns: [column], set }: DynamicFilter): number | undefined {
  const stored = plan.kind === 'scan' && set.range ? estimator.stored.of(plan, column) : StoredColumns.unproved(1);
  const { codes: values = stored.values, dictionary } = codesOf(stored) ?? {};
  const [part] = set.coding.packing?.parts ?? [];
  if (!values?.length || !part || dictionary !== set.coding.heaps?.[0]) return undefined;
  const isInSet = (row: number): boolean => {
    const code = values[row] - part.min;
    return (
      code >= 0 && values[row] <= part.max && ((set.bitmap[(code >>> 5) & (set.bitmap.length - 1)] >>> code) & 1) === 1
    );
  };
  return (sampledRows(values.length).filter(isInSet).length + 1) / (SAMPLE_ROWS + 1);
}

/** Code for 1 when the row passes, and else 0. */
export function passesFilter(program: Program, { columns, set }: DynamicFilter, row: Row): string {
  const { code, conditions } = keyCode(program, set.coding, readColumns(row, columns));
  return branchless([...conditions, bitOf(program, program.bind(set.bitmap), 32 * set.bitmap.length, code)]);
}

export function applyFilters(execution: Execution, stream: Stream, plan: Plan, demand: Demand): Stream {
  const present = idsOf(demand.columns);
  const usable = demand.filters.filter(({ columns }) => columns.every(({ id }) => present.has(id)));
  const chosen = chooseFilters(execution, plan, usable);
  const broadcasts = [...stream.broadcasts, ...chosen.flatMap(({ set }) => set.broadcasts)];
  return fuse({ ...stream, broadcasts }, (program, row, consume) =>
    program.when(allOf(chosen.map((filter) => `(${passesFilter(program, filter, row)})`)), () => consume(row)),
  );
}

/** How many of the plan's rows are expected once these filters have reached its tables. */
export function rowsPassing({ estimator }: Execution, plan: Plan, filters: readonly DynamicFilter[]): number {
  const reaching = filters.filter(({ columns }) => columns.every((column) => estimator.originOf(column)));
  return (
    estimator.rows(plan) *
    Math.min(1, ...reaching.map(({ columns, set }) => set.keys / estimator.groups(plan, columns)))
  );
}
