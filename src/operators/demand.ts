/** What an operator asks of its input. */

import type { Range } from '../codegen/form.js';
import type { KeyCoding } from '../codegen/key-code.js';
import type { Broadcast } from '../exchange/stream.js';
import type { Column, ColumnId, Expr } from '../plan/expr.js';
import { columnsIn } from '../plan/expr.js';
import type { Plan } from '../plan/nodes.js';
import { columnIdsOf } from '../plan/properties.js';

/** The keys that one side of a join holds. */
export interface KeySet {
  readonly coding: KeyCoding;
  readonly bitmap: Int32Array;
  /** How many bits are set. */
  readonly keys: number;
  /** The bounds of a single packed key that is never NULL. */
  readonly range?: Range;
  readonly broadcasts: readonly Broadcast[];
}

export interface DynamicFilter {
  readonly columns: readonly Column[];
  readonly set: KeySet;
}

/** What a consumer asks of a plan. */
export interface Demand {
  readonly columns: readonly Column[];
  /** Rows that fail one of these are of no use to the consumer. Applying them is optional. */
  readonly filters: readonly DynamicFilter[];
  /** The plan is the right side of an Apply, and runs inside the loop of its left side. */
  readonly inline: boolean;
  /** A limit above may need only the first few rows. */
  readonly mayStopEarly?: boolean;
}

export function demandOf(columns: readonly Column[]): Demand {
  return { columns, filters: [], inline: false };
}

/** The part of a demand that an input can meet, and the input's columns that `exprs` read. */
export function demandOn(input: Plan, demand: Demand, exprs: readonly (Expr | undefined)[] = []): Demand {
  const available = columnIdsOf(input);
  const wanted = new Map<ColumnId, Column>();
  for (const expr of [...demand.columns, ...exprs]) if (expr) columnsIn(expr, wanted);
  // Inside an Apply, a filter may be on the columns of the outer row.
  return {
    columns: [...wanted.values()].filter(({ id }) => available.has(id)),
    filters: demand.filters.filter(({ columns }) => demand.inline || columns.every(({ id }) => available.has(id))),
    inline: demand.inline,
    mayStopEarly: demand.mayStopEarly,
  };
}
