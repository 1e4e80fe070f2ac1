/**
 * sorted-aggregate. An aggregate correlated by an inequality is a running total over both tables, sorted together.
 *
 *   Apply sum(x) of R                     Filter the rows of L
 *         where k = l and r <= m    =>      Window running sum(x) by k, in order of r or m
 *     L                                       Union R, L
 *
 * Rows of L add nothing. Among equal values they come after those of R for <=, and before them for <. A row of R with a
 * NULL key is left out, and one of L comes first in its partition, so it sees no rows. A range is the difference of two
 * running totals, which is why it takes only counts and exact sums.
 */
import { INTEGER, isExactNumber } from '../../../data/types.js';
import {
  countOf,
  isDecomposable,
  isPositive,
  readsOfCall,
  substituteInCall,
  UP_TO_CURRENT_ROW,
  ZERO,
} from '../../../plan/aggregate-calls.js';
import { NEGATED, type Oriented } from '../../../plan/bounds.js';
import { filter, project } from '../../../plan/build.js';
import { isVolatile } from '../../../plan/effects.js';
import {
  and,
  call,
  coalesce,
  compare,
  type Expr,
  fingerprint,
  ifElse,
  isNull,
  literal,
  newColumn,
  not,
  readsOnly,
  substitute,
  TRUE,
  twinOf,
} from '../../../plan/expr.js';
import { type JoinKey, splitCondition } from '../../../plan/join-keys.js';
import type { AggregateCall, Branch, Plan } from '../../../plan/nodes.js';
import { columnIdsOf, columnsOf } from '../../../plan/properties.js';
import { anotherUse } from '../../../plan/reuse.js';
import { isSubquery, scalarAggregateOf } from '../as-aggregate.js';
import { lift } from '../lift.js';
import { asInequality } from './quantifier-to-extremum.js';
import type { Rewrite } from './rewrite.js';

interface Running {
  readonly inner: Plan;
  readonly keys: readonly JoinKey[];
  readonly calls: readonly AggregateCall[];
}

export const sortedAggregate: Rewrite = {
  technique: 'sorted-aggregate',
  apply(node, { notes }) {
    const aggregate = isSubquery(node) ? scalarAggregateOf(node) : undefined;
    const lifted = aggregate?.aggregates.every(isDecomposable) ? lift(aggregate.input) : undefined;
    if (!aggregate || !lifted || !isSubquery(node)) return undefined;
    const ids = columnIdsOf(lifted.plan);
    const { keys, leftOnly, residual } = splitCondition(and(lifted.terms), ids);
    const bounds = residual
      .flatMap((term) => asInequality(term, ids) ?? [])
      .filter(({ operator }) => operator !== '<>');
    const isLocal = aggregate.aggregates
      .flatMap(readsOfCall)
      .every((expr) => readsOnly(expr, ids) && !isVolatile(expr));
    if (!isLocal || leftOnly.length > 0 || bounds.length < residual.length) return undefined;

    const running = { inner: lifted.plan, keys, calls: aggregate.aggregates };
    const plan =
      bounds.length === 1 ? runningTotals(node.left, running, bounds[0]) : betweenBounds(node.left, running, bounds);
    if (plan) notes.settle(node, 'sorted-aggregate');
    return plan;
  },
};

/** The outer rows, each with the aggregates over the inner rows for which `outer operator inner` holds. */
function runningTotals(outer: Plan, { inner, keys, calls }: Running, { subject, operator, other }: Oriented): Plan {
  const use = anotherUse(inner);
  const rename = (expr: Expr): Expr => substitute(expr, use.names);
  const values = calls
    .map((own) => substituteInCall(own, use.names))
    .map(({ args: [value = TRUE], filter: only }) => (only ? ifElse(only, value) : value));
  const [innerRank, outerRank] = (operator.endsWith('=') ? [0, 1] : [1, 0]).map((rank) => literal(rank, INTEGER));
  const nothing = ({ type }: Expr): Expr => literal(null, type);
  const present = [other, ...keys.filter(({ nullsMatch }) => !nullsMatch).map(({ right }) => right)].map((expr) =>
    not(isNull(rename(expr))),
  );

  const passed = columnsOf(outer);
  const innerRow = [innerRank, rename(other), ...keys.map(({ right }) => rename(right)), ...values];
  const outerRow = [outerRank, subject, ...keys.map(({ left }) => left), ...values.map(nothing)];
  const own = innerRow.map((expr, at) => newColumn('key', widerOf(expr, outerRow[at]).type));
  const branches = [
    branchOf(outer, [...outerRow, ...passed]),
    branchOf(filter(use.plan, ...present), [...innerRow, ...passed.map(nothing)]),
  ];
  const [rank, position, ...rest] = own;
  const window: Plan = {
    kind: 'window',
    input: { kind: 'union', branches, columns: [...own, ...passed] },
    partitionBy: rest.slice(0, keys.length),
    orderBy: [
      { expr: position, descending: operator.startsWith('<'), nullsFirst: true },
      { expr: rank, descending: false, nullsFirst: true },
    ],
    calls: calls.map(({ column, name }, at) => ({
      column,
      name,
      args: [rest[keys.length + at]],
      frame: UP_TO_CURRENT_ROW,
    })),
  };
  return filter(window, compare('=', rank, outerRank));
}

/** Of two operands of one comparison, one whose type holds the values of both. */
function widerOf(a: Expr, b: Expr): Expr {
  const digits = ({ type }: Expr): number =>
    type.kind === 'decimal' ? 100 + type.precision : ['smallint', 'integer', 'bigint'].indexOf(type.kind);
  if (!isExactNumber(a.type)) return a;
  const wider = digits(a) >= digits(b) ? a : b;
  return wider.type.kind === 'decimal' ? { ...wider, type: { ...wider.type, precision: 38 } } : wider;
}

function branchOf(input: Plan, exprs: readonly Expr[]): Branch {
  const definitions = exprs.map((expr) => ({ column: newColumn('value', expr.type), expr }));
  return { plan: project(input, definitions), columns: definitions.map(({ column }) => column) };
}

function betweenBounds(outer: Plan, running: Running, bounds: readonly Oriented[]): Plan | undefined {
  const upper = bounds.find(({ operator }) => operator.startsWith('>'));
  const lower = bounds.find(({ operator }) => operator.startsWith('<'));
  const subtracts = ({ name, column }: AggregateCall): boolean =>
    name === 'count' || (name === 'sum' && isExactNumber(column.type));
  if (
    bounds.length !== 2 ||
    !upper ||
    !lower ||
    fingerprint(upper.other) !== fingerprint(lower.other) ||
    !running.calls.every(subtracts)
  )
    return undefined;

  const partsOf = (): AggregateCall[] =>
    running.calls.flatMap((own) => [countOf(own.args, own.filter), { ...own, column: twinOf(own.column) }]);
  const [upTo, below] = [partsOf(), partsOf()];
  const totals = runningTotals(
    runningTotals(outer, { ...running, calls: upTo }, upper),
    { ...running, calls: below },
    { ...lower, operator: NEGATED[lower.operator] },
  );
  const difference = (at: number): Expr => {
    const { column } = upTo[at];
    return call('-', [column, coalesce(below[at].column, literal(0, column.type))], column.type);
  };
  const definitions = running.calls.map(({ column, name }, at) => {
    const hasRows = and([not(isNull(lower.subject)), isPositive(difference(2 * at))]);
    return {
      column,
      expr: ifElse(hasRows, difference(2 * at + 1), name === 'count' ? ZERO : literal(null, column.type)),
    };
  });
  return project(totals, definitions);
}
