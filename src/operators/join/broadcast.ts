/** The usual hash join: the right side becomes one index that every worker reads, and left rows stay where they are. */

import type { Stream } from '../../exchange/stream.js';
import { and, type Column } from '../../plan/expr.js';
import type { JoinKey, SplitCondition } from '../../plan/join-keys.js';
import type { Join } from '../../plan/nodes.js';
import { columnIdsOf, givesRightColumns, workTablesOf } from '../../plan/properties.js';
import { isEnabled } from '../../plan/techniques.js';
import type { Demand, DynamicFilter, KeySet } from '../demand.js';
import { demandOn } from '../demand.js';
import { renameFilters } from '../dynamic-filter.js';
import type { Build, Execution } from '../execution.js';
import { buildIndex } from './build.js';
import { indexCursor } from './index-partners.js';
import type { Partners } from './partners.js';
import { setAside } from './set-aside.js';

interface Sides {
  readonly left: Stream;
  readonly partners: Partners;
}

/** Computes the right side first. Its keys may filter the left. */
export async function buildThenProbe(
  execution: Execution,
  plan: Join,
  split: SplitCondition,
  demand: Demand,
): Promise<Sides> {
  // Under a recursion, a side that reads no work table is indexed once.
  const isInvariant = workTablesOf(plan.left).size > 0 && workTablesOf(plan.right).size === 0;
  let build = execution.state.invariantBuilds.get(plan);
  if (!isInvariant) build = await buildRight(execution, plan, split, demand);
  else if (!build) {
    build = { ...(await buildRight(execution, plan, split, { ...demand, filters: [] })), leases: [] };
    execution.state.invariantBuilds.set(plan, build);
  }
  const dropsUnmatched = plan.type === 'inner' || plan.type === 'semi';
  const own = dropsUnmatched ? filterOn(execution, split.keys, 'left', build.set) : [];
  const below = demandOn(plan.left, { ...demand, filters: [...demand.filters, ...own] }, [plan.condition, plan.test]);
  return probing(await execution.input(plan.left, below, plan), build, split);
}

/** Computes the left side first, so that only the right rows that it asks for are read and indexed. */
export async function reduceThenBuild(
  execution: Execution,
  plan: Join,
  split: SplitCondition,
  demand: Demand,
): Promise<Sides> {
  const below = demandOn(plan.left, demand, [plan.condition, plan.test]);
  const keyLists = reducingKeys(execution, split.keys);
  const left = await execution.input(plan.left, below, plan);
  const { rows, sets } = await setAside(execution, left, below.columns, keyLists, and(split.leftOnly));
  const filters = keyLists.flatMap((keys, at) => filterOn(execution, keys, 'right', sets[at]));
  return probing(rows, await buildRight(execution, plan, split, demand, filters), split);
}

/** Keys filter a table only together with others of that table, so each table gets a filter of its own. */
function reducingKeys({ estimator }: Execution, keys: readonly JoinKey[]): JoinKey[][] {
  const byTable = new Map<unknown, JoinKey[]>();
  for (const key of keys) {
    if (key.right.kind !== 'column') continue;
    const table = estimator.originOf(key.right)?.use;
    byTable.set(table, [...(byTable.get(table) ?? []), key]);
  }
  return [...byTable.values()];
}

function filterOn(
  execution: Execution,
  keys: readonly JoinKey[],
  side: 'left' | 'right',
  set: KeySet,
): DynamicFilter[] {
  const columns = keys.map((key) => key[side]).filter((key) => key.kind === 'column');
  return isEnabled(execution.options, 'dynamic-filter') && keys.length > 0 && columns.length === keys.length
    ? [{ columns, set }]
    : [];
}

async function buildRight(
  execution: Execution,
  plan: Join,
  { keys, residual }: SplitCondition,
  demand: Demand,
  own: readonly DynamicFilter[] = [],
): Promise<Build> {
  const tested = [...residual, plan.test].filter((expr) => expr !== undefined);
  const columns = (isPacked: boolean): readonly Column[] =>
    demandOn(plan.right, demand, [...tested, ...(isPacked ? [] : keys.map(({ right }) => right))]).columns;
  const filters = [...filtersForRight(plan, keys, demand.filters), ...own];
  const below = demandOn(plan.right, { columns: columns(false), filters, inline: false });
  const stream = await execution.input(plan.right, below, plan);
  const needsRows = givesRightColumns(plan) || tested.length > 0;
  return buildIndex(execution, {
    stream,
    expectedRows: Math.min(stream.maxRows, execution.estimator.rows(plan.right)),
    keys,
    columns,
    purpose: needsRows ? 'rows' : 'existence',
  });
}

/** A filter on a left key also speaks for the right key that equals it. */
function filtersForRight(plan: Join, keys: readonly JoinKey[], filters: readonly DynamicFilter[]): DynamicFilter[] {
  const equals = new Map(
    keys.flatMap(({ left, right }) => (left.kind === 'column' && right.kind === 'column' ? [[left.id, right]] : [])),
  );
  const right = columnIdsOf(plan.right);
  const mayBePadded = ({ columns }: DynamicFilter): boolean =>
    plan.type !== 'inner' && columns.some(({ id }) => right.has(id));
  return renameFilters(
    filters.filter((filter) => !mayBePadded(filter)),
    equals,
  );
}

function probing(left: Stream, build: Build, { keys, residual }: SplitCondition): Sides {
  const { index, set, forms, pages } = build;
  const { shape } = index;
  const cursor: Partners['cursor'] = (program) => {
    const column = (at: number): string => {
      if (index.columns[at]) return `${program.bind(index)}.columns[${at}]`;
      return program.commonConstant(
        `${program.helper('unpackColumn')}(${program.bind(pages)}, ${at}, ${program.bind(shape.layouts[at])}, task.working)`,
      );
    };
    const view = { shape, coding: set.coding, forms, index: program.bind(index), column };
    return indexCursor(
      program,
      view,
      keys.map((key) => key.left),
    );
  };
  const unproved = set.coding.packing ? [] : keys.map(({ term }) => term);
  return {
    left,
    partners: {
      broadcasts: build.broadcasts,
      leases: build.leases,
      columns: build.columns,
      condition: and([...unproved, ...residual]),
      most: build.isUnique ? 1 : shape.rows,
      expected: build.isUnique ? 1 : shape.rows / Math.max(1, set.keys),
      cursor,
    },
  };
}
