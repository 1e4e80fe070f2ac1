/** What the dialects share, and helpers for their tables of rules. */
import { isInteger, type SqlType, scaleOf, typeName } from '../../../data/types.js';
import type { Call, Expr } from '../../../plan/expr.js';
import type { Fold, FoldRules, Rule, Rules } from '../dialect.js';
import { arithmetic, cast, choose, comparison, infix, invoke, Precedence, Sql } from '../sql.js';

/** The errors that flat SQL raises by itself, where the dialect would go on. */
export const RAISED = {
  tooManyRows: { code: '21000', message: 'more than one row returned by a subquery used as an expression' },
  divisionByZero: { code: '22012', message: 'division by zero' },
  negativeLength: { code: '22011', message: 'negative substring length not allowed' },
  negativeRoot: { code: '2201F', message: 'cannot take square root of a negative number' },
  logarithm: { code: '2201E', message: 'cannot take logarithm of zero or a negative number' },
  outOfRange: { code: '22003', message: 'input is out of range' },
};

export type Fail = (error: { readonly message: string }) => Sql;

/** The same entry for each of the names, which are separated by white space. */
export function each<T>(names: string, entry: (name: string) => T): Record<string, T> {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, entry(name)]));
}

export function named(name: string): Rule {
  return (args) => invoke(name, ...args);
}

/** For a function whose result has another type in the dialect. */
export function retyped(rule: Rule, nameOf: (type: SqlType) => string): Rule {
  return (args, call) => {
    const sql = rule(args, call);
    return sql && cast(sql, nameOf(call.type));
  };
}

export function numberIn(expr: Expr | undefined): number | undefined {
  return expr?.kind === 'literal' && typeof expr.value === 'number' ? expr.value : undefined;
}

export function textIn(expr: Expr | undefined): string | undefined {
  return expr?.kind === 'literal' && typeof expr.value === 'string' ? expr.value : undefined;
}

export function involves({ args, type }: Call, kind: SqlType['kind']): boolean {
  return type.kind === kind || args.some((arg) => arg.type.kind === kind);
}

export function standardTypeName(type: SqlType): string {
  return type.kind === 'unknown' ? 'TEXT' : typeName(type);
}

export const doubleQuoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const singleQuoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export const operator: Rule = ([left, right], { name }) => arithmetic(left, name, right);

export function extract(field: string, source: Sql): Sql {
  return new Sql(`extract(${field} FROM ${source.text})`);
}

/** The entries `extract_year` and so on, for fields that the dialect calls the same. */
export function extractions(fields: string, adapt = (rule: Rule): Rule => rule): Rules {
  const entry = (field: string): [string, Rule] => [`extract_${field}`, adapt(([source]) => extract(field, source))];
  return Object.fromEntries(fields.split(/\s+/).map(entry));
}

export function keyword(word: string): Rule {
  return ([left, right]) => infix(left, word, right);
}

/** Up to this precision DuckDB computes in 64 bits, and overflows instead of widening. */
export const NARROW_DIGITS = 18;

/** Scales both to whole numbers, which doubles hold exactly, so that the quotient is rounded only once. */
export function exactQuotient(operands: readonly Sql[], types: readonly SqlType[]): Sql {
  const scale = Math.max(...types.map(scaleOf));
  const scaled = (value: Sql): Sql => (scale === 0 ? value : arithmetic(value, '*', `1${'0'.repeat(scale)}`));
  const [top, bottom] = operands.map((value, at) => {
    const type = types[at];
    if (type.kind !== 'decimal') return scaled(cast(value, 'DOUBLE'));
    const mayOverflow = type.precision <= NARROW_DIGITS && type.precision + scale > NARROW_DIGITS;
    return cast(scaled(mayOverflow ? cast(value, `DECIMAL(${NARROW_DIGITS + 1},${type.scale})`) : value), 'DOUBLE');
  });
  return arithmetic(top, '/', bottom);
}

/** Characters, classes without names, groups, single quantifiers, and anchors at the ends. */
const PLAIN_PATTERN =
  /^\^?(?:(?:[\w\p{L} ,:;@/.-]|\\[.*+?()]|\[\^?[\w ,.-]+\]|\))(?:[*+?]|\{\d{1,2}(?:,\d{0,2})?\})?|[(|])*\$?$/u;

