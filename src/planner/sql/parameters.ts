import { BOOLEAN, DOUBLE, TIMESTAMP, toExact, UNKNOWN } from '../../data/types.js';
import { type Literal, literal } from '../../plan/expr.js';
import { numberLiteral } from '../../plan/typing/coerce.js';
import { fail } from './errors.js';

export function parameterValue(params: readonly unknown[], number: number): unknown {
  if (number < 1 || number > params.length) fail('42P02', `there is no parameter $${number}`);
  return params[number - 1];
}

/** A parameter means what its value would mean if it were written in its place. */
export function parameterLiteral(value: unknown, number: number): Literal {
  if (value === null) return literal(null, UNKNOWN);
  if (typeof value === 'string') return literal(wellFormed(value), UNKNOWN);
  if (typeof value === 'boolean') return literal(value, BOOLEAN);
  if (typeof value === 'bigint') return numberLiteral(String(value));
  if (typeof value === 'number') return isShortDecimal(value) ? numberLiteral(String(value)) : literal(value, DOUBLE);
  if (value instanceof Date) {
    return Number.isNaN(value.getTime())
      ? fail('22007', `parameter $${number} is an invalid Date`)
      : timestampOf(value);
  }
  if (Array.isArray(value)) fail('0A000', `parameter $${number} is an array, which only ANY, ALL and unnest take`);
  return fail(
    '22023',
    `parameter $${number} is ${value === undefined ? 'undefined' : `of type ${typeof value}`}`,
    undefined,
    'A parameter is a number, a bigint, a string, a boolean, a Date or null.',
  );
}

/** Text is held as UTF-8, in which half a surrogate pair becomes U+FFFD. */
function wellFormed(text: string): string {
  return Buffer.from(text).toString();
}

/** Up to 15 digits are what someone wrote. More are what floating-point arithmetic left, and stay DOUBLE. */
function isShortDecimal(value: number): boolean {
  if (Number.isSafeInteger(value)) return true;
  return /^-?\d+\.\d+$/.test(String(value)) && Number(value.toPrecision(15)) === value;
}

export function timestampOf(date: Date): Literal {
  return literal(toExact(BigInt(date.getTime()) * 1000n), TIMESTAMP);
}
