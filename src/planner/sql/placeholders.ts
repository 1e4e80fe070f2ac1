/** A plan that is kept for later is bound without what only its run can know: the parameters and the time. */
import { type SqlType, TEXT, TIMESTAMP, UNKNOWN } from '../../data/types.js';
import { type Call, type Column, type ColumnId, call, type Expr, isCall, newColumn } from '../../plan/expr.js';
import { fail } from './errors.js';

export type Meaning = { readonly kind: 'parameter' | 'element'; readonly number: number } | { readonly kind: 'now' };

/** A cast that the user wrote. Any other only suits the types that were seen, and may be made anew for others. */
interface WrittenCast extends Call {
  /** `scaleless` is NUMERIC without a precision. */
  readonly written: 'exact' | 'scaleless';
}

export function writtenCast(expr: Expr): WrittenCast['written'] | undefined {
  return (expr as Partial<WrittenCast>).written;
}

/** Marks the `result` of casting `value` as written, and keeps a cast that does nothing to the type that was seen. */
export function asWrittenCast(value: Expr, result: Expr, written: WrittenCast['written'] = 'exact'): Expr {
  if (result.kind === 'literal') return result;
  const isCast = result !== value && isCall(result, 'cast');
  const marked: WrittenCast = { ...(isCast ? result : call('cast', [result], result.type)), written };
  return marked;
}

/** Each is a column that no node defines. */
export class Placeholders {
  readonly #columns = new Map<string, Column>();
  readonly #meanings = new Map<ColumnId, Meaning>();

  /** Like a quoted literal, it takes its type from its context. */
  parameter(number: number, kind: 'parameter' | 'element' = 'parameter'): Expr {
    if (number < 1) fail('42P02', `there is no parameter $${number}`);
    return call('cast', [this.#column(`${kind} $${number}`, TEXT, { kind, number })], UNKNOWN);
  }

  /** Two elements stand for any number, so that the list stays a list. */
  elements(number: number): Expr[] {
    return [this.parameter(number, 'element'), this.parameter(number, 'element')];
  }

  now(): Expr {
    return this.#column('now', TIMESTAMP, { kind: 'now' });
  }

  meaningOf(expr: Expr): Meaning | undefined {
    const inner = isCall(expr, 'cast') && expr.type.kind === 'unknown' ? expr.args[0] : expr;
    return inner.kind === 'column' ? this.#meanings.get(inner.id) : undefined;
  }

  #column(name: string, type: SqlType, meaning: Meaning): Column {
    const column = this.#columns.get(name) ?? newColumn(name, type);
    this.#columns.set(name, column);
    this.#meanings.set(column.id, meaning);
    return column;
  }
}
