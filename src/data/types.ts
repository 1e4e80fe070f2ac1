export type SqlType = PlainType | DecimalType;

interface PlainType {
  readonly kind: PlainKind;
  /** See `INEXACT_DECIMAL`. */
  readonly standsForDecimal?: true;
}

export type PlainKind =
  | 'boolean'
  | 'smallint'
  | 'integer'
  | 'bigint'
  | 'real'
  | 'double'
  | 'text'
  | 'date'
  | 'timestamp'
  | 'interval'
  /** A quoted literal or NULL that awaits a type from its context, or a file's column of a type that cannot be read. */
  | 'unknown';

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
}

/** A whole number in its one canonical form: a `number` while it is a safe integer (never -0), else a `bigint`. */
export type Exact = number | bigint;

/**
 * A value inside the engine.
 *
 *   boolean             true or false
 *   integers            Exact
 *   decimal             Exact, the digits without the point: 1.50 at scale 2 is 150
 *   real, double        number
 *   text                string
 *   date                number of days since 1970-01-01
 *   timestamp           Exact, microseconds since 1970-01-01
 *   interval            Exact, as `packInterval` makes it: ordered and comparable only while it is a number
 */
export type Value = null | boolean | number | bigint | string;

export const MAX_PRECISION = 38;

export const BOOLEAN: SqlType = { kind: 'boolean' };
export const SMALLINT: SqlType = { kind: 'smallint' };
export const INTEGER: SqlType = { kind: 'integer' };
export const BIGINT: SqlType = { kind: 'bigint' };
export const REAL: SqlType = { kind: 'real' };
export const DOUBLE: SqlType = { kind: 'double' };
/** A DOUBLE where PostgreSQL has a NUMERIC, such as a quotient. It differs only in rounding halves away from zero. */
export const INEXACT_DECIMAL: SqlType = { kind: 'double', standsForDecimal: true };
export const TEXT: SqlType = { kind: 'text' };
export const DATE: SqlType = { kind: 'date' };
export const TIMESTAMP: SqlType = { kind: 'timestamp' };
export const INTERVAL: SqlType = { kind: 'interval' };
export const UNKNOWN: SqlType = { kind: 'unknown' };

export function decimal(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision, scale };
}

export function isInteger({ kind }: SqlType): boolean {
  return kind === 'smallint' || kind === 'integer' || kind === 'bigint';
}

export function isExactNumber(type: SqlType): boolean {
  return isInteger(type) || type.kind === 'decimal';
}

export function isFloat({ kind }: SqlType): boolean {
  return kind === 'real' || kind === 'double';
}

export function isNumeric(type: SqlType): boolean {
  return isExactNumber(type) || isFloat(type);
}

export function isInexactDecimal(type: SqlType): boolean {
  return type.kind === 'double' && type.standsForDecimal === true;
}

export function scaleOf(type: SqlType): number {
  return type.kind === 'decimal' ? type.scale : 0;
}

/** The name that `result.columns` and messages show: `INTEGER`, `DECIMAL(15,2)`. */
export function typeName(type: SqlType): string {
  return type.kind === 'decimal' ? `DECIMAL(${type.precision},${type.scale})` : type.kind.toUpperCase();
}

export function sameType(a: SqlType, b: SqlType): boolean {
  if (a.kind === 'decimal' && b.kind === 'decimal') return a.precision === b.precision && a.scale === b.scale;
  return a.kind === b.kind;
}

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function toExact(value: bigint): Exact {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}
