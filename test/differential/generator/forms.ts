/**
 * The forms that expressions take. None can raise an error, whatever its operands are. In braces:
 *
 *   {integer}     an expression of that type      {T}      one of the type being made
 *   {integer#1}   the same one wherever it recurs {U}      one of a type chosen for the whole form
 *   {+|-}         one of these words              {int4}   an integer whose SQL type is not BIGINT
 */
import type { Type } from './values.js';

type Forms = Readonly<Record<Type, readonly string[]>>;

/** Makes an inexact number the same on both sides: rounding errors are far smaller than its distance from a step. */
function stable(form: string): string {
  return `floor(${form} * 100 + 0.3719281)`;
}

export const GENERIC_FORMS = [
  'CASE WHEN {boolean} THEN {T} ELSE {T} END',
  'CASE WHEN {boolean} THEN {T} END',
  'CASE WHEN {boolean} THEN {T} WHEN {boolean} THEN {T} ELSE {T} END',
  'CASE {integer} WHEN {integer} THEN {T} WHEN {0|1|2} THEN {T} END',
  'coalesce({T}, {T})',
  'coalesce({T}, {T}, {T})',
  'nullif({T}, {T})',
  '{greatest|least}({T}, {T})',
];

export const SCALAR_FORMS: Forms = {
  boolean: [
    '({boolean} AND {boolean})',
    '({boolean} OR {boolean})',
    '({boolean} OR {boolean})',
    '({boolean} OR {boolean} AND {boolean})',
    '(NOT {boolean})',
    '({boolean} IS {TRUE|FALSE|UNKNOWN|NOT TRUE|NOT FALSE|NOT UNKNOWN})',
    '({U} IS {NULL|NOT NULL|NOT NULL})',
    '({U} IS {DISTINCT|NOT DISTINCT} FROM {U})',
    '({U} {BETWEEN|NOT BETWEEN|BETWEEN SYMMETRIC} {U} AND {U})',
    '({U} {IN|NOT IN} ({U}, {U}, {U}))',
    '({integer} {IN|NOT IN} ({0|1}, {2|3}, {4|7|NULL}))',
    "({text} {IN|NOT IN} ('a', {'b'|'ab'}, {''|'zz'|NULL}))",
    '(({integer}, {U}) {=|<>|<|>=|IS DISTINCT FROM} ({integer}, {U}))',
    "({text} {LIKE|NOT LIKE|ILIKE} {'a%'|'%b'|'%a%'|'_'|'a_%'|'%'|'%a%b%'|'b'})",
    "({text} {~|!~|~*} {'^a'|'b$'|'ab?a'|'(ab)+'|'^.$'|'[a-c]'})",
    "({text} {IN|NOT IN} ('a', 'ab', 'a7', 'é12', 'c', 'd', 'e', '日本', {''|NULL}))",
    '({bigint} {IN|NOT IN} (1, 2, 5, 6, 7, 8, 9007199254740993, 9223372036854775807, {-9007199254740993|NULL}))',
    'starts_with({text}, {text})',
  ],
  integer: [
    '({integer} {+|-} {integer})',
    '({integer} {+|-} {1|2})',
    '({integer} * {2|-1})',
    '({integer} % 7 * ({integer} % 1000))',
    '({integer} {/|%} {2|3})',
    '({integer} {/|%} nullif({integer}, 0))',
    'CASE WHEN {integer#1} <> 0 THEN {integer} / {integer#1} ELSE {integer} END',
    '(- {integer})',
    'abs({integer})',
    '({bigint} % {3|5|1000})',
    '({decimal} % 100)::integer',
    '({boolean})::integer',
    '{length|octet_length|ascii}({text})',
    'strpos({text}, {text})',
    '(({date} - {date}) % 1000)',
    'extract({year|month|day|dow|doy|quarter|week} FROM {date})::integer',
    'extract({year|day|dow|hour|minute} FROM {timestamp})::integer',
  ],
  bigint: [
    '({integer})::bigint',
    '({bigint} / {2|3|1000})',
    '({bigint} / 2::bigint {+|-} {bigint} / 4)',
    '({bigint} % 3000000000 * ({bigint} % 3000000000))',
    '({bigint} % 9007199254740995 + {integer})',
    '({integer} % 1000 + 9007199254740990)',
  ],
  decimal: [
    '({decimal} {+|-} {decimal})',
    '({decimal} {+|-} {bigint})',
    '({decimal} * ({integer} % 10))',
    '({decimal} * {0.5|1.1|-2})',
    '({decimal} % 100000000 * (1 - {decimal} % 1000))',
    '(- {decimal})',
    '{abs|floor|ceil|round|trunc|sign}({decimal})',
    '{round|trunc}({decimal}, {0|1|-1})',
    '({bigint})::numeric(24,2)',
    '({decimal} % 1000)::numeric(8,1)',
  ],
  double: [
    '({double} {+|-} {double})',
    '({double} {+|*} ({integer} % 10))',
    '({double} {*|/} {2|4})',
    '(- {double})',
    '{abs|floor|ceil|round|trunc}({double})',
    '({integer})::float8',
  ],
  ratio: [
    '({integer} * 1.0 / {2|4})',
    stable('{decimal} % 1000 / nullif({integer}, 0)'),
    stable('sqrt(abs({integer}))'),
    stable('ln(1 + abs({integer}))'),
  ],
  text: [
    '({text} || {text})',
    '(({text})::text || {integer})',
    'concat({text}, {integer}, {text})',
    "concat_ws('-', {text}, {text})",
    '{upper|lower|reverse|btrim|ltrim|rtrim}({text})',
    'substr({text}, {int4} % 4, {0|1|2})',
    'substring({text} FROM {1|2})',
    '{left|right}({text}, {int4} % 4)',
    'replace({text}, {text}, {text})',
    "{lpad|rpad}({text}, {1|3}, 'xy')",
    "split_part({text}, {'b'|'ab'|''|'é'}, {1|2|-1})",
    "{btrim|ltrim|rtrim}({text}, {'ab'|'é1'})",
    "regexp_replace({text}, 'a+', 'c')",
    '({bigint})::text',
    '({date})::text',
    '({boolean})::text',
  ],
  date: ['({date} {+|-} {int4} % 400)', '({timestamp})::date'],
  timestamp: [
    '({timestamp} {+|-} {interval})',
    '({date} {+|-} {interval})',
    '({date})::timestamp',
    "date_trunc({'year'|'month'|'week'|'day'|'hour'}, {timestamp})",
  ],
  interval: ['({interval} {+|-} {interval})', '(- {interval})', '({interval} * 2)', '({timestamp} - {timestamp})'],
};

