/** Tries predicates on a sample of a table's rows, which sees skew, patterns and related columns where formulas cannot. */
import { QueryError } from '../errors.js';
import { evaluatorOf } from '../expressions/evaluate.js';
import { type Column, type ColumnId, type Expr, fingerprint, substitute } from '../plan/expr.js';
import type { Scan } from '../plan/nodes.js';
import type { Table } from '../storage/table.js';
import { valueReader } from '../storage/values.js';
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
  const outcome = known.get(key) ?? evaluateOnSample(stored, scan, term);
  if (known.size >= MOST_REMEMBERED) known.clear();
  known.set(key, outcome);
  return outcome;
}

function evaluateOnSample(stored: StoredColumns, scan: Scan, term: Expr): boolean[] {
  const evaluate = evaluatorOf(term, (column) => valueReader(stored.of(scan, column), column.type));
  return sampledRows(scan.table.rowCount).map((row) => {
    try {
      return evaluate(row) === true;
    } catch (error) {
      // The row may never reach this term when the query runs.
      if (error instanceof QueryError) return false;
      throw error;
    }
  });
}
