/** From what a user's function gives, a value like those of `toArrays`, to the engine's value. */

import { checkRange } from '../../data/exact.js';
import { outOfRange, raise } from '../../data/failures.js';
import { parseValue } from '../../data/text-forms.js';
import {
  DOUBLE,
  type Exact,
  isFloat,
  isInteger,
  type SqlType,
  TIMESTAMP,
  toExact,
  typeName,
  type Value,
} from '../../data/types.js';
import { castCode } from '../casts.js';

/** `undefined` is NULL too. Nothing else is coerced in silence: 1.5 is no INTEGER, and 1 is no TEXT. */
export function resultConverter(type: SqlType): (value: unknown) => Value {
  const convert = conversionTo(type);
  return (value) => {
    if (value === null || value === undefined) return null;
    return convert(value) ?? raise('42804', `it returned ${describe(value)}, which is no ${typeName(type)}`);
  };
}

function conversionTo(type: SqlType): (value: unknown) => Value | undefined {
  if (isInteger(type)) {
    return (value) => {
      if (typeof value === 'bigint') return checkRange(toExact(value), type);
      if (!Number.isInteger(value)) return undefined;
      // Adding zero turns -0 into 0.
      return Number.isSafeInteger(value) ? checkRange((value as number) + 0, type) : outOfRange(type);
    };
  }
  if (isFloat(type)) {
    const narrow = castCode(DOUBLE, type) as (value: number) => number;
    return (value) => (typeof value === 'number' ? narrow(value) : undefined);
  }
  switch (type.kind) {
    case 'boolean':
      return (value) => (typeof value === 'boolean' ? value : undefined);
    case 'text':
      return (value) => (typeof value === 'string' ? value.replace(/\p{Surrogate}/gu, '\ufffd') : undefined);
    case 'decimal':
      return (value) => (/^(string|number|bigint)$/.test(typeof value) ? parseValue(String(value), type) : undefined);
    default:
      return (value) => (typeof value === 'string' ? parseValue(value, type) : fromDate(value, type));
  }
}

function fromDate(value: unknown, type: SqlType): Value | undefined {
  if (!(value instanceof Date) || Number.isNaN(value.getTime()) || type.kind === 'interval') return undefined;
  return (castCode(TIMESTAMP, type) as (micros: Exact) => Value)(toExact(BigInt(value.getTime()) * 1000n));
}

function describe(value: unknown): string {
  if (value instanceof Promise) {
    // Nobody will wait for it, and a rejection that nobody handles would stop the worker.
    value.catch(() => {});
    return 'a promise';
  }
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  if (typeof value === 'object') return 'an object';
  return typeof value === 'function' ? 'a function' : `the ${typeof value} ${String(value).slice(0, 40)}`;
}
