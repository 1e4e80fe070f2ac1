/** Logical plans: readonly plain data. An expression may read columns of its node's inputs and of enclosing Applies. */

import type { Value } from '../data/types.js';
import type { FrameBoundOf, FrameOf } from '../functions/windows/frame-bounds.js';
import type { Table } from '../storage/table.js';
import type { Call, Column, Expr } from './expr.js';

export type Plan =
  | Scan
  | Values
  | Filter
  | Project
  | Expand
  | Join
  | Apply
  | Aggregate
  | Window
  | Sort
  | Limit
  | Union
  | Shared
  | Recursive
  | WorkTable
  | Fork
  | Diverted;

/** A plan and the columns of it that the user sees, in order. */
export interface Query {
  readonly plan: Plan;
  readonly outputs: readonly { readonly name: string; readonly column: Column }[];
}

export interface Scan {
  readonly kind: 'scan';
  readonly name: string;
  readonly table: Table;
  readonly columns: readonly Column[];
  /** For each column, its field in the table. */
  readonly positions: readonly number[];
}

/** Constant rows. One row of no columns stands for a missing FROM. */
export interface Values {
  readonly kind: 'values';
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Value[])[];
}

/** Keeps rows whose predicate is TRUE; drops FALSE and NULL. */
export interface Filter {
  readonly kind: 'filter';
  readonly input: Plan;
  readonly predicate: Expr;
}

export interface Definition {
  readonly column: Column;
  readonly expr: Expr;
}

/** Adds computed columns and keeps those of its input. One definition cannot read another. */
export interface Project {
  readonly kind: 'project';
  readonly input: Plan;
  readonly definitions: readonly Definition[];
}

/** Repeats each row once for each value of a set-returning function, such as `generate_series`. */
export interface Expand {
  readonly kind: 'expand';
  readonly input: Plan;
  readonly call: Call;
  readonly column: Column;
}

/**
 * A right row is a partner of a left row when `condition` is TRUE of the two.
 *
 *   inner, left, full   pairs, as in SQL
 *   single              as left, but a second partner raises 21000
 *   semi, anti          each left row that has a partner, or has none
 *   mark                each left row, with the column `mark`
 */
export type JoinType = 'inner' | 'left' | 'full' | 'single' | 'semi' | 'anti' | 'mark';

export interface JoinFields {
  readonly type: JoinType;
  readonly left: Plan;
  readonly right: Plan;
  readonly condition: Expr;
  /** The three-valued OR of `test` over the partners: FALSE without any. EXISTS has no test, ANY its comparison. */
  readonly mark?: Column;
  readonly test?: Expr;
}

/**
 * How left rows find their partners. Without one, the right side is hashed and broadcast.
 *
 *   lookup        the right side is a stored table sorted on a key, searched in place
 *   reduce        the left side is computed first, and its keys filter the right side before that is hashed
 *   partitioned   both sides are exchanged by key, as in GAMMA
 */
export type JoinMethod = 'lookup' | 'reduce' | 'partitioned';

export interface Join extends JoinFields {
  readonly kind: 'join';
  readonly method?: JoinMethod;
}

/** A join, never a full one, whose right side may read the left row: a subquery, or LATERAL. */
export interface Apply extends JoinFields {
  readonly kind: 'apply';
  /**
   * For a subquery in a branch of CASE, COALESCE, AND or OR: TRUE of the left rows that reach the branch.
   * For the others the subquery's value is never read, and it must raise no error.
   */
  readonly guard?: Expr;
  readonly label?: BlockLabel;
}

/** A subquery as it was written, for `explain`. */
export interface BlockLabel {
  /** Kim's types: Aggregated, Nested, Joined (correlated), both, or a Division. */
  readonly type: 'A' | 'N' | 'J' | 'JA' | 'D';
  readonly tables: readonly string[];
}

