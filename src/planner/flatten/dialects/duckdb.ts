/** DuckDB 1.4 and later. It divides integers as floats, and by zero without an error, so division is spelled out. */
import { decimal, isExactNumber, isInteger, MAX_PRECISION, scaleOf } from '../../../data/types.js';
import type { Call } from '../../../plan/expr.js';
import type { Dialect, Fold, Rule } from '../dialect.js';
import { TOO_MANY_ROWS } from '../plain-joins.js';
import { arithmetic, cast, choose, comparison, connect, infix, invoke, Sql } from '../sql.js';
import {
  areSpelledAlike,
  COMMON_FOLDS,
  COMMON_FUNCTIONS,
  doubleQuoted,
  each,
  exactQuotient,
  extract,
  extractions,
  type Fail,
  intervalSpan,
  involves,
  matching,
  NARROW_DIGITS,
  named,
  numberIn,
  operator,
  orderedSet,
  plainFold,
  RAISED,
  retyped,
  singleQuoted,
  substringFromStart,
  textIn,
  truncation,
  standardTypeName as typeName,
} from './common.js';
import { casting, type NumberForms, rounding } from './rounding.js';

const NUMBERS: NumberForms = {
  typeName,
  digits: (value, count) => invoke('printf', `'%.${count}g'`, value),
  roundHalfEven: (value) => invoke('round_even', value, 0),
  truncate: (value, places) => (places === undefined ? invoke('trunc', value) : invoke('trunc', value, places)),
};

const fail: Fail = ({ message }) => invoke('error', singleQuoted(message));
const typed = (rule: Rule): Rule => retyped(rule, typeName);

function divisor([top, bottom]: readonly Sql[], { args }: Call): Sql {
  if (numberIn(args[1])) return bottom;
  const isZero = connect('and', [comparison(bottom, '=', 0), comparison(top, 'IS NOT', 'NULL')]);
  return choose(isZero, fail(RAISED.divisionByZero), bottom);
}

const divide: Rule = (args, call) => {
  if (involves(call, 'interval')) return undefined;
  const [top, bottom] = [args[0], divisor(args, call)];
  if (isInteger(call.type)) return arithmetic(top, '//', bottom);
  const types = call.args.map(({ type }) => type);
  return types.every(isExactNumber) ? exactQuotient([top, bottom], types) : arithmetic(top, '/', bottom);
};

const widening: Rule = (args, call) => {
  const { name, type } = call;
  if (name === '*' && involves(call, 'interval')) return undefined;
  if (name === '-' && call.args[1].type.kind === 'date') return typed(operator)(args, call);
  const isWide = (of: Call['type']): boolean => of.kind === 'decimal' && of.precision > NARROW_DIGITS;
  if (!isWide(type) || call.args.some((arg) => arg.kind !== 'literal' && isWide(arg.type))) return operator(args, call);
  const wide = decimal(NARROW_DIGITS + 1, scaleOf(call.args[0].type));
  return arithmetic(
    cast(args[0], typeName(isWide(call.args[0].type) ? decimal(MAX_PRECISION, wide.scale) : wide)),
    name,
    args[1],
  );
};

const like =
  (keyword: string): Rule =>
  ([text, pattern], { args }) =>
    infix(text, keyword, textIn(args[1])?.includes('\\') === false ? pattern : `${pattern} ESCAPE '\\'`);

/** Left to itself, DuckDB trims every kind of space. */
const trim =
  (name: string): Rule =>
  ([text, characters = new Sql("' '")]) =>
    invoke(name, text, characters);

const pad: Rule = ([text, length, fill = new Sql("' '")], { name, args }) =>
  args.length < 3 || textIn(args[2]) ? invoke(name, text, length, fill) : undefined;

export const DUCKDB: Dialect = {
  title: 'DuckDB',
  joins: { semi: 'SEMI JOIN', anti: 'ANTI JOIN' },
  hasGeneralFullJoin: true,
  hasWindowFilter: true,
  recursion: { distinct: true, anyShape: true },
  quoteName: doubleQuoted,
  quoteText: singleQuoted,
  typeName,
  inByteOrder: (text) => text,
  functions: {
    ...COMMON_FUNCTIONS,
    ...each('sqrt ln asin acos floor ceil starts_with chr left right translate make_date', named),
    ...each('length strpos bit_length sign', (name) => typed(named(name))),
    ...each('+ - *', () => widening),
    ...each('% wide_remainder', (): Rule => (args, call) => arithmetic(args[0], '%', divisor(args, call))),
    ...each('like checked_like', () => like('LIKE')),
    ...each('ilike checked_ilike', () => like('ILIKE')),
    ...each('lpad rpad', () => pad),
    ...extractions('year quarter month week day doy dow isodow isoyear hour minute', typed),
    extract_second: typed(([source]) => arithmetic(extract('microseconds', source), '*', '0.000001')),
    '/': divide,
    cast: casting(NUMBERS),
    round: rounding(NUMBERS, 'round'),
    trunc: rounding(NUMBERS, 'trunc'),
    log: (args) => (args.length === 1 ? invoke('log10', ...args) : undefined),
    regexp_like: matching('regexp_matches', singleQuoted),
    btrim: trim('trim'),
    ...each('ltrim rtrim', trim),
    octet_length: typed(named('strlen')),
    substring: substringFromStart(fail),
    split_part: (args, call) =>
      textIn(call.args[1]) && numberIn(call.args[2]) ? invoke('split_part', ...args) : undefined,
    ...each(
      'concat concat_ws',
      (name): Rule =>
        (args, call) =>
          areSpelledAlike(call) ? invoke(name, ...args) : undefined,
    ),
    date_trunc: typed(truncation),
    interval_span: intervalSpan,
    generate_series: (args, { type, args: exprs }) => {
      const hasStep = exprs.length === 2 || numberIn(exprs[2]) !== 0;
      return type.kind !== 'decimal' && hasStep ? invoke('unnest', invoke('generate_series', ...args)) : undefined;
    },
    [TOO_MANY_ROWS]: () => fail(RAISED.tooManyRows),
  },
  folds: {
    ...COMMON_FOLDS,
    sum: (fold) => {
      const { type, exprs } = fold;
      if (type.kind === 'interval') return undefined;
      return isInteger(exprs[0].type) || type.kind === 'real' ? cast(plainFold(fold), typeName(type)) : plainFold(fold);
    },
    avg: (fold) => (fold.type.kind === 'double' ? plainFold(fold) : undefined),
    ...each('ntile regr_count', () => (fold: Fold) => cast(plainFold(fold), typeName(fold.type))),
    ...each('regr_avgx regr_avgy regr_sxx regr_syy regr_sxy', () => plainFold),
    string_agg: (fold) => (textIn(fold.exprs[1]) === undefined ? undefined : COMMON_FOLDS.string_agg(fold)),
    percentile_disc: (fold) =>
      fold.exprs[1].kind === 'literal' && !fold.order.includes(' DESC') ? orderedSet(fold) : undefined,
    percentile_cont: (fold) =>
      fold.type.kind === 'double' && fold.exprs[1].kind === 'literal' ? orderedSet(fold) : undefined,
  },
};
