/** Plans for set-returning functions. */

import { BIGINT } from '../../data/types.js';
import { join } from '../../plan/build.js';
import { coalesce, compare, type Expr, idsOf, ifElse, newColumn, readsAny } from '../../plan/expr.js';
import type { Expand, Plan, SortKey } from '../../plan/nodes.js';
import { isClosed } from '../../plan/properties.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { unsupported } from './errors.js';
import { ascending, lateralJoin, numberRows } from './shapes.js';

/** Rows, each with its place among them, counted from 1. */
export interface Sequence {
  readonly plan: Plan;
  readonly place: Expr;
}

/** Functions side by side advance in step; one in the argument of another comes first. */
export function expandTogether(input: Plan, expansions: readonly Expand[]): Plan {
  const reads = ({ call }: Expand, others: readonly Expand[]): boolean =>
    readsAny(call, idsOf(others.map(({ column }) => column)));
  let plan = input;
  for (let waiting = expansions; waiting.length > 0; ) {
    const all = waiting;
    const ready = all.filter((expansion) => !reads(expansion, all));
    waiting = all.filter((expansion) => !ready.includes(expansion));
    plan =
      ready.length === 1 ? { ...ready[0], input: plan } : lateralJoin('inner', plan, inOrder(zip(ready.map(numbered))));
  }
  return plan;
}

export function numbered(expansion: Expand): Sequence {
  const place = newColumn('ordinality', BIGINT);
  return { plan: numberRows(expansion, place, [], orderOf(expansion)), place };
}

/** Plans keep no order, so a row's place has to follow from its value, unless one call makes all the rows. */
function orderOf(expansion: Expand): SortKey[] {
  const { call, column } = expansion;
  if (call.name === 'generate_series') {
    const rises = resolveCall('<=', call.args.slice(0, 2));
    return [ascending(ifElse(rises, column)), { expr: column, descending: true, nullsFirst: false }];
  }
  return isClosed(expansion) ? [] : unsupported(`numbering the rows of ${call.name} over a column`);
}

/** Pairs rows by place, and pads the shorter sequences with NULL. */
export function zip(sequences: readonly Sequence[]): Sequence {
  return sequences.reduce((left, right) => ({
    plan: join('full', left.plan, right.plan, compare('=', left.place, right.place)),
    place: coalesce(left.place, right.place),
  }));
}

export function inOrder({ plan, place }: Sequence): Plan {
  return { kind: 'sort', input: plan, keys: [ascending(place)] };
}
