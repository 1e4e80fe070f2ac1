/** Makes averages and exact variances from sums and counts, and computes an aggregate that is written twice only once. */

import { exactBounds } from '../../data/exact.js';
import { BIGINT, decimal, isExactNumber, isInteger, scaleOf } from '../../data/types.js';
import { readsOfCall } from '../../plan/aggregate-calls.js';
import { project } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import { type Column, compare, type Expr, fingerprint, ifElse, isCall, literal, newColumn } from '../../plan/expr.js';
import type { Aggregate, AggregateCall, Definition, Plan, Scan } from '../../plan/nodes.js';
import { columnIdsOf } from '../../plan/properties.js';
import { nodesOf, transformUp } from '../../plan/traverse.js';
import { resolveAggregate } from '../../plan/typing/aggregates.js';
import { castTo } from '../../plan/typing/coerce.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { isAtHand, StoredColumns } from './stored-columns.js';

const COUNT_DIGITS = 19;
/** For values up to this long, the count times the sum of squares fits a DECIMAL. */
const MOST_SQUARED_DIGITS = 10;

/** The column of a sum or a count over the same rows as the aggregate that is being split. */
type Part = (name: 'sum' | 'count', value: Expr) => Column;

export function tidyAggregates(root: Plan, stored: StoredColumns): Plan {
  return transformUp(root, (node) => (node.kind === 'aggregate' && !node.doomed ? tidyAggregate(node, stored) : node));
}

export function tidyAggregate(plan: Aggregate, stored = StoredColumns.UNKNOWN): Plan {
  const calls = new Map<unknown, AggregateCall>();
  const definitions: Definition[] = [];
  const include = (call: AggregateCall): Column => {
    const key = readsOfCall(call).some(isVolatile) ? call : fingerprintOfCall(call);
    if (!calls.has(key)) calls.set(key, call);
    return (calls.get(key) as AggregateCall).column;
  };
  const magnitudeOf = (value: Expr): number | undefined => storedMagnitude(stored, plan.input, value);
  const isShort = (value: Expr): boolean => {
    const most = scaleOf(value.type) > MOST_SQUARED_DIGITS ? undefined : magnitudeOf(value);
    return most === undefined ? hasShortType(value) : most * most <= Number.MAX_SAFE_INTEGER;
  };
  for (const call of plan.aggregates) {
    const part: Part = (name, value) => {
      const { args, type } = resolveAggregate(name, [value]);
      return include({ ...call, column: newColumn(name, type), name, args, orderBy: undefined });
    };
    const split = readsOfCall(call).some(isVolatile)
      ? undefined
      : (average(call, part) ?? shiftedSum(call, part, magnitudeOf) ?? spread(call, part, isShort));
    const { type } = call.column;
    const expr = !split ? include(call) : isInteger(type) ? castTo(split, type, 'explicit') : { ...split, type };
    if (expr !== call.column) definitions.push({ column: call.column, expr });
  }
  return definitions.length === 0 ? plan : project({ ...plan, aggregates: [...calls.values()] }, definitions);
}

function fingerprintOfCall(call: AggregateCall): string {
  const { name, distinct = false, args, filter, orderBy = [], column } = call;
  const order = orderBy.map(({ descending, nullsFirst }) => [descending, nullsFirst]);
  return [
    name,
    distinct,
    args.length,
    filter !== undefined,
    order,
    readsOfCall(call).map(fingerprint),
    column.type.kind,
  ].join();
}

function asDecimal(value: Expr): Expr {
  return isInteger(value.type) ? castTo(value, decimal(COUNT_DIGITS, 0), 'explicit') : value;
}

function average({ name, args: [value] }: AggregateCall, part: Part): Expr | undefined {
  if (name !== 'avg' || !(isExactNumber(value.type) || value.type.kind === 'double')) return undefined;
  return resolveCall('/', [asDecimal(part('sum', value)), part('count', value)]);
}

function hasShortType({ type }: Expr): boolean {
  return type.kind === 'decimal'
    ? type.precision <= MOST_SQUARED_DIGITS
    : type.kind === 'smallint' || type.kind === 'integer';
}

/** The largest size of a stored column's exact values, if its statistics are at hand. */
function storedMagnitude(stored: StoredColumns, input: Plan, value: Expr): number | undefined {
  if (value.kind !== 'column' || !isExactNumber(value.type)) return undefined;
  const scan = nodesOf(input).find((node): node is Scan => node.kind === 'scan' && columnIdsOf(node).has(value.id));
  const column = scan && stored.of(scan, value);
  return column && isAtHand(column) ? Math.max(-column.statistics.min, column.statistics.max) : undefined;
}

/** Σ(x ± c) is Σx ± n·c, where the statistics show that no x ± c overflows. Sums of one column then share their work. */
function shiftedSum(
  { name, args: [value], distinct }: AggregateCall,
  part: Part,
  magnitudeOf: (value: Expr) => number | undefined,
): Expr | undefined {
  if (name !== 'sum' || distinct || !(isCall(value, '+') || isCall(value, '-')) || !isInteger(value.type))
    return undefined;
  const [term, constant] = value.args;
  const column = isCall(term, 'cast') && isInteger(term.args[0].type) ? term.args[0] : term;
  const most = magnitudeOf(column);
  if (constant.kind !== 'literal' || typeof constant.value !== 'number' || most === undefined) return undefined;
  if (
    most > exactBounds(term.type)[1] ||
    most + Math.abs(constant.value) > Math.min(Number(exactBounds(value.type)[1]), 2 ** 53)
  )
    return undefined;
  return resolveCall(value.name, [
    asDecimal(part('sum', term)),
    resolveCall('*', [asDecimal(part('count', term)), constant]),
  ]);
}

/** (n·Σx² − (Σx)²) / (n·(n − 1)). In exact numbers nothing cancels. */
function spread(
  { name, args: [value], distinct }: AggregateCall,
  part: Part,
  isShort: (value: Expr) => boolean,
): Expr | undefined {
  const [, measure, kind] = /^(var|stddev)(?:iance|_(samp|pop))?$/.exec(name) ?? [];
  if (!measure || distinct || !isShort(value)) return undefined;
  const times = (a: Expr, b: Expr): Expr => resolveCall('*', [asDecimal(a), asDecimal(b)]);
  const exact = castTo(value, decimal(MOST_SQUARED_DIGITS, scaleOf(value.type)), 'explicit');
  const [count, sum, squares] = [part('count', value), part('sum', exact), part('sum', times(exact, exact))];
  const lost = literal(kind === 'pop' ? 0 : 1, BIGINT);
  const variance = resolveCall('/', [
    resolveCall('-', [times(count, squares), times(sum, sum)]),
    times(count, resolveCall('-', [count, lost])),
  ]);
  return ifElse(compare('>', count, lost), measure === 'var' ? variance : resolveCall('sqrt', [variance]));
}