export interface SortKey {
  readonly expr: Expr;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** `count(*)` is `count` without arguments. An ordered-set aggregate takes the WITHIN GROUP value first. */
export interface AggregateCall {
  readonly column: Column;
  readonly name: string;
  readonly args: readonly Expr[];
  readonly distinct?: boolean;
  readonly filter?: Expr;
  readonly orderBy?: readonly SortKey[];
}

/** Group-by-aggregate (GBA). Its output is the keys, which keep their identity, and the aggregates. */
export interface Aggregate {
  readonly kind: 'aggregate';
  readonly input: Plan;
  readonly keys: readonly Column[];
  readonly aggregates: readonly AggregateCall[];
  /** No GROUP BY: one row even for no input. Otherwise no input gives no row, also when there are no keys. */
  readonly scalar: boolean;
  /** Further input columns to hand on: each has one value in a group, so it need not be compared. */
  readonly carried?: readonly Column[];
  /** Once TRUE of a group's aggregates it stays so, and a filter above rejects the group. */
  readonly doomed?: Expr;
  /** The partial results are few, and the coordinator combines them. */
  readonly totals?: boolean;
}

export interface WindowCall {
  readonly column: Column;
  /** A window function or an aggregate. */
  readonly name: string;
  readonly args: readonly Expr[];
  readonly filter?: Expr;
  readonly frame: Frame;
}

/** Adds a column for each call and keeps those of its input. */
export interface Window {
  readonly kind: 'window';
  readonly input: Plan;
  readonly partitionBy: readonly Expr[];
  readonly orderBy: readonly SortKey[];
  readonly calls: readonly WindowCall[];
  /** Its one call is `row_number` or `rank`, and a filter above keeps no row for which that is greater. */
  readonly limit?: number;
}

/** The order lasts through the filters, projections and limits above it. */
export interface Sort {
  readonly kind: 'sort';
  readonly input: Plan;
  readonly keys: readonly SortKey[];
}

/** `count` and `offset` are BIGINT, and NULL means none. They read no column of the input, only of an Apply above. */
export interface Limit {
  readonly kind: 'limit';
  readonly input: Plan;
  readonly count: Expr;
  readonly offset: Expr;
}

/** A plan whose `columns` are handed on, by position, under the identities that its consumer gives them. */
export interface Branch {
  readonly plan: Plan;
  readonly columns: readonly Column[];
}

/** UNION ALL. The other set operations are built from it, from joins and from aggregates. */
export interface Union {
  readonly kind: 'union';
  readonly branches: readonly Branch[];
  readonly columns: readonly Column[];
}

/**
 * One use of a subplan that may have several: Shared nodes with the identical `source.plan` object read one result.
 * Only `columns` are visible above, so the uses never clash.
 */
export interface Shared {
  readonly kind: 'shared';
  readonly source: Branch;
  readonly columns: readonly Column[];
}

/** WITH RECURSIVE: the seed, then the step over the latest rows until it yields none. */
export interface Recursive {
  readonly kind: 'recursive';
  readonly id: number;
  readonly seed: Branch;
  readonly step: Branch;
  readonly distinct: boolean;
  readonly columns: readonly Column[];
}

/** The latest rows of the Recursive node with this id. */
export interface WorkTable {
  readonly kind: 'workTable';
  readonly id: number;
  /** The rows of all rounds so far, instead. */
  readonly isHistory?: boolean;
  readonly columns: readonly Column[];
}

/**
 * An operator's second output. Rows whose predicate is TRUE go on; of the others, the columns `diverted` go to the
 * Diverted node with this id. That stands in a later branch of a Union above.
 */
export interface Fork {
  readonly kind: 'fork';
  readonly id: number;
  readonly input: Plan;
  readonly predicate: Expr;
  readonly diverted: readonly Column[];
  readonly stream: 'anti-join' | 'failed' | 'bypass';
}

export interface Diverted {
  readonly kind: 'diverted';
  readonly id: number;
  readonly columns: readonly Column[];
  /** What the Fork is expected to divert. */
  readonly expectedRows: number;
}

export type Frame = FrameOf<Expr>;
export type FrameBound = FrameBoundOf<Expr>;
