/** Spark 4, under the settings of `SPARK_SETTINGS`. It has no type that holds months, days and time together. */
import { unpackInterval } from '../../../data/interval.js';
import { formatValue } from '../../../data/text-forms.js';
import {
  BIGINT,
  decimal,
  type Exact,
  isExactNumber,
  isInteger,
  MAX_PRECISION,
  type SqlType,
  scaleOf,
} from '../../../data/types.js';
import type { Call } from '../../../plan/expr.js';
import type { SortKey, WindowCall } from '../../../plan/nodes.js';
import type { Dialect, Fold, Rule } from '../dialect.js';
import { TOO_MANY_ROWS } from '../plain-joins.js';
import { arithmetic, cast, choose, comparison, invoke, refuse, Sql } from '../sql.js';
import {
  areSpelledAlike,
  COMMON_FOLDS,
  COMMON_FUNCTIONS,
  each,
  exactQuotient,
  extract,
  extractions,
  type Fail,
  guarded,
  keyword,
  matching,
  named,
  numberIn,
  operator,
  orderedSet,
  plainFold,
  RAISED,
  retyped,
  standardTypeName,
  substringFromStart,
  textIn,
  truncation,
} from './common.js';
import { casting, type NumberForms, rounding } from './rounding.js';

/** Overflow and division by zero raise errors, no DECIMAL loses digits, and no timestamp moves. */
export const SPARK_SETTINGS = {
  'spark.sql.ansi.enabled': 'true',
  'spark.sql.decimalOperations.allowPrecisionLoss': 'false',
  'spark.sql.session.timeZone': 'UTC',
};

const TYPE_NAMES: Partial<Record<SqlType['kind'], string>> = {
  text: 'STRING',
  unknown: 'STRING',
  timestamp: 'TIMESTAMP_NTZ',
};

function typeName(type: SqlType): string {
  if (type.kind === 'interval') refuse('an INTERVAL, other than a constant that is added to a date or timestamp,');
  return TYPE_NAMES[type.kind] ?? standardTypeName(type);
}

/** Spark fills in `${…}` before it parses a statement. */
function quoteText(text: string): string {
  return `'${text.replace(/['\\]|(?<=\$)\{/g, '\\$&')}'`;
}

function quoteName(name: string): string {
  if (name.includes('${')) refuse(`the name "${name}"`);
  return `\`${name.replaceAll('`', '``')}\``;
}

const towardZero = (value: Sql, floor: Sql, ceiling: Sql): Sql => choose(comparison(value, '<', 0), ceiling, floor);

/** Spark's own `floor` and `ceil` of a DOUBLE give a BIGINT. */
function wholeDouble(value: Sql, direction: '<' | '>'): Sql {
  const nearest = invoke('rint', value);
  return choose(comparison(value, direction, nearest), arithmetic(nearest, direction === '<' ? '-' : '+', 1), nearest);
}

const NUMBERS: NumberForms = {
  typeName,
  digits: (value, count) =>
    choose(comparison(value, 'IS', 'NULL'), 'NULL', invoke('format_string', `'%.${count - 1}e'`, value)),
  roundHalfEven: (value) => invoke('rint', value),
  truncate: (value, places) =>
    places === undefined
      ? towardZero(value, wholeDouble(value, '<'), wholeDouble(value, '>'))
      : towardZero(value, invoke('floor', value, places), invoke('ceil', value, places)),
};

const fail: Fail = ({ message }) => invoke('raise_error', quoteText(message));
const typed = (rule: Rule): Rule => retyped(rule, typeName);

const divide: Rule = ([top, bottom], call) => {
  if (isInteger(call.type) || call.type.kind === 'real') {
    return cast(arithmetic(top, isInteger(call.type) ? 'DIV' : '/', bottom), typeName(call.type));
  }
  const types = call.args.map(({ type }) => type);
  return types.every(isExactNumber) ? exactQuotient([top, bottom], types) : arithmetic(top, '/', bottom);
};

const subtract: Rule = (args, call) => {
  if (call.type.kind === 'interval') return undefined;
  return call.args[1].type.kind === 'date' ? invoke('datediff', ...args) : operator(args, call);
};

const whole =
  (direction: '<' | '>'): Rule =>
  ([value], { name, type }) =>
    type.kind === 'double' ? wholeDouble(value, direction) : invoke(name, value);

const trim =
  (side: string): Rule =>
  ([text, characters = new Sql("' '")]) =>
    new Sql(`trim(${side} ${characters} FROM ${text.text})`);

const ifCountIsPlain = (args: readonly Sql[], { name, args: exprs }: Call): Sql | undefined =>
  (numberIn(exprs[1]) ?? -1) >= 0 ? invoke(name, ...args) : undefined;

/** `sequence` raises an error, or turns round, where the series is empty. */
const series: Rule = ([start, stop], { args, type }) => {
  const step = args.length === 2 ? 1 : numberIn(args[2]);
  if (!isInteger(type) || !step) return undefined;
  const values = invoke('sequence', start, stop, cast(step, typeName(type)));
  return invoke('explode', choose(comparison(start, step > 0 ? '<=' : '>=', stop), values, 'NULL'));
};

