import { TEXT } from '../data/types.js';
import type { NumericArray, TextHeap } from '../data/vector.js';
import type { Expr } from '../plan/expr.js';
import { columnsIn, fingerprint, newColumn, substitute } from '../plan/expr.js';
import type { Form } from './form.js';

/** A table that the workers have computed, for a heap with too many entries for the calling thread. */
export interface EntryTable extends Tabulation {
  /** It has the result for NULL. */
  readonly takesNull: boolean;
}

/** The results for each value of a domain, and then for NULL. */
export interface Tabulation {
  readonly form: Form;
  readonly values: NumericArray;
  readonly nulls?: Uint8Array;
}

const ANY_COLUMN = newColumn('entry', TEXT);

/** The tables of one query. One serves the same expression of any column that has its heap. */
export class EntryTables {
  private readonly byHeap = new Map<TextHeap, Map<string, EntryTable>>();

  get(heap: TextHeap, expr: Expr): EntryTable | undefined {
    return this.byHeap.get(heap)?.get(keyOf(expr));
  }

  set(heap: TextHeap, expr: Expr, table: EntryTable): void {
    this.byHeap.set(heap, (this.byHeap.get(heap) ?? new Map()).set(keyOf(expr), table));
  }
}

function keyOf(expr: Expr): string {
  return fingerprint(substitute(expr, new Map([...columnsIn(expr).keys()].map((id) => [id, ANY_COLUMN]))));
}
