/** Calls of aggregates and window functions as SQL. */

import { type Expr, ifElse, TRUE } from '../../plan/expr.js';
import type { AggregateCall, Frame, FrameBound, SortKey, Window, WindowCall } from '../../plan/nodes.js';
import { isOrderedSet } from '../../plan/typing/aggregates.js';
import type { Fold, FoldCall } from './dialect.js';
import { describeCall, type ExpressionWriter } from './expressions.js';
import { list, refuse, Sql } from './sql.js';

const FRAMELESS = new Set(['row_number', 'rank', 'dense_rank', 'percent_rank', 'cume_dist', 'ntile', 'lag', 'lead']);
const EXCLUSIONS = { none: '', current: ' EXCLUDE CURRENT ROW', group: ' EXCLUDE GROUP', ties: ' EXCLUDE TIES' };

function orderClause(writer: ExpressionWriter, keys: readonly SortKey[]): string {
  return keys.length === 0 ? '' : `ORDER BY ${keys.map((key) => writer.sortKey(key)).join(', ')}`;
}

function foldSql(writer: ExpressionWriter, call: FoldCall, orderBy: readonly SortKey[], over = ''): Sql {
  const { name, args: exprs, filter, column } = call;
  const isDistinct = 'distinct' in call && call.distinct;
  const comparesValues = name === 'min' || name === 'max' || (isDistinct && orderBy.length > 0);
  const fold: Fold = {
    name,
    exprs,
    args: exprs.map((arg, at) => (comparesValues && at === 0 ? writer.ordered(arg) : writer.write(arg))),
    type: column.type,
    order: orderClause(writer, orderBy),
    write(written, args, { inside, withinGroup } = {}) {
      const values = args.length === 0 && written === 'count' ? '*' : list(args);
      const clauses = [
        `${written}(${isDistinct ? 'DISTINCT ' : ''}${values}${inside ? ` ${inside}` : ''})`,
        withinGroup && `WITHIN GROUP (${withinGroup})`,
        filter && `FILTER (WHERE ${writer.write(filter).text})`,
        over,
      ];
      return new Sql(clauses.filter(Boolean).join(' '));
    },
  };
  const { folds } = writer.dialect;
  return (Object.hasOwn(folds, name) && folds[name](fold)) || refuse(`this use of ${describeCall(name, exprs)}`);
}

export function aggregateSql(writer: ExpressionWriter, call: AggregateCall): Sql {
  const { name, args, orderBy = [] } = call;
  if (name === 'any_value' && orderBy.length > 0) refuse('any_value with ORDER BY');
  if (!isOrderedSet(name)) return foldSql(writer, call, name === 'string_agg' ? orderBy : []);
  return foldSql(writer, call, [{ expr: args[0], descending: orderBy[0]?.descending ?? false, nullsFirst: false }]);
}

export function windowSql(writer: ExpressionWriter, { partitionBy, orderBy }: Window, call: WindowCall): Sql {
  const { dialect } = writer;
  const lacking = dialect.lacksForWindow?.(call, orderBy);
  if (lacking) refuse(lacking);
  const isFrameless = FRAMELESS.has(call.name);
  const frame = isFrameless ? '' : frameClause(writer, call.frame, orderBy.length > 0);
  // Spark ranks and counts rows only in some order.
  const anyOrder = isFrameless || frame ? 'ORDER BY 0 + 0' : '';
  const clauses = [
    partitionBy.length > 0 && `PARTITION BY ${list(partitionBy.map((expr) => writer.write(expr)))}`,
    orderClause(writer, orderBy) || anyOrder,
    frame,
  ];
  const over = `OVER (${clauses.filter(Boolean).join(' ')})`;
  return foldSql(writer, dialect.hasWindowFilter ? call : withoutFilter(call), [], over);
}

/** An aggregate ignores the rows whose first argument is NULL. */
function withoutFilter(call: WindowCall): WindowCall {
  const [first = TRUE, ...others]: readonly Expr[] = call.args;
  return call.filter ? { ...call, filter: undefined, args: [ifElse(call.filter, first), ...others] } : call;
}

/** Nothing, where the default frame holds the same rows. */
function frameClause(writer: ExpressionWriter, { unit, start, end, exclude }: Frame, isOrdered: boolean): string {
  const bound = (edge: FrameBound, side: string): string => {
    if ('offset' in edge) return `${writer.untyped(edge.offset)} ${edge.kind.toUpperCase()}`;
    return edge.kind === 'current' ? 'CURRENT ROW' : `UNBOUNDED ${side}`;
  };
  const endsByDefault = (unit === 'range' && end.kind === 'current') || (!isOrdered && end.kind === 'unbounded');
  if (start.kind === 'unbounded' && endsByDefault && exclude === 'none') return '';
  const extent = `${bound(start, 'PRECEDING')} AND ${bound(end, 'FOLLOWING')}`;
  return `${unit.toUpperCase()} BETWEEN ${extent}${EXCLUSIONS[exclude]}`;
}
