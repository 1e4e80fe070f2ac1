import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, expect, it, vi } from 'vitest';
import { Program } from '../../../src/codegen/program.js';
import { Database } from '../../../src/index.js';

/** A column for each way of storing one, and constants within, between and beyond its values. */
const COLUMNS: Record<string, [definition: string, constants: string[]]> = {
  byte: ['i * 7 % 251', ['-1', '0', '128', '100.5', '250', '300']],
  short: ['i * 37 % 2001 - 1000', ['-40000', '-1000', '0', '17', '1000']],
  unsigned: ['i * 991 % 65536', ['-1', '991', '32768', '65535', '70000']],
  word: ['i * 7919 % 3001 * 1000 - 1500000', ['-3000000000', '0', '1000', '3000000000']],
  big: ['i::bigint * 13 % 101 * 10000000000', ['0', '500000000000', '500000000001']],
  money: ['(i % 977 / 100.0)::decimal(9, 2)', ['0.005', '5', '9.76']],
  float: ['(i % 41 - 20)::float8 / 8', ['0', '-2.5', '0.3', "'NaN'", "'Infinity'", "'-Infinity'"]],
  single: ['(i % 41 * 0.1)::real', ['0.3', '0.3::real', '2']],
  nan: ["CASE WHEN i % 9 = 0 THEN 'NaN' ELSE (i % 5)::float8 END", ['2', "'NaN'"]],
  day: ["DATE '2020-01-01' + i * 3 % 700", ["'2020-06-01'", "'1900-01-01'"]],
  flag: ['i % 3 = 0', ['true', 'false']],
  code: ["'c' || i % 12", ["'c1'", "'c15'", "'a'", "'c9'"]],
  note: ["'note ' || i * 7919", ["'note 5'"]],
};

const CREATE = `CREATE TABLE t AS SELECT i, ${Object.entries(COLUMNS)
  .map(([name, [definition]], at) => {
    const shifted = definition.replace(/\bi\b/g, '(i + i / 2)');
    return `${definition} AS ${name}_a, CASE WHEN i % ${at + 3} > 0 THEN ${shifted} END AS ${name}_b`;
  })
  .join(', ')} FROM generate_series(1, 9001) AS s(i)`;

const anyTerm = fc.oneof(
  ...Object.entries(COLUMNS).map(([name, [, constants]]) => {
    const column = fc.constantFrom(`${name}_a`, `${name}_b`);
    const constant = fc.constantFrom(...constants);
    const operator = fc.constantFrom('=', '<>', '<', '<=', '>', '>=');
    return fc.tuple(column, column, operator, constant, constant).chain(([a, b, is, x, y]) => {
      const lists = [`${a} IN (${x}, ${y})`, `${a} NOT IN (${x}, ${y})`, `${a} NOT IN (${x}, NULL)`];
      const nulls = [`${a} IS NULL`, `${a} IS NOT NULL`, `(${a} IS NULL OR ${a} ${is} ${x})`];
      return fc.constantFrom(`${a} ${is} ${x}`, `${a} ${is} ${b}`, `${a} BETWEEN ${x} AND ${y}`, ...lists, ...nulls);
    });
  }),
  fc.constantFrom("code_b LIKE '%1%'", "note_a LIKE '%1_3%'", "note_b NOT LIKE '%7%9%'", 'flag_b', 'NOT flag_b'),
);

let withKernels: Database;
let scalar: Database;

beforeAll(async () => {
  // The kernels are for scans that are worth a worker.
  withKernels = await Database.open({ workers: 2, tuning: { rowsPerWorker: 1 } });
  scalar = await Database.open({ workers: 1, tuning: { rowsPerWorker: 2 ** 40 } });
  for (const db of [withKernels, scalar]) await db.query(CREATE);
});
afterEach(() => vi.restoreAllMocks());
afterAll(() => Promise.all([withKernels.close(), scalar.close()]));

async function summary(db: Database, filter: string) {
  return (await db.query(`SELECT count(*), sum(i), sum(i * i) FROM t WHERE ${filter}`)).toArrays();
}

it.each([
  "day_b > '2021-06-01'",
  'big_a = 0',
  'float_b < 0',
  'short_a < short_b',
  "code_b IN ('c1', 'c7')",
  'word_b IS NULL',
])('gives %s to the kernels', async (filter) => {
  const helpers = vi.spyOn(Program.prototype, 'helper');
  const expected = await summary(scalar, filter);
  expect(helpers).not.toHaveBeenCalledWith('MorselFilter');
  expect(await summary(withKernels, filter)).toEqual(expected);
  expect(helpers).toHaveBeenCalledWith('MorselFilter');
});

it('answers as the scalar passes do, while queries take turns in the workers', async () => {
  const filters = fc.sample(fc.array(anyTerm, { minLength: 1, maxLength: 3 }), { seed: 1, numRuns: 400 });
  const check = async (filter: string) =>
    expect(await summary(withKernels, filter), filter).toEqual(await summary(scalar, filter));
  while (filters.length > 0) await Promise.all(filters.splice(0, 8).map((terms) => check(terms.join(' AND '))));
});
