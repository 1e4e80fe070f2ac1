/** Gives literals their types, and brings expressions to the type that their place needs. */
import { QueryError } from '../../data/errors.js';
import { digitCount, exactBounds, rescale, wholeDigits } from '../../data/exact.js';
import { quoted, raise } from '../../data/failures.js';
import { SPAN_TYPE } from '../../data/interval.js';
import { parseFloating, readDecimal } from '../../data/text-forms/numbers.js';
import { formatValue, parseValue } from '../../data/text-forms.js';
import {
  BIGINT,
  DOUBLE,
  decimal,
  type Exact,
  INEXACT_DECIMAL,
  INTEGER,
  isExactNumber,
  isInexactDecimal,
  isInteger,
  isNumeric,
  MAX_PRECISION,
  type SqlType,
  sameType,
  scaleOf,
  TEXT,
  typeName,
} from '../../data/types.js';
import { CAST_CONTEXTS, type CastContext, cannotCast, castContext } from '../../functions/casts.js';
import { implement } from '../../functions/implement.js';
import { decimalHolding } from '../../functions/overload.js';
import { call, type Expr, type Literal, literal } from '../expr.js';

const NUMERIC_COLUMN = decimal(MAX_PRECISION, 10);
/** `castTo` knows this type by its identity: a literal cast to it keeps the digits with which it is written. */
const NUMERIC_CONVERSION = decimal(MAX_PRECISION, 15);

/** What NUMERIC without a precision means: for a cast of a value of type `source`, or else for a column. */
export function unconstrainedNumeric(source?: SqlType): SqlType {
  if (!source) return NUMERIC_COLUMN;
  return isExactNumber(source) ? decimal(MAX_PRECISION, scaleOf(source)) : NUMERIC_CONVERSION;
}

/** INTEGER, BIGINT or DECIMAL, whichever first holds the number. One with an exponent that none holds is DOUBLE. */
export function numberLiteral(text: string): Literal {
  const exact = decimalLiteral(text);
  if (!exact) return /e/i.test(text) ? literal(parseFloating(text, DOUBLE), INEXACT_DECIMAL) : tooManyDigits(text);
  const value = exact.value as Exact;
  const holds = (type: SqlType): boolean => value >= exactBounds(type)[0] && value <= exactBounds(type)[1];
  const integerType = /[.e]/i.test(text) ? undefined : [INTEGER, BIGINT].find(holds);
  return integerType ? literal(value, integerType) : exact;
}

function tooManyDigits(text: string): never {
  raise('22003', `${quoted(text)} has more than the ${MAX_PRECISION} digits that a DECIMAL holds`);
}

function decimalLiteral(text: string): Literal | undefined {
  const written = readDecimal(text, NUMERIC_CONVERSION);
  const whole = digitCount(written.digits) - written.scale;
  const scale = Math.max(0, written.scale);
  if (Math.max(0, whole) + scale > MAX_PRECISION) return undefined;
  return literal(rescale(written.digits, written.scale, scale), decimalHolding(Math.max(0, whole), scale));
}

/** Gives a quoted literal or NULL the type of its context. A DECIMAL keeps the digits with which it is written. */
export function typedAs(expr: Expr, kind: SqlType['kind']): Expr {
  if (expr.type.kind !== 'unknown') return expr;
  if (kind !== 'decimal') return castTo(expr, { kind }, 'implicit');
  if (expr.kind !== 'literal' || typeof expr.value !== 'string') return castTo(expr, decimal(1, 0), 'implicit');
  return decimalLiteral(expr.value) ?? tooManyDigits(expr.value);
}

export function castTo(expr: Expr, type: SqlType, context: CastContext): Expr {
  const from = expr.type;
  if (sameType(from, type)) return expr;
  const needed = castContext(from.kind, type.kind);
  if (!needed && context === 'explicit') cannotCast(from, type);
  if (!needed || CAST_CONTEXTS.indexOf(needed) > CAST_CONTEXTS.indexOf(context)) {
    const hint = needed && `Write CAST(… AS ${typeName(type)}).`;
    raise('42804', `expected type ${typeName(type)}, but the expression is of type ${typeName(from)}`, hint);
  }
  const source = isInexactDecimal(from) && isInteger(type) ? call('round', [expr, literal(0, INTEGER)], DOUBLE) : expr;
  return (source.kind === 'literal' && castLiteral(source, type)) || call('cast', [source], type);
}

