/** Builders of expressions. A string, a finite number, a boolean and null are expressions as they stand. */
import type { TypeName } from '../../data/shown-types.js';
import type { Expression, Order } from './format.js';

type Operator = '=' | '<>' | '<' | '<=' | '>' | '>=' | '+' | '-' | '*' | '/' | '%' | '||' | 'like' | 'ilike';

export function col(name: string): Expression {
  return { column: name };
}

/** `param(1)` is `$1`. */
export function param(number: number): Expression {
  return { parameter: number };
}

/** For the values that JSON cannot hold. A `Date` is a TIMESTAMP in UTC. */
export function literal(value: null | boolean | number | bigint | string | Date): Expression {
  if (value instanceof Date) return cast(timestampText(value), 'TIMESTAMP');
  if (typeof value === 'bigint') return cast(String(value), BigInt.asIntN(64, value) === value ? 'BIGINT' : 'DECIMAL');
  return typeof value === 'number' && !Number.isFinite(value) ? cast(String(value), 'DOUBLE') : value;
}

/** ISO 8601 has a year 0, and signs the years beyond 0 to 9999. SQL does neither. */
function timestampText(date: Date): string {
  const year = date.getUTCFullYear();
  const afterYear = date.toISOString().replace(/^[+-]?\d+|Z$/g, '');
  const digits = String(year > 0 ? year : 1 - year).padStart(4, '0');
  return `${digits}${afterYear}${year > 0 ? '' : ' BC'}`;
}

export function call(name: string, ...args: Expression[]): Expression {
  return { call: name, args };
}

export function op(left: Expression, operator: Operator, right: Expression): Expression {
  return call(operator, left, right);
}

export function and(...terms: Expression[]): Expression {
  return call('and', ...terms);
}

export function or(...terms: Expression[]): Expression {
  return call('or', ...terms);
}

export function not(term: Expression): Expression {
  return call('not', term);
}

export function cast(value: Expression, type: TypeName | 'DECIMAL'): Expression {
  return { cast: value, type };
}

export function asc(value: Expression, nulls: Pick<Order, 'nullsFirst'> = {}): Order {
  return { value, ...nulls };
}

export function desc(value: Expression, nulls: Pick<Order, 'nullsFirst'> = {}): Order {
  return { value, descending: true, ...nulls };
}
