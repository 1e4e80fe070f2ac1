/** PostgreSQL 14 and later. Its functions are this engine's, but for DECIMAL quotients and the order of text. */
import { isExactNumber, isFloat, isInteger, type SqlType } from '../../../data/types.js';
import type { Dialect, Fold, FoldRule, Rule } from '../dialect.js';
import { TOO_MANY_ROWS } from '../plain-joins.js';
import { arithmetic, cast, comparison, infix, invoke, Precedence, Sql } from '../sql.js';
import {
  COMMON_FOLDS,
  COMMON_FUNCTIONS,
  doubleQuoted,
  each,
  extractions,
  intervalSpan,
  keyword,
  named,
  operator,
  orderedSet,
  plainFold,
  retyped,
  singleQuoted,
  standardTypeName,
} from './common.js';

const SAME_FUNCTIONS = `sqrt ln cot asin acos asinh acosh atanh sind cosd tand cotd asind acosd atand atan2d floor ceil sign
  div gcd lcm factorial width_bucket to_hex length octet_length bit_length strpos starts_with chr substring left right
  split_part ltrim rtrim btrim overlay lpad rpad translate reverse concat concat_ws format quote_ident quote_literal
  quote_nullable like_escape similar_to_escape regexp_like regexp_count regexp_instr regexp_substr regexp_replace
  num_nulls num_nonnulls date_part date_trunc date_bin age justify_days justify_hours justify_interval make_date
  make_timestamp make_interval isfinite to_char to_date generate_series string_to_table regexp_split_to_table`;

const FIELDS = `day dow isodow doy week month quarter year isoyear decade century millennium microsecond millisecond second
  minute hour epoch`;

function typeName(type: SqlType): string {
  return type.kind === 'double' ? 'DOUBLE PRECISION' : standardTypeName(type);
}

const asDouble = (value: Sql): Sql => cast(value, 'DOUBLE PRECISION');
const asNumeric = (value: Sql): Sql => cast(value, 'NUMERIC');
const collated = (text: Sql, collation: string): Sql => new Sql(`${text} COLLATE "${collation}"`, Precedence.product);

/** For what PostgreSQL has only for NUMERIC. */
const throughNumeric =
  (rule: Rule): Rule =>
  (args, call) => {
    const numbers = args.map((arg, at) => (isFloat(call.args[at].type) ? asNumeric(arg) : arg));
    return retyped(rule, typeName)(numbers, call);
  };

const withOneArgument =
  (name: string): Rule =>
  (args, call) =>
    (args.length === 1 ? named(name) : throughNumeric(named(name)))(args, call);

/**
 * A result keeps the collation of its arguments. Under "C" only ASCII letters have a case, and it clashes with the
 * collation of a column. So every operand of a comparison gets "C", and a text that comes out of one loses it again.
 */
const inByteOrder = (text: Sql): Sql => collated(text, 'C');
const inLocale = (text: Sql): Sql => collated(text, 'default');

const extreme: Rule = (args, { name, type }) =>
  type.kind === 'text' ? inLocale(invoke(name, ...args.map(inByteOrder))) : invoke(name, ...args);

const comparingFold =
  (rule: FoldRule): FoldRule =>
  (fold) => {
    const sql = rule(fold);
    return sql && fold.type.kind === 'text' ? inLocale(sql) : sql;
  };

/** IS NOT DISTINCT FROM would join by nested loops. Arrays take NULL for equal to NULL too, and can be hashed. */
const notDistinct: Rule = (args, call) => {
  const [{ type }, other] = call.args;
  if (call.args.some(({ kind }) => kind === 'literal')) return COMMON_FUNCTIONS.not_distinct(args, call);
  const common = type.kind === 'text' ? 'TEXT' : isInteger(type) && isInteger(other.type) ? 'BIGINT' : 'NUMERIC';
  const isAlike = type.kind === other.type.kind && type.kind !== 'text';
  const [left, right] = args.map((arg) => `ARRAY[${(isAlike ? arg : cast(arg, common)).text}]`);
  return comparison(left, '=', right);
};

function castFold(fold: Fold): Sql {
  return fold.type.kind === 'double' && isExactNumber(fold.exprs[0].type) ? asDouble(plainFold(fold)) : plainFold(fold);
}

export const POSTGRES: Dialect = {
  title: 'PostgreSQL',
  joins: {},
  hasGeneralFullJoin: false,
  hasWindowFilter: true,
  recursion: { distinct: true, anyShape: false },
  quoteName: doubleQuoted,
  quoteText: (text) => (text.includes('\\') ? `E${singleQuoted(text.replaceAll('\\', '\\\\'))}` : singleQuoted(text)),
  typeName,
  inByteOrder,
  inLocale,
  functions: {
    ...COMMON_FUNCTIONS,
    ...each(SAME_FUNCTIONS, named),
    ...each('round trunc log', withOneArgument),
    ...each('greatest least', () => extreme),
    ...each(
      'lower upper initcap',
      (name): Rule =>
        ([text]) =>
          invoke(name, inLocale(text)),
    ),
    ...each('like checked_like', () => keyword('LIKE')),
    ...each(
      'ilike checked_ilike',
      (): Rule =>
        ([text, pattern]) =>
          infix(inLocale(text), 'ILIKE', pattern),
    ),
    ...each('# << >>', keyword),
    ...extractions(FIELDS),
    cast: ([value], { type }) => cast(value, typeName(type)),
    '/': ([left, right], { type, args }) => {
      const quotient = arithmetic(left, '/', right);
      return isFloat(type) && isExactNumber(args[0].type) ? asDouble(quotient) : quotient;
    },
    '%': (args, call) => (isFloat(call.type) ? throughNumeric(operator) : operator)(args, call),
    not_distinct: notDistinct,
    interval_span: intervalSpan,
    overlaps: ([a, b, c, d]) => infix(`(${a}, ${b})`, 'OVERLAPS', `(${c}, ${d})`),
    // random() keeps the subquery out of parallel plans, which would run it before it is needed.
    [TOO_MANY_ROWS]: (_, { type }) =>
      new Sql(`(SELECT ${cast('NULL', typeName(type))} FROM (VALUES (random()), (random())) AS too_many_rows)`),
  },
  folds: {
    ...COMMON_FOLDS,
    ...each('avg var_samp variance var_pop stddev_samp stddev stddev_pop', () => castFold),
    ...each(
      'corr regr_slope regr_intercept regr_r2 regr_avgx regr_avgy regr_sxx regr_syy regr_sxy regr_count',
      () => plainFold,
    ),
    ...each('min max string_agg', (name) => comparingFold(COMMON_FOLDS[name])),
    ...each('percentile_cont percentile_disc mode', () => comparingFold(orderedSet)),
    sum: (fold) =>
      fold.type.kind === fold.exprs[0].type.kind && isInteger(fold.type)
        ? cast(plainFold(fold), 'BIGINT')
        : plainFold(fold),
  },
};
