/** Aggregates that count, pick or join values. */
import { andExact, orExact, xorExact } from '../../data/exact.js';
import { checkTextLength } from '../../data/failures.js';
import { comparatorFor } from '../../data/order.js';
import { BIGINT, BOOLEAN, type Exact, isInteger, type SqlType, TEXT, type Value } from '../../data/types.js';
import { type AggregateDefinition, type AggregateTable, type CallTypes, type Fold, reducing } from './fold.js';

export function textIfUnknown(type: SqlType): SqlType {
  return type.kind === 'unknown' ? TEXT : type;
}

export function likeArgument([given]: readonly SqlType[]): CallTypes {
  const type = textIfUnknown(given);
  return { args: [type], type };
}

function counting({ args }: CallTypes): Fold<number> {
  return {
    start: () => 0,
    add: args.length === 0 ? (count) => count + 1 : (count, value) => (value === null ? count : count + 1),
    merge: (count, later) => count + later,
    finish: (count) => count,
  };
}

function extreme(sign: 1 | -1): AggregateDefinition {
  return {
    arities: [1],
    types: (args) => (args[0].kind === 'boolean' ? undefined : likeArgument(args)),
    fold({ type }) {
      const compare = comparatorFor(type);
      return reducing<Value>((a, b) => (sign * compare(a, b) > 0 ? a : b));
    },
  };
}

function logical(combine: (a: boolean, b: boolean) => boolean): AggregateDefinition {
  return {
    arities: [1],
    types: ([{ kind }]) => (kind === 'boolean' || kind === 'unknown' ? { args: [BOOLEAN], type: BOOLEAN } : undefined),
    fold: () => reducing(combine),
  };
}

function bitwise(combine: (a: Exact, b: Exact) => Exact): AggregateDefinition {
  return {
    arities: [1],
    types: (args) => (isInteger(args[0]) ? likeArgument(args) : undefined),
    fold: () => reducing(combine),
  };
}

/** The first delimiter is held back: it is written only if earlier rows are merged in front. */
type Joined = readonly [delimiter: string, text: string] | null;

function join(state: Joined, later: Joined): Joined {
  if (!state || !later) return state ?? later;
  checkTextLength(state[1].length + later[0].length + later[1].length);
  return [state[0], state[1] + later[0] + later[1]];
}

const joining: Fold<Joined> = {
  start: () => null,
  add: (state, text, delimiter) => (text === null ? state : join(state, [(delimiter ?? '') as string, text as string])),
  merge: join,
  finish: (state) => state?.[1] ?? null,
};

const every = logical((a, b) => a && b);

export const GENERAL: AggregateTable = {
  count: {
    arities: [0, 1],
    types: (args) => ({ args: args.map(textIfUnknown), type: BIGINT }),
    fold: counting,
    empty: 0,
  },
  min: extreme(-1),
  max: extreme(1),
  any_value: { arities: [1], types: likeArgument, fold: () => reducing<Value>((first) => first) },
  bool_and: every,
  every,
  bool_or: logical((a, b) => a || b),
  bit_and: bitwise(andExact),
  bit_or: bitwise(orExact),
  bit_xor: bitwise(xorExact),
  string_agg: {
    arities: [2],
    types: (args) =>
      args.every((type) => textIfUnknown(type).kind === 'text') ? { args: [TEXT, TEXT], type: TEXT } : undefined,
    fold: () => joining,
    grows: true,
  },
};
