import type { Node, SelectStmt, WindowDef } from 'libpg-query';
import { type Column, type ColumnId, columnsIn, type Expr, fingerprint, substitute } from '../../plan/expr.js';
import type { AggregateCall, SortKey, Window } from '../../plan/nodes.js';
import type { Binding, BoundQuery } from './binding.js';
import { fail } from './errors.js';
import { LIMITS, tooComplex } from './limits.js';
import { type NamedValue, type Namespace, NO_NAMES } from './names.js';
import { syntaxKey } from './syntax.js';

/** A place for an expression, as error messages call it. */
export type Clause =
  | 'SELECT'
  | 'FROM'
  | 'JOIN conditions'
  | 'WHERE'
  | 'GROUP BY'
  | 'HAVING'
  | 'window definitions'
  | 'ORDER BY'
  | 'DISTINCT ON'
  | 'LIMIT'
  | 'OFFSET'
  | 'VALUES'
  | 'DEFAULT expressions'
  | 'check constraints';

export type QueryBinder = (statement: SelectStmt, around: Surroundings) => BoundQuery;

/** Expressions and queries nest in each other, so whatever binds one kind of syntax reaches the others through this. */
interface Grammar {
  expr(node: Node, block: Block): Expr;
  /** A recursive CTE brings its own way to bind the UNION at its top. */
  query(statement: SelectStmt, around: Surroundings, bindOperation?: QueryBinder): BoundQuery;
}

/** The CTEs of one WITH clause, of which a query sees the first `visible`. */
export interface CteScope {
  readonly ctes: readonly { readonly name: string; use(location: number | undefined): BoundQuery }[];
  readonly visible: number;
  readonly outer: CteScope | undefined;
}

/** A use of `grouping(…)`. */
export interface GroupingCall {
  readonly column: Column;
  readonly args: readonly Expr[];
  readonly location?: number;
}

export interface Reference {
  readonly column: Column;
  readonly value: NamedValue;
  readonly location?: number;
}

/**
 * One SELECT while it is bound. An aggregate, a window function or a subquery binds to a column that stands for its
 * value; what computes that column is noted here, or in `binding.deferred`, until the plan has a place for it.
 */
export class Block {
  readonly binding: Binding;
  readonly outer: Block | undefined;
  /** The surroundings of its subqueries. */
  readonly inside: Surroundings;

  /** The clause being bound, and the names that it sees. A subquery finds them as they were where it stands. */
  clause: Clause = 'FROM';
  names: Namespace = NO_NAMES;
  tableCount = 0;
  setCallCount = 0;
  readsWorkTable = false;
  readonly windowDefinitions: WindowDef[] = [];

  /** The columns of this block that an expression has named, here or in a subquery. */
  readonly named = new Set<ColumnId>();
  /** Where they were named, for the error about a column that is not grouped. */
  readonly references: Reference[] = [];

  /** By identity, so that a repeated call is computed once. */
  readonly aggregates = new Map<string, AggregateCall>();
  readonly groupings = new Map<string, GroupingCall>();
  /** The arguments before WITHIN GROUP, which must have one value in each group. */
  readonly directArguments: Expr[] = [];
  /** Nodes of one call each that await their input. */
  readonly windows = new Map<string, Window>();

  /** What deferred columns were made from. Most are never compared, so each waits here until `identity` meets it. */
  readonly #uncomparedOrigins = new Map<ColumnId, object | string>();
  readonly #columnsByOrigin = new Map<string, Column>();
  /** What a column is another way to write: a like subquery, or the value into which USING merged two columns. */
  readonly synonyms = new Map<ColumnId, Expr>();

  constructor(readonly surroundings: Surroundings) {
    this.binding = surroundings.binding;
    this.outer = surroundings.outer;
    this.inside = { ...surroundings, outer: this };
    if (++this.binding.blockCount > LIMITS.queryBlocks) throw tooComplex('query blocks', LIMITS.queryBlocks);
  }

  within<T>(clause: Clause, names: Namespace, bind: () => T): T {
    const before = { clause: this.clause, names: this.names };
    this.clause = clause;
    this.names = names;
    const bound = bind();
    this.clause = before.clause;
    this.names = before.names;
    return bound;
  }

  /** Binds a construct in which no function may return a set. */
  withoutSets<T>(construct: string, bind: () => T): T {
    const before = this.setCallCount;
    const bound = bind();
    if (this.setCallCount > before) fail('0A000', `set-returning functions are not allowed in ${construct}`);
    return bound;
  }

  noteReference(value: NamedValue, location: number | undefined): void {
    const { expr } = value;
    for (const column of expr.kind === 'column' ? [expr] : columnsIn(expr).values()) {
      this.named.add(column.id);
      this.references.push({ column, value, location });
    }
  }

  /** Notes what a deferred column was made from, so that `identity` can tell when the same is written again. */
  noteOrigin(column: Column, origin: object | string): void {
    // Two functions in FROM are two tables, even if they are written alike.
    if (this.clause !== 'FROM') this.#uncomparedOrigins.set(column.id, origin);
  }

  #findSynonym(column: Column): void {
    const origin = this.#uncomparedOrigins.get(column.id);
    if (origin === undefined) return;
    this.#uncomparedOrigins.delete(column.id);
    const key = syntaxKey(origin);
    const first = this.#columnsByOrigin.get(key);
    if (first) this.synonyms.set(column.id, first);
    else this.#columnsByOrigin.set(key, column);
  }

  /** Equal for expressions that GROUP BY, ORDER BY and DISTINCT take to be the same. */
  identity(expr: Expr): string {
    if (this.#uncomparedOrigins.size > 0) for (const column of columnsIn(expr).values()) this.#findSynonym(column);
    return fingerprint(this.synonyms.size === 0 ? expr : substitute(expr, this.synonyms));
  }

  identities(...lists: readonly (readonly (Expr | SortKey)[])[]): string {
    const of = (item: Expr | SortKey): string =>
      'expr' in item ? `${this.identity(item.expr)} ${item.descending} ${item.nullsFirst}` : this.identity(item);
    return lists.map((list) => list.map(of).join()).join(';');
  }

  /** For a value that has to be the same for all rows of the block. */
  refuseOwnColumns(expr: Expr, construct: string): void {
    for (const id of this.binding.deferred.columnsRead([expr]).keys()) {
      if (this.isAggregateResult(id)) fail('42803', `aggregate functions are not allowed in ${construct}`);
      if (this.named.has(id)) fail('42P10', `argument of ${construct} must not contain variables`);
    }
  }

  isAggregateResult(id: ColumnId): boolean {
    return [...this.aggregates.values(), ...this.groupings.values()].some(({ column }) => column.id === id);
  }

  isWindowResult(id: ColumnId): boolean {
    return [...this.windows.values()].some(({ calls }) => calls[0].column.id === id);
  }
}

/** What a query can see from where it stands. */
export interface Surroundings {
  readonly binding: Binding;
  readonly grammar: Grammar;
  /** The nearest block whose columns it may read. */
  readonly outer?: Block;
  readonly ctes?: CteScope;
}
