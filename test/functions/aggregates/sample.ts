/** Small random tables, held both here and in PostgreSQL. */
import fc from 'fast-check';
import { expect } from 'vitest';
import { parseValue } from '../../../src/data/text-forms.js';
import * as types from '../../../src/data/types.js';
import { newColumn } from '../../../src/plan/expr.js';

const oneOf = (...texts: string[]) => fc.constantFrom(...texts);
const whole = (min: number, max: number) => fc.integer({ min, max }).map(String);
const steps = (size: number) => fc.integer({ min: -40, max: 40 }).map((count) => String(count / size));

const COLUMNS = {
  part: { type: types.INTEGER, texts: oneOf('1', '1', '1', '1', '2') },
  small: { type: types.INTEGER, texts: whole(-5, 9) },
  nth: { type: types.INTEGER, texts: whole(1, 4) },
  big: { type: types.BIGINT, texts: fc.oneof(whole(-9, 9), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String)) },
  price: { type: types.decimal(12, 2), texts: fc.oneof(steps(20), oneOf('900000.01', '-700000.5')) },
  ratio: { type: types.DOUBLE, texts: steps(8) },
  single: { type: types.REAL, texts: steps(4) },
  odd: { type: types.DOUBLE, texts: fc.oneof(steps(2), steps(4), oneOf('NaN', 'Infinity', '-Infinity')) },
  word: { type: types.TEXT, texts: oneOf('', 'a', 'ab', 'b', 'Z', 'é', ', ') },
  flag: { type: types.BOOLEAN, texts: oneOf('true', 'false') },
  born: { type: types.DATE, texts: oneOf('2020-01-30', '2020-01-31', '2020-02-01', '2020-02-29', '2020-03-31') },
  seen: {
    type: types.TIMESTAMP,
    texts: oneOf('2020-01-30 23:00', '2020-01-31 01:00', '2020-02-29 12:00', '2020-03-01', '2400-01-01 00:00:01'),
  },
  wait: { type: types.INTERVAL, texts: oneOf('1 day', '25 hours', '1 month', '-3 days 5 minutes', '1.5 seconds') },
};

export const NAMES = Object.keys(COLUMNS);
export const typeOf = (name: string) => COLUMNS[name].type;
export const columnOf = (name: string) => newColumn(name, typeOf(name));

const row = fc.record(Object.fromEntries(NAMES.map((name) => [name, fc.option(COLUMNS[name].texts, { freq: 7 })])));

export function sampleTables(seed: number, sizes: number[]) {
  return sizes.map((numRuns, at) => fc.sample(row, { seed: seed + at, numRuns, unbiased: true }));
}

export function valuesOf(table, name: string) {
  return table.map((texts) => (texts[name] === null ? null : parseValue(texts[name], typeOf(name))));
}

/** Makes the table `sample`, whose column `id` numbers the rows. */
export async function load(postgres, table) {
  const sqlType = (name) => types.typeName(typeOf(name)).replace('DOUBLE', 'FLOAT8');
  const quote = (text) => (text === null ? 'NULL' : `'${text}'`);
  const inserts = table.map(
    (texts, id) => `INSERT INTO sample VALUES (${id}, ${NAMES.map((name) => quote(texts[name]))});`,
  );
  await postgres.exec(`
    DROP TABLE IF EXISTS sample;
    CREATE TABLE sample (id int, ${NAMES.map((name) => `${name} ${sqlType(name)}`)});
    ${inserts.join('')}`);
}

/** `text` is PostgreSQL's answer. Floats may differ by rounding. */
export function expectAnswer(actual, text, type, sql: string) {
  const expected = text === null ? null : parseValue(text, type);
  if (actual === expected) return;
  if (types.isFloat(type) && Number.isFinite(expected) && Number.isFinite(actual)) {
    const error = Math.abs(actual - Number(expected)) / Math.max(1, Math.abs(Number(expected)));
    expect(error, `${sql}: ${actual} for ${expected}`).toBeLessThan(1e-9);
  } else expect(actual, sql).toBe(expected);
}

const each = (functions: string, argumentLists: string[]) =>
  functions
    .split(' ')
    .flatMap((name) => argumentLists.map((list) => ({ name, args: list.split(' ').filter(Boolean) })));

const NUMBERS = ['small', 'big', 'price', 'ratio', 'single', 'odd'];

/** Calls whose arguments need no cast. */
export const AGGREGATE_CALLS = [
  ...each('count', ['', 'small', 'word', 'odd', 'wait']),
  ...each('sum avg', [...NUMBERS, 'wait']),
  ...each('min max', [...NUMBERS, 'word', 'born', 'seen', 'wait']),
  ...each('bool_and bool_or every', ['flag']),
  ...each('bit_and bit_or bit_xor', ['small', 'big']),
  ...each('string_agg', ['word word']),
  ...each('variance var_pop var_samp stddev stddev_pop stddev_samp', ['small', 'price', 'ratio', 'odd']),
  ...each('covar_pop covar_samp regr_count regr_avgx regr_avgy regr_sxx regr_syy regr_sxy', [
    'ratio odd',
    'ratio ratio',
  ]),
  ...each('corr regr_slope regr_intercept regr_r2', ['ratio odd', 'odd ratio']),
];
