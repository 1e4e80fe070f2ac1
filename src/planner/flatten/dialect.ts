/** What differs between the engines that a query is flattened for. */
import type { Exact, SqlType } from '../../data/types.js';
import type { Call, Expr } from '../../plan/expr.js';
import type { AggregateCall, SortKey, WindowCall } from '../../plan/nodes.js';
import type { Sql } from './sql.js';

/** Writes a call so that it has this engine's value and kind of type. Gives undefined if it cannot. */
export type Rule = (args: readonly Sql[], call: Call) => Sql | undefined;

export type Rules = Readonly<Record<string, Rule>>;

/** A call of an aggregate or a window function. */
export interface Fold {
  readonly name: string;
  readonly args: readonly Sql[];
  readonly exprs: readonly Expr[];
  readonly type: SqlType;
  /** A whole ORDER BY clause, or nothing. */
  readonly order: string;
  /** Writes a call with this one's DISTINCT, FILTER and OVER. */
  write(name: string, args: readonly Sql[], order?: { inside?: string; withinGroup?: string }): Sql;
}

export type FoldRule = (fold: Fold) => Sql | undefined;

export type FoldRules = Readonly<Record<string, FoldRule>>;

export interface Dialect {
  readonly title: string;
  readonly functions: Rules;
  readonly folds: FoldRules;
  /** Keywords of the joins that it has beside those of the standard. */
  readonly joins: { readonly semi?: string; readonly anti?: string };
  /** Whether FULL JOIN works without an equality. */
  readonly hasGeneralFullJoin: boolean;
  readonly recursion: { readonly distinct: boolean; readonly anyShape: boolean };
  readonly hasWindowFilter: boolean;
  quoteName(name: string): string;
  quoteText(text: string): string;
  typeName(type: SqlType): string;
  /** A TEXT value that compares by its bytes. */
  inByteOrder(text: Sql): Sql;
  /** A TEXT value under the database's collation, for a dialect in which each column may have its own. */
  inLocale?(text: Sql): Sql;
  /** A constant INTERVAL that is added to a timestamp, for a dialect that has the type nowhere else. */
  timeOffset?(packed: Exact): Sql;
  /** Names what the dialect lacks for this call, if anything. */
  lacksForWindow?(call: WindowCall, orderBy: readonly SortKey[]): string | undefined;
}

export type FoldCall = AggregateCall | WindowCall;
