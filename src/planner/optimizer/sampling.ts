/** Tries predicates on a sample of a table's rows, which sees skew, patterns and related columns where formulas cannot. */
import { QueryError } from '../../data/errors.js';
import type { Value } from '../../data/types.js';
import { valueReader } from '../../data/values.js';
import { evaluatorOf } from '../../plan/evaluate.js';
import { type Column, type ColumnId, type Expr, fingerprint, substitute } from '../../plan/expr.js';
import type { Scan } from '../../plan/nodes.js';
import type { StoredColumn, Table } from '../../storage/table.js';
import type { StoredColumns } from './stored-columns.js';

export const SAMPLE_ROWS = 256;
const MOST_REMEMBERED = 1024;
/** Multiples of this, modulo 1, spread evenly without falling into step with any pattern in the data. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
const SAMPLED_PLACES = Array.from({ length: SAMPLE_ROWS }, (_, at) => ((at + 1) * GOLDEN_RATIO) % 1);

const remembered = new WeakMap<Table, Map<string, boolean[]>>();

export function sampledRows(rowCount: number): number[] {
  return SAMPLED_PLACES.map((place) => Math.floor(place * rowCount));
}

/** How many rows of the sample pass all the terms. */
export function hitsInSample(stored: StoredColumns, scan: Scan, terms: readonly Expr[]): number {
  const outcomes = terms.map((term) => outcomeOf(stored, scan, term));
  return outcomes[0].filter((_, row) => outcomes.every((outcome) => outcome[row])).length;
}

function outcomeOf(stored: StoredColumns, scan: Scan, term: Expr): boolean[] {
  const known = remembered.get(scan.table) ?? new Map<string, boolean[]>();
  remembered.set(scan.table, known);
  const byPosition = new Map(
    scan.columns.map((column, at): [ColumnId, Column] => [
      column.id,
      { ...column, id: scan.positions[at] as ColumnId },
    ]),
  );
  const key = fingerprint(substitute(term, byPosition));
  const outcome =
    known.get(key) ??
    valuesInSample(term, (column) => stored.of(scan, column), scan.table.rowCount).map((value) => value === true);
  if (known.size >= MOST_REMEMBERED) known.clear();
  known.set(key, outcome);
  return outcome;
}

/** How many values an expression of one stored column takes, if the sample shows that they are few. */
export function fewValuesInSample(expr: Expr, column: StoredColumn, rowCount: number): number | undefined {
  const values = new Set(valuesInSample(expr, () => column, rowCount));
  return values.has(undefined) || values.size > SAMPLE_ROWS / 2 ? undefined : values.size;
}

/** The share of pairs of rows that agree on an expression of one stored column. */
export function equalPairsInSample(expr: Expr, column: StoredColumn, rowCount: number): number {
  const counts = new Map<Value | undefined, number>();
  let pairs = 0;
  for (const value of valuesInSample(expr, () => column, rowCount)) {
    if (value !== null) pairs += counts.get(value) ?? 0;
    counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  return (2 * pairs) / (SAMPLE_ROWS * (SAMPLE_ROWS - 1));
}

/** Undefined stands for an error, since the row may never reach the expression when the query runs. */
function valuesInSample(
  expr: Expr,
  storedOf: (column: Column) => StoredColumn,
  rowCount: number,
): (Value | undefined)[] {
  const evaluate = evaluatorOf(expr, (column) => valueReader(storedOf(column), column.type));
  return sampledRows(rowCount).map((row) => {
    try {
      return evaluate(row);
    } catch (error) {
      if (error instanceof QueryError) return undefined;
      throw error;
    }
  });
}
