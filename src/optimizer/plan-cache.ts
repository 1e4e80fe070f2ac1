/** Optimized plans, kept for queries that come again: the same bound plan over the same snapshots, with the same options. */
import type { Column } from '../plan/expr.js';
import type { Plan } from '../plan/nodes.js';
import { nodesOf } from '../plan/traverse.js';
import type { Table } from '../storage/table.js';
import { type Optimized, optimize } from './optimize.js';
import type { Planning } from './planning.js';

export interface ReadyPlan extends Optimized {
  /** The result's columns, as this plan calls them. */
  readonly outputs: readonly Column[];
}

const MOST_PLANS_A_TABLE = 64;
const LONGEST_KEY = 200_000;

/** A plan is kept with its largest table, and goes when that does. */
const plans = new WeakMap<Table, Map<string, ReadyPlan>>();
const tableIds = new WeakMap<Table, number>();
let tablesSeen = 0;

export function optimizeOnce(planning: Planning, bound: Plan, outputs: readonly Column[]): ReadyPlan {
  const fresh = (): ReadyPlan => ({ ...optimize(planning, bound, outputs), outputs });
  const nodes = nodesOf(bound);
  const [largest] = nodes
    .flatMap((node) => (node.kind === 'scan' ? [node.table] : []))
    .sort((a, b) => b.rowCount - a.rowCount);
  if (!largest || planning.careful || planning.conditions.thrifty) return fresh();

  const { routing, unnesting, disable, force } = planning.options;
  const key = describeExactly(nodes, [outputs, routing, unnesting, disable, force]);
  if (key.length > LONGEST_KEY) return fresh();
  const known = plans.get(largest) ?? new Map<string, ReadyPlan>();
  const ready = known.get(key) ?? fresh();
  known.delete(key);
  plans.set(largest, known.set(key, ready));
  if (known.size > MOST_PLANS_A_TABLE) known.delete(known.keys().next().value as string);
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
    if (key === 'table') {
      if (!tableIds.has(value as Table)) tableIds.set(value as Table, tablesSeen++);
      return tableIds.get(value as Table);
    }
    if (typeof value === 'number' || typeof value === 'bigint') return Object.is(value, -0) ? '-0' : `${value}`;
    return positions.get(value) ?? value;
  }
  return JSON.stringify([nodes.map((node) => ({ ...node })), more], replace);
}