/** Aggregates that also serve as window functions. `@` stands where FILTER and OVER go. */
export const AGGREGATE_FORMS: Forms = {
  boolean: ['{bool_and|bool_or|every}({boolean})@'],
  integer: ['count(*)@', 'count(*)@', 'count({U})@', 'sum({int4})@', 'sum({int4})@', '{min|max}({integer})@'],
  bigint: ['count(*)@', '{min|max}({bigint})@'],
  decimal: ['sum({decimal})@', 'sum(({bigint})::bigint)@', '{min|max}({decimal})@'],
  double: ['sum({double})@', '{min|max}({double})@'],
  ratio: [
    'avg({int4})@',
    'avg({int4})@',
    'avg({int4})@',
    '{min|max}({ratio})@',
    stable('avg({double})@'),
    stable('avg({decimal} % 1000)@'),
    stable('{stddev_samp|stddev_pop|var_samp|var_pop}({integer} % 100)@'),
    stable('{var_samp|var_pop}(({integer} % 100)::float8)@'),
    stable('{covar_pop|covar_samp}({integer} % 100, {integer} % 100)@'),
  ],
  text: ['{min|max}({text})@'],
  date: ['{min|max}({date})@'],
  timestamp: ['{min|max}({timestamp})@'],
  interval: ['{min|max}({interval})@'],
};

/** Aggregates that see all their values together, and cannot be window functions. */
export const HOLISTIC_FORMS: Partial<Forms> = {
  integer: [
    'count(DISTINCT {U})@',
    'count(DISTINCT {U})@',
    'sum(DISTINCT {int4})@',
    'mode() WITHIN GROUP (ORDER BY {integer})@',
    'percentile_disc({0|0.5|0.75}) WITHIN GROUP (ORDER BY {integer} {ASC|DESC})@',
  ],
  decimal: ['sum(DISTINCT {decimal})@', 'percentile_disc(0.5) WITHIN GROUP (ORDER BY {decimal})@'],
  ratio: ['avg(DISTINCT {int4})@', 'percentile_cont({0.25|0.5|1}) WITHIN GROUP (ORDER BY {integer})@'],
  text: [
    "string_agg({text#1}, ',' ORDER BY {U} {ASC|DESC}, {text#1})@",
    "string_agg(DISTINCT {text#1}, '' ORDER BY {text#1} {ASC|DESC})@",
  ],
};

/** Window functions that give all peers one value. */
export const RANKING_FORMS: Partial<Forms> = {
  integer: ['{rank|dense_rank}()@'],
  ratio: [stable('{percent_rank|cume_dist}()@')],
};

/** Window functions that tell peers apart, and so need a total order. */
export const POSITIONAL_FORMS = [
  '{lag|lead}({T})@',
  '{lag|lead}({T}, {0|2})@',
  '{lag|lead}({T}, 1, {T})@',
  '{first_value|last_value}({T})@',
  'nth_value({T}, 2)@',
];

export const NUMBERING_FORMS = ['row_number()@', 'row_number()@', 'ntile({2|3})@'];
