/** DISTINCT and ORDER BY inside an aggregate: its rows are kept, and reach its fold only at the end. */
import { intervalSpan } from '../../data/interval.js';
import { comparatorFor } from '../../data/order.js';
import type { Exact, SqlType, Value } from '../../data/types.js';
import type { Fold } from './fold.js';

export interface InputOrder {
  readonly type: SqlType;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** A fold that is given the arguments and then the ORDER BY keys. */
export interface RowFold<State = unknown> extends Fold<State> {
  add(state: State, ...row: Value[]): State;
}

type Row = Value[];
type RowComparator = (a: Row, b: Row) => number;

export function orderedFold(fold: Fold, argTypes: readonly SqlType[], orderBy: readonly InputOrder[]): RowFold<Row[]> {
  const compare = rowComparator(orderBy, argTypes.length);
  return {
    start: () => [],
    add(rows, ...row) {
      rows.push(row);
      return rows;
    },
    merge(rows, later) {
      for (const row of later) rows.push(row);
      return rows;
    },
    finish: (rows) => foldRows(fold, rows.sort(compare)),
  };
}

/** As in PostgreSQL, the rows go by `orderBy` and then by the arguments. Without even an empty list, in any order. */
export function distinctFold(
  fold: Fold,
  argTypes: readonly SqlType[],
  orderBy?: readonly InputOrder[],
): RowFold<Map<Value, Row>> {
  const identify = identifier(argTypes);
  const byKeys = rowComparator(orderBy ?? [], argTypes.length);
  const byArguments = rowComparator(
    argTypes.map((type) => ({ type, descending: false, nullsFirst: false })),
    0,
  );
  const compare: RowComparator = (a, b) => byKeys(a, b) || byArguments(a, b);
  function include(rows: Map<Value, Row>, identity: Value, row: Row): Map<Value, Row> {
    return rows.has(identity) ? rows : rows.set(identity, row);
  }
  return {
    start: () => new Map(),
    add: (rows, ...row) => include(rows, identify(row), row),
    merge(rows, later) {
      for (const [identity, row] of later) include(rows, identity, row);
      return rows;
    },
    finish: (rows) => foldRows(fold, orderBy ? [...rows.values()].sort(compare) : rows.values()),
  };
}

function foldRows(fold: Fold, rows: Iterable<Row>): Value {
  let state = fold.start();
  for (const row of rows) state = fold.add(state, row[0], row[1]);
  return fold.finish(state);
}

/** Compares the values from position `first` on. */
export function rowComparator(keys: readonly InputOrder[], first: number): RowComparator {
  const comparators = keys.map(({ type }) => comparatorFor(type));
  return (left, right) => {
    for (let key = 0; key < keys.length; key++) {
      const a = left[first + key];
      const b = right[first + key];
      if (a === b) continue;
      if (a === null || b === null) return (a === null) === keys[key].nullsFirst ? -1 : 1;
      const order = comparators[key](a, b);
      if (order !== 0) return keys[key].descending ? -order : order;
    }
    return 0;
  };
}

/** A value that is the same `Map` key for rows whose arguments are not distinct. */
function identifier(argTypes: readonly SqlType[]): (row: Row) => Value {
  if (argTypes.length > 1) {
    return (row) => JSON.stringify(argTypes.map((_, at) => (row[at] === null ? null : String(row[at]))));
  }
  if (argTypes[0].kind === 'interval') return ([value]) => (value === null ? null : intervalSpan(value as Exact));
  return (row) => row[0];
}