/** A sum of BIGINTs would overflow in 64 bits. */
function sum({ args: [value], exprs: [{ type }], write }: Fold): Sql {
  return write('sum', [type.kind === 'bigint' ? cast(value, 'DECIMAL(28,0)') : value]);
}

/** Spark's own average of DECIMALs keeps only four more digits. */
function average(fold: Fold): Sql {
  const [{ type }] = fold.exprs;
  if (!isExactNumber(type)) return plainFold(fold);
  return exactQuotient([sum(fold), fold.write('count', fold.args)], [decimal(MAX_PRECISION, scaleOf(type)), BIGINT]);
}

function timeOffset(packed: Exact): Sql {
  const { months, days, micros } = unpackInterval(packed);
  return invoke('make_interval', 0, months, 0, days, 0, 0, formatValue(micros, decimal(18, 6)));
}

function lacksForWindow({ name, args, frame }: WindowCall, orderBy: readonly SortKey[]): string | undefined {
  if (frame.unit === 'groups') return 'a GROUPS frame';
  if (frame.exclude !== 'none') return 'EXCLUDE in a frame';
  const offsets = [frame.start, frame.end].flatMap((edge) => ('offset' in edge ? [edge.offset] : []));
  if (offsets.some((offset) => !((numberIn(offset) ?? -1) >= 0))) return 'a frame offset that is not a plain number';
  if (frame.unit === 'range' && offsets.length > 0 && !isInteger(orderBy[0].expr.type)) {
    return 'a RANGE offset along anything but an integer';
  }
  const count = name === 'ntile' ? args[0] : /^(lag|lead|nth_value)$/.test(name) ? args[1] : undefined;
  return count && numberIn(count) === undefined ? `${name} with a count that is not a constant` : undefined;
}

export const SPARK: Dialect = {
  title: 'Spark SQL',
  joins: { semi: 'LEFT SEMI JOIN', anti: 'LEFT ANTI JOIN' },
  hasGeneralFullJoin: true,
  hasWindowFilter: false,
  recursion: { distinct: false, anyShape: false },
  quoteName,
  quoteText,
  typeName,
  inByteOrder: (text) => text,
  lacksForWindow,
  timeOffset,
  functions: {
    ...COMMON_FUNCTIONS,
    ...each('length octet_length bit_length btrim translate reverse make_date', named),
    ...each(
      'greatest least',
      (name): Rule =>
        (args) =>
          args.length === 1 ? args[0] : invoke(name, ...args),
    ),
    ...each('like checked_like', () => keyword('LIKE')),
    ...each('ilike checked_ilike', () => keyword('ILIKE')),
    ...each('left right lpad rpad', () => ifCountIsPlain),
    ...each('asin acos', (name) => guarded('NOT BETWEEN -1 AND 1', name, fail(RAISED.outOfRange))),
    ...extractions('year quarter month week day doy hour minute second', typed),
    extract_isodow: typed(([source]) => extract('dow_iso', source)),
    extract_isoyear: typed(([source]) => extract('yearofweek', source)),
    extract_dow: typed(([source]) => arithmetic(invoke('dayofweek', source), '-', 1)),
    '-': subtract,
    '/': divide,
    cast: casting(NUMBERS),
    round: rounding(NUMBERS, 'round'),
    trunc: rounding(NUMBERS, 'trunc'),
    floor: whole('<'),
    ceil: whole('>'),
    sign: typed(named('sign')),
    sqrt: guarded('< 0', 'sqrt', fail(RAISED.negativeRoot)),
    ln: guarded('<= 0', 'ln', fail(RAISED.logarithm)),
    log: guarded('<= 0', 'log10', fail(RAISED.logarithm)),
    regexp_like: matching('regexp_like', (pattern) => quoteText(`(?u)${pattern}`)),
    strpos: named('instr'),
    starts_with: named('startswith'),
    ltrim: trim('LEADING'),
    rtrim: trim('TRAILING'),
    substring: substringFromStart(fail),
    split_part: (args, call) => (textIn(call.args[1]) ? invoke('split_part', ...args) : undefined),
    concat: (args, call) =>
      areSpelledAlike(call) ? invoke('concat_ws', "''", ...args.map((arg) => cast(arg, 'STRING'))) : undefined,
    concat_ws: (args, call) =>
      areSpelledAlike(call) ? invoke('concat_ws', ...args.map((arg) => cast(arg, 'STRING'))) : undefined,
    date_trunc: typed(truncation),
    generate_series: series,
    [TOO_MANY_ROWS]: () => fail(RAISED.tooManyRows),
  },
  folds: {
    ...COMMON_FOLDS,
    ...each('row_number rank dense_rank', () => (fold: Fold) => cast(plainFold(fold), 'BIGINT')),
    sum: (fold) =>
      fold.type.kind === 'decimal' || fold.type.kind === 'double' ? sum(fold) : cast(sum(fold), typeName(fold.type)),
    avg: average,
    string_agg: ({ args, exprs, order, write }) =>
      textIn(exprs[1]) === undefined ? undefined : write('listagg', args, { withinGroup: order }),
    percentile_cont: (fold) => (fold.exprs[1].kind === 'literal' ? orderedSet(fold) : undefined),
  },
};
