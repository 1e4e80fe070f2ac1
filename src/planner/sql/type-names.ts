/** Written types, and casts to them. */
import type { TypeName } from 'libpg-query';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  INTEGER,
  INTERVAL,
  MAX_PRECISION,
  REAL,
  SMALLINT,
  type SqlType,
  TEXT,
  TIMESTAMP,
  UNKNOWN,
} from '../../data/types.js';
import { type Expr, literal } from '../../plan/expr.js';
import { castTo, unconstrainedNumeric } from '../../plan/typing/coerce.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import type { Binding } from './binding.js';
import { fail, suggest, unsupported } from './errors.js';
import { builtInName, integerOf } from './syntax.js';

/** By the names into which the parser turns the standard's. */
export const PLAIN_TYPES: ReadonlyMap<string, SqlType> = new Map([
  ['bool', BOOLEAN],
  ['int2', SMALLINT],
  ['int4', INTEGER],
  ['int8', BIGINT],
  ['float4', REAL],
  ['float8', DOUBLE],
  ['text', TEXT],
  ['varchar', TEXT],
  ['bpchar', TEXT],
  ['date', DATE],
  ['timestamp', TIMESTAMP],
  ['interval', INTERVAL],
]);

/** The names that `result.columns` shows are understood too. */
const SYNONYMS = new Map([['double', 'float8']]);

const OTHER_POSTGRES_TYPES =
  /^(time|timetz|timestamptz|bytea|bit|varbit|jsonb?|uuid|xml|money|inet|cidr|oid|name|char|point|record|(small|big)?serial[248]?)$/;

/** The fields of `INTERVAL '1' DAY` and the like, by their bit in the type's modifier, finest first. */
const INTERVAL_FIELDS = [
  ['second', 1 << 12],
  ['minute', 1 << 11],
  ['hour', 1 << 10],
  ['day', 1 << 3],
  ['month', 1 << 1],
  ['year', 1 << 2],
] as const;

const MINUTE_TO_SECOND = (1 << 11) | (1 << 12);

export interface WrittenType {
  readonly type: SqlType;
  readonly maxLength?: number;
  /** The set of fields that an INTERVAL is restricted to. */
  readonly fields?: number;
}

/** `source` is the type of the value being cast, from which a bare NUMERIC takes its scale. */
export function resolveType(written: TypeName, source?: SqlType): WrittenType {
  const { location } = written;
  const spelt = builtInName(written.names);
  const name = SYNONYMS.get(spelt) ?? spelt;
  if (written.arrayBounds) unsupported('an array type', location);
  const modifiers = (written.typmods ?? []).map(
    (node) => integerOf(node) ?? fail('42601', 'type modifiers must be integers', location),
  );
  if (name === 'numeric') return { type: numericType(modifiers, source, location) };

  const type = PLAIN_TYPES.get(name);
  if (!type) {
    if (OTHER_POSTGRES_TYPES.test(name)) unsupported(`type ${name}`, location);
    const hint = suggest(name, ['boolean', 'smallint', 'integer', 'bigint', 'decimal', 'real', ...PLAIN_TYPES.keys()]);
    fail('42704', `type "${name}" does not exist`, location, hint);
  }
  if (modifiers.length === 0) return { type };
  if (name === 'varchar' || name === 'bpchar') {
    if (modifiers[0] < 1) fail('22023', `length for type ${name} must be at least 1`, location);
    return { type, maxLength: modifiers[0] };
  }
  if (type !== TIMESTAMP && type !== INTERVAL)
    fail('42601', `type modifier is not allowed for type "${name}"`, location);
  const precision = modifiers[type === INTERVAL ? 1 : 0] ?? 6;
  if (precision < 6) unsupported(`${name} with a precision below 6`, location);
  return type === INTERVAL ? { type, fields: modifiers[0] } : { type };
}

function numericType(modifiers: readonly number[], source: SqlType | undefined, location?: number): SqlType {
  if (modifiers.length === 0) return unconstrainedNumeric(source);
  const [precision, scale = 0] = modifiers;
  if (precision < 1 || precision > 1000 || modifiers.length > 2)
    fail('22023', 'invalid NUMERIC type modifier', location);
  if (scale < 0 || scale > precision) unsupported('a NUMERIC scale outside 0 to its precision', location);
  if (precision > MAX_PRECISION) unsupported(`a NUMERIC precision above ${MAX_PRECISION}`, location);
  return decimal(precision, scale);
}

export function bindCast(expr: Expr, written: TypeName, binding: Binding): Expr {
  const isScaleless = builtInName(written.names) === 'numeric' && !written.typmods;
  return binding.markWrittenCast(expr, castAsWritten(expr, written), isScaleless ? 'scaleless' : undefined);
}

function castAsWritten(expr: Expr, written: TypeName): Expr {
  const { type, maxLength, fields } = resolveType(written, expr.type);
  if (fields !== undefined) return castToIntervalFields(expr, fields);
  const value = castTo(expr, type, 'explicit');
  return maxLength === undefined ? value : resolveCall('left', [value, literal(maxLength, INTEGER)]);
}

/** The finest field is the unit of a number that has none, and anything finer is dropped. */
function castToIntervalFields(expr: Expr, fields: number): Expr {
  const [unit] = INTERVAL_FIELDS.find(([, bit]) => fields & bit) ?? INTERVAL_FIELDS[0];
  let source = expr;
  if (expr.kind === 'literal' && typeof expr.value === 'string') {
    const text = expr.value.trim();
    if (/(^|\s)[+-]?[\d.]+$/.test(text)) {
      const withUnit = `${text.replace(/^([+-]?\d+)\s+(?=[+-]?[\d.]+$)/, '$1 day ')} ${unit}`;
      const value = castTo(literal(withUnit, UNKNOWN), INTERVAL, 'explicit');
      if (/^[+-]?\d+$/.test(text)) return value;
      source = value;
    } else if (fields === MINUTE_TO_SECOND) {
      source = literal(text.replace(/(?<![\d:])\d+:[\d.]+$/, '0:$&'), UNKNOWN);
    }
  }
  const value = castTo(source, INTERVAL, 'explicit');
  return unit === 'second' ? value : resolveCall('date_trunc', [literal(unit, TEXT), value]);
}
