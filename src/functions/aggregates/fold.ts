import type { SqlType, Value } from '../../data/types.js';

/**
 * What an aggregate does with the values of a group. A state is plain data, so that it can be sent to another worker.
 * `add` and `merge` may change the state that they are given and return it.
 */
export interface Fold<State = unknown> {
  start(): State;
  add(state: State, first: Value, second: Value): State;
  /** `later` covers the rows after those of `state`. It is neither changed nor kept. */
  merge(state: State, later: State): State;
  /** The state stays usable. */
  finish(state: State): Value;
  readonly flat?: FlatFold;
}

export type Cells = Float64Array | number[];

/** A fold of numbers whose state is `width` doubles from `at` on, at first zero. Groups can then share one array. */
export interface FlatFold {
  readonly width: number;
  /** Neither is NULL. */
  add(cells: Cells, at: number, first: number, second: number): void;
  merge(cells: Cells, at: number, later: Cells): void;
  finish(cells: Cells, at: number): Value;
}

/** Rows with a NULL are left out. */
export function ofFlat(arity: 1 | 2, flat: FlatFold): Fold<number[]> {
  return {
    flat,
    start: () => new Array(flat.width).fill(0),
    add(state, first, second) {
      if (first !== null && (arity === 1 || second !== null)) flat.add(state, 0, first as number, second as number);
      return state;
    },
    merge(state, later) {
      flat.merge(state, 0, later);
      return state;
    },
    finish: (state) => flat.finish(state, 0),
  };
}

export interface CallTypes {
  readonly args: readonly SqlType[];
  readonly type: SqlType;
}

export interface AggregateDefinition {
  readonly arities: readonly number[];
  /** The types to which the arguments are cast, and that of the result; nothing when the arguments do not suit. */
  types(args: readonly SqlType[]): CallTypes | undefined;
  /** `descending` is the direction of WITHIN GROUP. */
  fold(types: CallTypes, descending: boolean): Fold;
  /** The value over no rows, unless it is NULL. */
  readonly empty?: Value;
  /** The state grows with the rows. */
  readonly grows?: boolean;
  /** An ordered-set aggregate: its fold orders the values itself. */
  readonly withinGroup?: boolean;
}

export type AggregateTable = Readonly<Record<string, AggregateDefinition>>;

/** A fold whose state is one of its own values: NULL until the first arrives. */
export function reducing<T extends Value>(
  combine: (a: T, b: T) => T,
  finish = (result: T): Value => result,
): Fold<T | null> {
  const add = (state: T | null, value: Value): T | null => {
    if (value === null) return state;
    return state === null ? (value as T) : combine(state, value as T);
  };
  return { start: () => null, add, merge: add, finish: (state) => (state === null ? null : finish(state)) };
}
