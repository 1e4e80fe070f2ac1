/** Which casts exist, where each applies unasked, and their code. */
import { dateOf, timestampAt } from '../data/calendar.js';
import { checkRange, exactToDouble, rescale, roundHalfEven, wholeDigits, wholeToExact } from '../data/exact.js';
import { outOfRange, raise } from '../data/failures.js';
import { parseDecimal, reliableDigits } from '../data/text-forms/numbers.js';
import { formatValue, parseValue } from '../data/text-forms.js';
import {
  type Exact,
  isExactNumber,
  isFloat,
  isInteger,
  REAL,
  type SqlType,
  scaleOf,
  typeName,
  type Value,
} from '../data/types.js';
import type { Code } from './overload.js';

/** A cast that is allowed in one context is allowed in the later ones. */
export const CAST_CONTEXTS = ['implicit', 'assignment', 'explicit'] as const;
export type CastContext = (typeof CAST_CONTEXTS)[number];

type Kind = SqlType['kind'];

/** Within a chain, each type widens implicitly to the later ones, and narrows by assignment. */
const CHAINS: readonly (readonly Kind[])[] = [
  ['smallint', 'integer', 'bigint', 'decimal', 'real', 'double'],
  ['date', 'timestamp'],
];

/** The first context that allows the cast, if any does. */
export function castContext(from: Kind, to: Kind): CastContext | undefined {
  if (from === to || from === 'unknown') return 'implicit';
  const chain = CHAINS.find((kinds) => kinds.includes(from) && kinds.includes(to));
  if (chain) return chain.indexOf(from) < chain.indexOf(to) ? 'implicit' : 'assignment';
  if (to === 'text') return 'assignment';
  const isTruthNumber = (from === 'integer' && to === 'boolean') || (from === 'boolean' && to === 'integer');
  return from === 'text' || isTruthNumber ? 'explicit' : undefined;
}

export function cannotCast(from: SqlType, to: SqlType): never {
  raise('42846', `cannot cast type ${typeName(from)} to ${typeName(to)}`);
}

export function castCanFail(from: SqlType, to: SqlType): boolean {
  if (to.kind === 'text' || from.kind === 'boolean') return false;
  if (isExactNumber(from) && isExactNumber(to)) {
    const mayCarry = scaleOf(to) < scaleOf(from);
    // An integer type does not hold every number of as many digits as its greatest.
    const room = wholeDigits(to) - Number(isInteger(to) && !isInteger(from));
    return wholeDigits(from) + Number(mayCarry) > room;
  }
  if (from.kind === to.kind || isExactNumber(from) || from.kind === 'timestamp') return false;
  return !(from.kind === 'real' && to.kind === 'double');
}

export function castCode(from: SqlType, to: SqlType): Code {
  if (isExactNumber(from) && to.kind !== 'text') return fromExact(scaleOf(from), to);
  if (from.kind === to.kind) return (value: Value) => value;
  if (to.kind === 'text') return (value: Value) => formatValue(value, from);
  if (from.kind === 'text' || from.kind === 'unknown') return (text: string) => parseValue(text, to);
  if (isFloat(from)) return fromFloat(from, to);
  if (from.kind === 'boolean' && isInteger(to)) return Number;
  if (from.kind === 'date' && to.kind === 'timestamp') return timestampAt;
  return from.kind === 'timestamp' && to.kind === 'date' ? dateOf : cannotCast(from, to);
}

function fromExact(scale: number, to: SqlType): Code {
  if (to.kind === 'boolean') return (value: Exact) => value !== 0;
  if (to.kind === 'double') return (value: Exact) => exactToDouble(value, scale);
  if (to.kind === 'real') return (value: Exact) => Math.fround(exactToDouble(value, scale));
  const newScale = scaleOf(to);
  return (value: Exact) => checkRange(rescale(value, scale, newScale), to);
}

function fromFloat(from: SqlType, to: SqlType): Code {
  if (to.kind === 'double') return (value: number) => value;
  if (to.kind === 'real') return toReal;
  if (to.kind === 'decimal') return (value: number) => parseDecimal(value.toPrecision(reliableDigits(from)), to);
  return (value: number) =>
    Number.isFinite(value) ? checkRange(wholeToExact(roundHalfEven(value)), to) : outOfRange(to);
}

function toReal(value: number): number {
  const rounded = Math.fround(value);
  return rounded !== value && (rounded === 0 || Math.abs(rounded) === Infinity) ? outOfRange(REAL) : rounded;
}
