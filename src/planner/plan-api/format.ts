/**
 * The plan format, version 1. Stored plans must keep their meaning for good, so nothing here may change; it may only
 * gain optional fields and new kinds. It says nothing of the optimizer's nodes: columns go by name, functions by their
 * names in SQL, and types are worked out anew each time a plan is read.
 */
import type { TypeName } from '../../data/shown-types.js';

export interface LogicalPlan {
  readonly version: 1;
  /** Its columns are those of the result. */
  readonly root: PlanNode;
  /** Subplans that are computed once, however many `use` nodes read them. */
  readonly shared?: readonly SharedPlan[];
}

export interface SharedPlan {
  readonly name: string;
  readonly root: PlanNode;
}

/** A bare value means what it would as a parameter, so a string takes its type from its context. */
export type Expression =
  | null
  | boolean
  | number
  | string
  /** Of the node's input, or else of the nearest enclosing `apply` whose left side has it. */
  | { readonly column: string }
  /** Counted from 1. */
  | { readonly parameter: number }
  | { readonly call: string; readonly args: readonly Expression[] }
  | { readonly cast: Expression; readonly type: TypeName | 'DECIMAL' }
  /** To the type that holds both the value's own and this one. Unlike a cast, it never drops digits. */
  | { readonly widen: Expression; readonly type: TypeName };

export interface NamedExpression {
  readonly name: string;
  readonly value: Expression;
}

/** A string names a column of the input, which keeps its name. */
export type Selection = string | NamedExpression;

export interface Order {
  readonly value: Expression;
  readonly descending?: boolean;
  /** Default: as `descending`. */
  readonly nullsFirst?: boolean;
}

/** A function that gives a column of that name. */
interface NamedCall {
  readonly name: string;
  readonly call: string;
  readonly args: readonly Expression[];
}

/** `count` without arguments counts rows. For an ordered-set aggregate, `orderBy` is its WITHIN GROUP. */
export interface AggregateCall extends NamedCall {
  readonly distinct?: boolean;
  readonly filter?: Expression;
  readonly orderBy?: readonly Order[];
}

export type FrameEdge =
  'unbounded' | 'current' | { readonly preceding: Expression } | { readonly following: Expression };

export interface WindowFrame {
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameEdge;
  readonly end: FrameEdge;
  readonly exclude?: 'current' | 'group' | 'ties';
}

export interface WindowCall extends NamedCall {
  readonly filter?: Expression;
  /** Default: from the start of the partition to the current row's last peer. */
  readonly frame?: WindowFrame;
}

/**
 * A right row is a partner of a left row when `on` is TRUE of the two.
 *
 *   inner, left, right, full   pairs, as in SQL
 *   single                     as left, but a second partner is an error
 *   semi, anti                 each left row that has a partner, or has none
 *   mark                       each left row, with the BOOLEAN column `mark`
 */
export type JoinType = ApplyType | 'right' | 'full';
export type ApplyType = 'inner' | 'left' | 'single' | 'semi' | 'anti' | 'mark';

export interface JoinDetails {
  readonly on?: Expression;
  /** The name of the column that says whether there is a partner, or else holds the OR of `test` over the partners. */
  readonly mark?: string;
  readonly test?: Expression;
}

export interface ApplyDetails extends JoinDetails {
  /** For `single` and `mark`: the left rows that need the result. For the others it is arbitrary, and never an error. */
  readonly guard?: Expression;
}

export interface WindowDetails {
  readonly partitionBy?: readonly Expression[];
  readonly orderBy?: readonly Order[];
}

interface Input {
  readonly input: PlanNode;
}

interface Sides {
  readonly left: PlanNode;
  readonly right: PlanNode;
}

/** Columns are matched by position, and named as in the first input. */
interface SetOperation {
  readonly inputs: readonly PlanNode[];
  readonly all?: boolean;
}

/** With `as: 'o'`, the column `total` is named `o.total`. */
interface Prefixed {
  readonly as?: string;
}

interface NodeFields {
  scan: Prefixed & { readonly table: string; readonly columns?: readonly string[] };
  values: { readonly columns: readonly string[]; readonly rows: readonly (readonly Expression[])[] };
  /** A shared subplan, or the latest rows of the enclosing `recursive` node, by its name. */
  use: Prefixed & { readonly name: string };
  filter: Input & { readonly where: Expression };
  /** Gives just these columns. */
  project: Input & { readonly columns: readonly Selection[] };
  /** Adds columns to those of its input. */
  extend: Input & { readonly columns: readonly NamedExpression[] };
  /** Repeats each row for each value of a set-returning function. */
  expand: Input & NamedCall;
  join: Sides & JoinDetails & { readonly type: JoinType };
  /** A join whose right side may read the left row. */
  apply: Sides & ApplyDetails & { readonly type: ApplyType };
  /** Gives the keys, then the aggregates. Without keys it gives one row, even for no input. */
  aggregate: Input & { readonly by: readonly Selection[]; readonly calls: readonly AggregateCall[] };
  window: Input & WindowDetails & { readonly calls: readonly WindowCall[] };
  /** The order lasts through `filter`, `project`, `extend` and `limit`. */
  sort: Input & { readonly by: readonly Order[] };
  limit: Input & { readonly count?: Expression; readonly offset?: Expression };
  union: SetOperation;
  intersect: SetOperation;
  except: SetOperation;
  /** The seed, then the step over the latest rows until it gives none. */
  recursive: { readonly name: string; readonly seed: PlanNode; readonly step: PlanNode; readonly all?: boolean };
}

export type NodeKind = keyof NodeFields;
export type NodeOf<Kind extends NodeKind> = { [K in Kind]: { readonly kind: K } & NodeFields[K] }[Kind];
export type PlanNode = NodeOf<NodeKind>;
