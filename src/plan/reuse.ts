import { filter, share } from './build.js';
import { isVolatile } from './effects.js';
import { type Column, type ColumnId, substitute, TRUE } from './expr.js';
import { asFilteredScan } from './join-keys.js';
import type { Plan } from './nodes.js';
import { columnsOf, twinsOf } from './properties.js';

export interface Use {
  readonly plan: Plan;
  /** What the original's columns are called here. */
  readonly names: ReadonlyMap<ColumnId, Column>;
}

/** A stored table costs less to read again than to set aside. */
export function isCheapToRepeat(plan: Plan): boolean {
  const found = asFilteredScan(plan);
  return found !== undefined && !isVolatile(found.filter?.predicate ?? TRUE);
}

/** A use of a plan that has several, under the plan's own columns. */
export function firstUse(plan: Plan): Plan {
  return isCheapToRepeat(plan) || plan.kind === 'shared' ? plan : share(plan, columnsOf(plan), columnsOf(plan));
}

/** A further use, under new columns. */
export function anotherUse(plan: Plan): Use {
  const { twins, toTwin: names } = twinsOf(columnsOf(plan));
  if (plan.kind === 'shared') return { plan: { ...plan, columns: twins }, names };
  const found = isCheapToRepeat(plan) ? asFilteredScan(plan) : undefined;
  if (!found) return { plan: share(plan, columnsOf(plan), twins), names };
  return { plan: filter({ ...found.scan, columns: twins }, substitute(found.filter?.predicate ?? TRUE, names)), names };
}

export function renamed(columns: readonly Column[], names: ReadonlyMap<ColumnId, Column>): Column[] {
  return columns.map((column) => names.get(column.id) ?? column);
}