/** `~` and `~*`, with a constant pattern of the syntax that all regular expressions share. */
export function matching(name: string, quote: (text: string) => string): Rule {
  return ([text], { args }) => {
    const [pattern, flags] = [textIn(args[1]), args.length > 2 ? textIn(args[2]) : ''];
    if (pattern === undefined || !PLAIN_PATTERN.test(pattern) || (flags !== '' && flags !== 'i')) return undefined;
    return invoke(name, text, quote(`(?s${flags})${pattern.replace(/\$$/, '\\z')}`));
  };
}

/** For a dialect in which a start below 1 counts from the end. */
export function substringFromStart(fail: Fail): Rule {
  return ([text, start, count], { args }) => {
    if (args[1].type.kind === 'text') return undefined;
    const isPlainStart = (numberIn(args[1]) ?? 0) >= 1;
    const first = isPlainStart ? start : choose(comparison(start, '<', 1), 1, start);
    if (!count) return invoke('substring', text, first);
    if (isPlainStart && (numberIn(args[2]) ?? -1) >= 0) return invoke('substring', text, start, count);
    const rest = arithmetic(arithmetic(count, '+', start), '-', first);
    const negative = fail(RAISED.negativeLength);
    return invoke(
      'substring',
      text,
      first,
      choose(comparison(count, '<', 0), negative, comparison(rest, '<', 0), 0, rest),
    );
  };
}

/** For a dialect that gives NULL or NaN outside a function's domain. */
export function guarded(isOutside: string, name: string, failure: Sql): Rule {
  return ([value, ...others]) =>
    others.length > 0 ? undefined : choose(`${value} ${isOutside}`, failure, invoke(name, value));
}

/** `date_trunc` of a timestamp, to the units on which all agree. */
export const truncation: Rule = ([, timestamp], { args, type }) => {
  const unit = textIn(args[0])?.toLowerCase() ?? '';
  const isCommon = /^(second|minute|hour|day|week|month|quarter|year)$/.test(unit) && type.kind === 'timestamp';
  return isCommon ? invoke('date_trunc', `'${unit}'`, timestamp) : undefined;
};

/** A month counts as 30 days. */
export const intervalSpan: Rule = ([interval]) => {
  const micros = { year: 31104e9, month: 2592e9, day: 864e8, hour: 36e8, minute: 6e7, microseconds: 1 };
  const parts = Object.entries(micros).map(([field, n]) => `${cast(extract(field, interval), 'DECIMAL(22,0)')} * ${n}`);
  return cast(parts.join(' + '), 'DECIMAL(22,0)');
};

/** Whether every dialect spells all the arguments alike, as text. */
export function areSpelledAlike({ args }: Call): boolean {
  return args.every(({ type }) => type.kind === 'text' || isInteger(type));
}

export const COMMON_FUNCTIONS: Rules = {
  ...each('abs sin cos tan atan atan2 sinh cosh tanh cbrt exp degrees radians pi power', named),
  ...each('lower upper replace repeat md5 ascii greatest least', named),
  '+': operator,
  '-': operator,
  '*': operator,
  '%': operator,
  wide_remainder: ([left, right]) => arithmetic(left, '%', right),
  negate: ([value]) => new Sql(`-${value}`, Precedence.sum),
  not_distinct: ([left, right]) => comparison(left, 'IS NOT DISTINCT FROM', right),
  ...each('|| & |', keyword),
  bit_not: ([value]) => new Sql(`~${value}`, Precedence.comparison),
  random: (args) => (args.length === 0 ? invoke('random') : undefined),
};

export const plainFold = ({ name, args, write }: Fold): Sql => write(name, args);

/** The first argument is the value, which `order` holds. */
export const orderedSet = ({ name, args, order, write }: Fold): Sql =>
  write(name, args.slice(1), { withinGroup: order });

export const COMMON_FOLDS: FoldRules = {
  ...each('count min max sum avg bool_and bool_or bit_and bit_or bit_xor', () => plainFold),
  ...each('row_number rank dense_rank percent_rank cume_dist ntile', () => plainFold),
  ...each('lag lead first_value last_value nth_value', () => plainFold),
  ...each('var_samp variance var_pop stddev_samp stddev stddev_pop covar_samp covar_pop', () => plainFold),
  every: ({ args, write }) => write('bool_and', args),
  // The dialects' own `any_value`, where there is one, may pick a NULL.
  any_value: ({ args, type, write }) => write(type.kind === 'boolean' ? 'bool_and' : 'min', args),
  string_agg: ({ args, order, write }) => write('string_agg', args, { inside: order }),
};
