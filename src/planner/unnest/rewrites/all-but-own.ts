/**
 * all-but-own. An aggregate over the other rows of a group need not pair each row with each.
 *
 *   sum(v) of R where k = l and x <> m     =>     sum(v) of R where k = l
 *                                               − sum(v) of R where k = l and x = m
 *   min(v) of R where k = l and x <> m     =>     the same, of the two values of x that have the least v for each k
 *
 * `<>` passes no NULL, so rows with a NULL x are left out first, and a NULL m sees no rows. At most one of the two best
 * values of x is the outer row's own, so the other decides, also among ties. A sum of no values is NULL and not 0, so the
 * values are counted too. Subtracting doubles would lose digits, so their sums are left alone.
 */

import { partition } from '../../../data/lists.js';
import { BIGINT, isExactNumber } from '../../../data/types.js';
import { emptyValue } from '../../../functions/aggregates/accumulator.js';
import {
  countOf,
  decompose,
  isDecomposable,
  readsOfCall,
  substituteInCall,
  ZERO,
} from '../../../plan/aggregate-calls.js';
import { filter, groupBy, project, scalarAggregate, withColumns } from '../../../plan/build.js';
import { isVolatile } from '../../../plan/effects.js';
import type { Column, Expr } from '../../../plan/expr.js';
import {
  and,
  call,
  coalesce,
  compare,
  ifElse,
  isNull,
  literal,
  not,
  readsOnly,
  substitute,
  twinOf,
} from '../../../plan/expr.js';
import type { JoinKey } from '../../../plan/join-keys.js';
import { splitCondition } from '../../../plan/join-keys.js';
import type { AggregateCall, Definition, Plan } from '../../../plan/nodes.js';
import { columnIdsOf } from '../../../plan/properties.js';
import { anotherUse } from '../../../plan/reuse.js';
import { applyAggregate, isSubquery, scalarAggregateOf } from '../as-aggregate.js';
import { lift } from '../lift.js';
import { limitPerGroup } from '../per-group.js';
import { asInequality } from './quantifier-to-extremum.js';
import type { Rewrite } from './rewrite.js';

/** Pairing this many rows for each inner row costs more than the rewrite, whatever else is estimated. */
const MOST_PAIRS_A_ROW = 32;

/** One use of the inner rows that have an x. */
interface Inner {
  readonly plan: Plan;
  readonly keys: readonly Column[];
  readonly x: Column;
  /** TRUE of the rows of the outer row's group. */
  readonly inGroup: Expr;
  call(original: AggregateCall): AggregateCall;
}

export const allButOwn: Rewrite = {
  technique: 'all-but-own',
  apply(node, { planning, notes, insist }) {
    const aggregate = isSubquery(node) ? scalarAggregateOf(node) : undefined;
    const lifted = aggregate?.aggregates.every(isSupported) ? lift(aggregate.input) : undefined;
    if (!aggregate || !lifted || !isSubquery(node)) return undefined;
    const ids = columnIdsOf(lifted.plan);
    const { keys, leftOnly, residual } = splitCondition(and(lifted.terms), ids);
    const unequal = residual.length === 1 ? asInequality(residual[0], ids) : undefined;
    const isLocal = aggregate.aggregates
      .flatMap(readsOfCall)
      .every((expr) => readsOnly(expr, ids) && !isVolatile(expr));
    if (unequal?.operator !== '<>' || leftOnly.length > 0 || !isLocal || lifted.terms.some(isVolatile))
      return undefined;
    const { subject: own, other } = unequal;
    const use = (): Inner => innerOf(lifted.plan, keys, other);
    const apply = (left: Plan, rows: Plan, calls: readonly AggregateCall[]): Plan =>
      applyAggregate({ ...node, label: undefined }, left, scalarAggregate(rows, calls));

    const [extremes, totals] = partition(aggregate.aggregates, ({ name }) => name === 'min' || name === 'max');
    let plan = node.left;
    for (const whole of extremes) {
      const inner = use();
      const { part, merge } = decompose(inner.call(whole));
      const best = bestTwo(groupBy(inner.plan, [...inner.keys, inner.x], [part]), inner.keys, part);
      plan = apply(plan, filter(best, inner.inGroup, compare('<>', own, inner.x)), [merge]);
    }
    if (totals.length > 0) {
      const [all, same] = [use(), use()];
      const [ofAll, ofSame] = [all, same].map((inner) => totals.map((whole) => withCount(inner.call(whole))));
      plan = apply(plan, filter(all.plan, all.inGroup), ofAll.flat());
      plan = apply(plan, filter(same.plan, same.inGroup, compare('=', own, same.x)), ofSame.flat());
      plan = project(
        plan,
        totals.map((whole, at) => difference(whole, own, ofAll[at], ofSame[at])),
      );
    }
    const { estimator } = planning;
    const partners = estimator.rowsBesideEach(
      lifted.plan,
      keys.map(({ right }) => right),
    );
    if (estimator.rows(node.left) * partners > MOST_PAIRS_A_ROW * estimator.rows(lifted.plan)) insist();
    notes.settle(node, 'all-but-own');
    return plan;
  },
};

function isSupported(call: AggregateCall): boolean {
  const { type } = call.column;
  return isDecomposable(call) && type.kind !== 'interval' && (call.name !== 'sum' || isExactNumber(type));
}

function innerOf(rows: Plan, keys: readonly JoinKey[], x: Expr): Inner {
  const { plan: again, names } = anotherUse(rows);
  const exprs = [x, ...keys.map(({ right }) => right)].map((expr) => substitute(expr, names));
  const { plan, columns } = withColumns(again, exprs, 'key');
  return {
    plan: filter(plan, not(isNull(columns[0]))),
    keys: columns.slice(1),
    x: columns[0],
    inGroup: and(
      keys.map(({ left, nullsMatch }, at) => compare(nullsMatch ? 'not_distinct' : '=', left, columns[at + 1])),
    ),
    call: (original) => substituteInCall(original, names),
  };
}

function bestTwo(input: Plan, keys: readonly Column[], { column, name }: AggregateCall): Plan {
  const limit = { kind: 'limit', input, count: literal(2, BIGINT), offset: ZERO } as const;
  return limitPerGroup(limit, keys, [{ expr: column, descending: name === 'max', nullsFirst: false }]);
}

function withCount(call: AggregateCall): AggregateCall[] {
  return [countOf(call.args, call.filter), { ...call, column: twinOf(call.column) }];
}

function difference(
  { column, name }: AggregateCall,
  own: Expr,
  all: readonly AggregateCall[],
  same: readonly AggregateCall[],
): Definition {
  const hasRows = and([not(isNull(own)), compare('>', all[0].column, same[0].column)]);
  const rest = call('-', [all[1].column, coalesce(same[1].column, literal(0, column.type))], column.type);
  return { column, expr: ifElse(hasRows, rest, literal(emptyValue(name), column.type)) };
}
