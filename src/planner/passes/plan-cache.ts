/** Optimized plans, kept for queries that come again: the same bound plan over the same snapshots, with the same options. */

import { idOf } from '../../data/identity.js';
import { RecentlyUsed } from '../../data/recently-used.js';
import type { Column } from '../../plan/expr.js';
import type { Plan, Query } from '../../plan/nodes.js';
import type { PlanOptions } from '../../plan/techniques.js';
import { nodesOf } from '../../plan/traverse.js';
import type { Table } from '../../storage/table.js';
import { codesOf } from '../../storage/table.js';
import type { Origin } from '../optimizer/estimator.js';
import { type Conditions, Planning } from '../optimizer/planning.js';
import { prune } from '../optimizer/prune.js';
import type { StoredColumns } from '../optimizer/stored-columns.js';
import { wantedCodes } from '../optimizer/wanted-codes.js';
import { type Optimized, optimize } from './optimize.js';

interface ReadyPlan extends Optimized {
  /** The result's columns, as this plan calls them. */
  readonly outputs: readonly Column[];
}

export interface Planned extends ReadyPlan {
  /** It has the estimates of the plan's nodes. */
  readonly planning: Planning;
  /** The stored columns that it would rather have coded. */
  readonly wanted: readonly (readonly Origin[])[];
}

const MOST_PLANS_A_TABLE = 64;
const LONGEST_KEY = 200_000;

/** A plan is kept with its largest table, and goes when that does. */
const plans = new WeakMap<Table, Map<string, ReadyPlan>>();

/** The estimates refer to stored columns, so they are kept only for as long as the bound query itself. */
let latest = new WeakMap<Query, Planned & { readonly optionsKey: string }>();
const pruned = new WeakMap<Query, Plan>();

/** Lets go of the stored columns that estimates refer to, once some have been replaced. */
export function forgetEstimates(): void {
  latest = new WeakMap();
}

/** The query's plan without the columns that nothing reads. */
export function prunedPlanOf(query: Query): Plan {
  const plan = pruned.get(query) ?? prune(query.plan, resultColumnsOf(query));
  pruned.set(query, plan);
  return plan;
}

function resultColumnsOf({ outputs }: Query): Column[] {
  return outputs.map(({ column }) => column);
}

export function planOnce(query: Query, stored: StoredColumns, given: PlanOptions, conditions: Conditions): Planned {
  const { routing, unnesting, disable = [], force = [] } = given;
  const options = { routing, unnesting, disable: [...disable], force: [...force] };
  const optionsKey = JSON.stringify([options, conditions]);
  const known = latest.get(query);
  if (known?.optionsKey === optionsKey && known.planning.estimator.stored.equals(stored)) return known;

  const planning = new Planning(stored, options, conditions);
  const ready = optimizeOnce(planning, prunedPlanOf(query), resultColumnsOf(query));
  planning.estimator.learnForeignKeys(ready.plan);
  planning.estimator.rows(ready.plan);
  const planned = {
    ...ready,
    planning,
    optionsKey,
    wanted: conditions.isSpilling ? [] : wantedCodes(planning, ready.plan),
  };
  // A table that is read in slices changes the stored columns as the query runs.
  if (!conditions.isSpilling) latest.set(query, planned);
  return planned;
}

function optimizeOnce(planning: Planning, bound: Plan, outputs: readonly Column[]): ReadyPlan {
  const fresh = (): ReadyPlan => ({ ...optimize(planning, bound, outputs), outputs });
  const nodes = nodesOf(bound);
  const [largest] = nodes
    .flatMap((node) => (node.kind === 'scan' ? [node.table] : []))
    .sort((a, b) => b.rowCount - a.rowCount);
  if (!largest || planning.conservative || planning.conditions.isSpilling) return fresh();

  const dictionaries = nodes
    .flatMap((node) =>
      node.kind === 'scan' ? node.columns.map((column) => codesOf(planning.estimator.stored.of(node, column))) : [],
    )
    .map((codes) => codes && idOf(codes.dictionary));
  const key = describeExactly(nodes, [outputs, planning.options, dictionaries]);
  if (key.length > LONGEST_KEY) return fresh();
  const known = plans.get(largest) ?? new RecentlyUsed<string, ReadyPlan>(MOST_PLANS_A_TABLE);
  const ready = known.get(key) ?? fresh();
  plans.set(largest, known.set(key, ready));
  return ready;
}

/** Equal for plans that differ only in the numbers that their columns and recursions were given. */
function describeExactly(nodes: readonly Plan[], more: unknown): string {
  const positions = new Map<unknown, number>(nodes.map((node, position) => [node, position]));
  const numbers = new Map<string, number>();
  function replace(this: { kind?: string }, key: string, value: unknown): unknown {
    if (key === 'id') {
      const id = `${this.kind === 'column'} ${value}`;
      return numbers.get(id) ?? numbers.set(id, numbers.size).size - 1;
    }
    if (key === 'table') return idOf(value as Table);
    if (typeof value === 'number' || typeof value === 'bigint') return Object.is(value, -0) ? '-0' : `${value}`;
    return positions.get(value) ?? value;
  }
  return JSON.stringify([nodes.map((node) => ({ ...node })), more], replace);
}
