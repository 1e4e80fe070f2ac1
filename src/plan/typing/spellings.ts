/** Calls that resolve to something other than the table's entry of the same name. */
import { QueryError } from '../../data/errors.js';
import { wholeDigits } from '../../data/exact.js';
import {
  DOUBLE,
  decimal,
  INTEGER,
  isExactNumber,
  isInexactDecimal,
  isInteger,
  isNumeric,
  MAX_PRECISION,
  scaleOf,
  TEXT,
} from '../../data/types.js';
import { fieldNamed } from '../../functions/scalar/date-fields.js';
import { type Call, type Comparison, call, compare, type Expr, isCall, literal, not } from '../expr.js';
import { castTo, commonType, comparable, mixesReal, typedAs } from './coerce.js';
import { noSuchCall } from './written-call.js';

/** Returns undefined to leave the call to the table. */
type Rewrite = (args: readonly Expr[], fromTable: (name: string, args: readonly Expr[]) => Call) => Expr | undefined;

export const ALIASES: ReadonlyMap<string, string> = new Map([
  ['prefix -', 'negate'],
  ['prefix +', 'unary_plus'],
  ['prefix @', 'abs'],
  ['prefix |/', 'sqrt'],
  ['prefix ||/', 'cbrt'],
  ['prefix ~', 'bit_not'],
  ['!=', '<>'],
  ['^', 'power'],
  ['^@', 'starts_with'],
  ['~~', 'like'],
  ['~~*', 'ilike'],
  ['~', 'regexp_like'],
  ['mod', '%'],
  ['pow', 'power'],
  ['ceiling', 'ceil'],
  ['log10', 'log'],
  ['char_length', 'length'],
  ['character_length', 'length'],
  ['position', 'strpos'],
]);

function comparison(operator: Comparison): Rewrite {
  return (args) => {
    if (args.length !== 2) return undefined;
    try {
      const [left, right] = comparable(args);
      return compare(operator, left, right);
    } catch (error) {
      if (error instanceof QueryError && error.code === '42804') noSuchCall(operator, args);
      throw error;
    }
  };
}

function arithmetic(operator: string): Rewrite {
  return (args, fromTable) =>
    mixesReal(args)
      ? fromTable(
          operator,
          args.map((arg) => castTo(arg, DOUBLE, 'implicit')),
        )
      : undefined;
}

const remainder: Rewrite = (args, fromTable) => {
  const types = args.map(({ type }) => type);
  if (types.length !== 2 || !types.every(isExactNumber)) return undefined;
  const digits = Math.max(...types.map(wholeDigits)) + Math.max(...types.map(scaleOf));
  return digits > MAX_PRECISION ? fromTable('wide_remainder', args) : undefined;
};

function extreme(name: string): Rewrite {
  return (args) => {
    const type = commonType(args, name.toUpperCase());
    return call(
      name,
      args.map((arg) => castTo(arg, type, 'implicit')),
      type,
    );
  };
}

/** An integer that is rounded to some places is a DECIMAL, though DOUBLE is the type that it would rather take. */
function toPlaces(name: string): Rewrite {
  return ([value, ...places], fromTable) => {
    if (places.length !== 1) return undefined;
    const asDecimal = isInteger(value.type) && castTo(value, decimal(wholeDigits(value.type), 0), 'implicit');
    return fromTable(name, [asDecimal || typedAs(value, 'decimal'), ...places]);
  };
}

/** Only the form with places takes halves away from zero. */
const round: Rewrite = (args, fromTable) => {
  const places = args.length === 1 && isInexactDecimal(args[0].type) ? [literal(0, INTEGER)] : [];
  return toPlaces('round')([...args, ...places], fromTable);
};

const concatenation: Rewrite = (args, fromTable) => {
  if (!args.some(({ type }) => type.kind === 'text' || type.kind === 'unknown')) return undefined;
  return fromTable(
    '||',
    args.map((arg) => castTo(arg, TEXT, 'explicit')),
  );
};

function mayEndInEscape(pattern: Expr): boolean {
  if (isCall(pattern, '||')) return mayEndInEscape(pattern.args[1]);
  return pattern.kind !== 'literal' || /^$|\\$/.test(String(pattern.value));
}

function like(name: 'like' | 'ilike'): Rewrite {
  return (args, fromTable) => fromTable(args.length === 2 && mayEndInEscape(args[1]) ? `checked_${name}` : name, args);
}

function negated(rewrite: Rewrite): Rewrite {
  return (args, fromTable) => not(rewrite(args, fromTable) as Expr);
}

const matchesAnyCase: Rewrite = (args, fromTable) => fromTable('regexp_like', [...args, literal('i', TEXT)]);

/** Each field has an entry of its own, with a type that fits it. */
const extract: Rewrite = (args, fromTable) => {
  const [field, source] = args;
  if (args.length !== 2 || field.kind !== 'literal' || typeof field.value !== 'string') return undefined;
  const { kind } = source.type;
  if (kind !== 'date' && kind !== 'timestamp' && kind !== 'interval') return undefined;
  return fromTable(`extract_${fieldNamed(field.value, kind)}`, [source]);
};

/** Spares a field that is a literal its look-up for each row. Here a DATE has the time fields too. */
const datePart: Rewrite = (args, fromTable) => {
  const general = fromTable('date_part', args);
  const field = extract(general.args, fromTable);
  return field ? castTo(field, DOUBLE, 'implicit') : general;
};

/** A period may be given by its start and its length. */
const overlaps: Rewrite = (args, fromTable) =>
  fromTable(
    'overlaps',
    args.map((arg, i) => (i % 2 === 1 && arg.type.kind === 'interval' ? fromTable('+', [args[i - 1], arg]) : arg)),
  );

const REWRITES_BY_NAME: Record<string, Rewrite> = {
  ...Object.fromEntries((['=', '<>', '<', '<=', '>', '>='] as const).map((name) => [name, comparison(name)])),
  ...Object.fromEntries(['+', '-', '*', '/'].map((name) => [name, arithmetic(name)])),
  '%': remainder,
  '||': concatenation,
  '!~~': negated(like('like')),
  like: like('like'),
  ilike: like('ilike'),
  '!~~*': negated(like('ilike')),
  '!~': (args, fromTable) => not(fromTable('regexp_like', args)),
  '~*': matchesAnyCase,
  '!~*': negated(matchesAnyCase),
  unary_plus: (args) => args.map((arg) => typedAs(arg, 'double')).find(({ type }) => isNumeric(type)),
  greatest: extreme('greatest'),
  least: extreme('least'),
  round,
  trunc: toPlaces('trunc'),
  substr: (args, fromTable) =>
    fromTable(
      'substring',
      args.map((arg, i) => typedAs(arg, i === 0 ? 'text' : 'integer')),
    ),
  extract,
  date_part: datePart,
  overlaps,
};

export const REWRITES: ReadonlyMap<string, Rewrite> = new Map(Object.entries(REWRITES_BY_NAME));
