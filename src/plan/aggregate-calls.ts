/** Building, renaming and splitting the calls of a GBA. */

import { BIGINT, isExactNumber } from '../data/types.js';
import type { AggregateSignature } from '../functions/aggregates/accumulator.js';
import { emptyValue } from '../functions/aggregates/accumulator.js';
import {
  and,
  type ColumnId,
  coalesce,
  compare,
  type Expr,
  isTrue,
  literal,
  newColumn,
  substitute,
  TRUE,
  twinOf,
} from './expr.js';
import type { Aggregate, AggregateCall, Definition, Frame } from './nodes.js';
import { pairUp } from './properties.js';

export const ZERO = literal(0, BIGINT);
export const WHOLE_PARTITION: Frame = {
  unit: 'rows',
  start: { kind: 'unbounded' },
  end: { kind: 'unbounded' },
  exclude: 'none',
};
export const UP_TO_CURRENT_ROW: Frame = { ...WHOLE_PARTITION, end: { kind: 'current' } };

export function countOf(args: readonly Expr[] = [], filter?: Expr): AggregateCall {
  return { column: newColumn('count', BIGINT), name: 'count', args, filter };
}

export function isPositive(count: Expr): Expr {
  return compare('>', count, ZERO);
}

export function readsOfCall({ args, filter, orderBy = [] }: AggregateCall): Expr[] {
  return [...args, ...(filter ? [filter] : []), ...orderBy.map(({ expr }) => expr)];
}

export function substituteInCall(call: AggregateCall, names: ReadonlyMap<ColumnId, Expr>): AggregateCall {
  const map = (expr: Expr): Expr => substitute(expr, names);
  const orderBy = call.orderBy?.map((key) => ({ ...key, expr: map(key.expr) }));
  return { ...call, args: call.args.map(map), filter: call.filter && map(call.filter), orderBy };
}

export function onlyWhere(call: AggregateCall, condition: Expr): AggregateCall {
  return isTrue(condition) ? call : { ...call, filter: and([condition, call.filter ?? TRUE]) };
}

/** What each aggregate gives over no rows. */
export function emptyValues({ aggregates }: Aggregate): Map<ColumnId, Expr> {
  return new Map(aggregates.map(({ column, name }) => [column.id, literal(emptyValue(name), column.type)]));
}

/**
 * For a GBA below an outer join, where a missing group shows as NULL: the aggregates with another value for no rows,
 * such as COUNT, get new columns, and `defaults` restores theirs above the join.
 */
export function withEmptyDefaults(plan: Aggregate): { aggregate: Aggregate; defaults: Definition[] } {
  const counts = plan.aggregates.filter(({ name }) => emptyValue(name) !== null).map(({ column }) => column);
  const raw = pairUp(counts, counts.map(twinOf));
  const empty = emptyValues(plan);
  const aggregates = plan.aggregates.map((call) => ({ ...call, column: raw.get(call.column.id) ?? call.column }));
  return {
    aggregate: { ...plan, scalar: false, aggregates, doomed: plan.doomed && substitute(plan.doomed, raw) },
    defaults: counts.map((column) => ({
      column,
      expr: coalesce(raw.get(column.id) as Expr, empty.get(column.id) as Expr),
    })),
  };
}

/** The aggregate can be computed from its results over parts of the rows, by another plain aggregate. */
export function isDecomposable({ name, distinct, column: { type } }: AggregateCall): boolean {
  if (name === 'min' || name === 'max') return true;
  return !distinct && (name === 'count' || (name === 'sum' && (isExactNumber(type) || type.kind === 'double')));
}

/** The aggregate over a part, and the one that merges the parts. Merging no parts gives NULL, even for a count. */
export function decompose(call: AggregateCall): { part: AggregateCall; merge: AggregateCall } {
  const part = { ...call, column: twinOf(call.column) };
  return { part, merge: { column: call.column, name: call.name === 'count' ? 'sum' : call.name, args: [part.column] } };
}

/** The same, for a merge that may meet no parts, or NULL for one. */
export function decomposeWithDefaults(calls: readonly AggregateCall[]): {
  parts: AggregateCall[];
  merges: AggregateCall[];
  defaults: Definition[];
} {
  const defaults: Definition[] = [];
  const pairs = calls.map((call) => {
    if (call.name !== 'count') return decompose(call);
    const column = twinOf(call.column);
    defaults.push({ column: call.column, expr: coalesce(column, ZERO) });
    return decompose({ ...call, column });
  });
  return { parts: pairs.map(({ part }) => part), merges: pairs.map(({ merge }) => merge), defaults };
}

export function signatureOfAggregate({ name, args, column, distinct, orderBy }: AggregateCall): AggregateSignature {
  const keys = orderBy?.map(({ expr, ...order }) => ({ ...order, type: expr.type }));
  return { name, argTypes: args.map(({ type }) => type), type: column.type, distinct, orderBy: keys };
}

export const EXTREMES: Readonly<Record<string, '<' | '>'>> = {
  min: '<',
  max: '>',
  bool_and: '<',
  every: '<',
  bool_or: '>',
};

type Kind = 'count' | 'sum' | 'extreme' | 'accumulator';

export function kindOf({ name, distinct, column: { type } }: AggregateCall): Kind {
  if (Object.hasOwn(EXTREMES, name) && type.kind !== 'interval') return 'extreme';
  if (distinct) return 'accumulator';
  if (name === 'count') return 'count';
  return name === 'sum' && (isExactNumber(type) || type.kind === 'double') ? 'sum' : 'accumulator';
}

export function isWrittenOut(call: AggregateCall): boolean {
  return kindOf(call) !== 'accumulator';
}