/** A quoted literal must be valid at once. Any other cast that fails is left to fail if it is ever evaluated. */
function castLiteral({ value, type: from }: Literal, type: SqlType): Literal | undefined {
  if (value === null) return literal(null, type);
  const asWritten = (): Literal | undefined =>
    type === NUMERIC_CONVERSION && typeof value === 'string' ? decimalLiteral(value) : undefined;
  if (from.kind === 'unknown') return asWritten() ?? literal(parseValue(formatValue(value, from), type), type);
  try {
    return asWritten() ?? literal(implement({ name: 'cast', argTypes: [from], type }).run(value), type);
  } catch (error) {
    if (error instanceof QueryError) return undefined;
    throw error;
  }
}

/** A literal needs only the digits that it has, whatever its type allows. */
function digitsNeeded(expr: Expr): number {
  if (expr.kind !== 'literal') return wholeDigits(expr.type);
  return Math.max(0, digitCount((expr.value ?? 0) as Exact) - scaleOf(expr.type));
}

/** The type that the values of a CASE, UNION or the like all take. `construct` names it in the error. */
export function commonType(exprs: readonly Expr[], construct: string): SqlType {
  const types = exprs.map(({ type }) => type).filter(({ kind }) => kind !== 'unknown');
  const widest = types.reduce((a, b) => {
    if (castContext(b.kind, a.kind) === 'implicit') return a;
    if (castContext(a.kind, b.kind) === 'implicit') return b;
    return raise('42804', `${construct} types ${typeName(a)} and ${typeName(b)} cannot be matched`);
  }, types[0] ?? TEXT);
  if (widest.kind === 'double') return doubleFrom(types);
  if (widest.kind !== 'decimal') return widest;
  const numbers = exprs.map((expr) => typedAs(expr, 'decimal'));
  const most = (measure: (expr: Expr) => number): number => numbers.reduce((n, expr) => Math.max(n, measure(expr)), 0);
  return decimalHolding(
    most((expr) => (expr.type.kind === 'decimal' ? wholeDigits(expr.type) : digitsNeeded(expr))),
    most(({ type }) => scaleOf(type)),
  );
}

/** The type of a DOUBLE computed from values of these types. It stands for a DECIMAL if it would be one in PostgreSQL. */
export function doubleFrom(types: readonly SqlType[]): SqlType {
  const known = types.filter(({ kind }) => kind !== 'unknown');
  const isDecimal = (type: SqlType): boolean => type.kind === 'decimal' || isInexactDecimal(type);
  return known.some(isDecimal) && known.every((type) => isDecimal(type) || isInteger(type)) ? INEXACT_DECIMAL : DOUBLE;
}

/** Brings exact numbers to the greatest of their scales. */
export function atOneScale(numbers: readonly Expr[]): Expr[] {
  const scale = numbers.reduce((most, { type }) => Math.max(most, scaleOf(type)), 0);
  return numbers.map((expr) =>
    scaleOf(expr.type) === scale ? expr : castTo(expr, decimalHolding(digitsNeeded(expr), scale), 'implicit'),
  );
}

/** An operator between a REAL and a number of another type works in DOUBLE. */
export function mixesReal(operands: readonly Expr[]): boolean {
  const types = operands.map(({ type }) => type);
  return types.length === 2 && types.every(isNumeric) && (types[0].kind === 'real') !== (types[1].kind === 'real');
}

/** Brings values to one representation, in which they can be compared and hashed. */
export function comparable(exprs: readonly Expr[]): Expr[] {
  const type = mixesReal(exprs) ? DOUBLE : commonType(exprs, 'compared');
  if (isExactNumber(type)) return atOneScale(exprs.map((expr) => typedAs(expr, type.kind)));
  const values = exprs.map((expr) => castTo(expr, type, 'implicit'));
  return type.kind === 'interval' ? values.map((value) => call('interval_span', [value], SPAN_TYPE)) : values;
}
