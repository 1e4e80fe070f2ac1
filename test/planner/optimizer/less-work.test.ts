import { afterAll, beforeAll, expect, test } from 'vitest';
import { Database } from '../../../src/index.js';

let db: Database;
beforeAll(async () => {
  db = await Database.open({ workers: 2, tuning: { pageRows: 100, rowsPerWorker: 100 } });
  await db.query(`
    CREATE TABLE t AS SELECT n, n % 10 AS k, nullif(n % 7, 0) AS v, 'x' || n % 5 AS s, NULL::int AS none,
      2147483647 - n AS top, (n * 90071992547 - 45035996273704)::decimal(18, 0) AS big FROM generate_series(1, 1000) g(n)`);
});
afterAll(() => db.close());

const rowsOf = async (sql: string) => (await db.query(sql)).toArrays();
const linesOf = async (sql: string) => JSON.parse(await db.explain(sql, [], { format: 'json' })).plan.split('\n');

test('counts and extremes of a whole table need no scan', async () => {
  const sql = 'SELECT count(*), count(v), min(v), max(s), min(none) FROM t';
  expect(await rowsOf(sql)).toEqual([[1000, 858, 1, 'x4', null]]);
  expect((await linesOf(sql)).join()).not.toContain('Scan');
  expect(await rowsOf('SELECT count(DISTINCT v), min(n) FILTER (WHERE k = 3) FROM t')).toEqual([[6, 3]]);
});

test('sums of one column and constants share one sum, unless a row might overflow', async () => {
  const sql = 'SELECT sum(v + 1), sum(v - 2), sum(none + 1) FROM t';
  expect(await rowsOf(sql)).toEqual([[3003 + 858, 3003 - 2 * 858, null]]);
  expect((await linesOf(sql)).find((line) => line.includes('GBA'))).not.toContain('+');
  await expect(db.query('SELECT sum(top + 2) FROM t')).rejects.toMatchObject({ code: '22003' });
});

test('only the first row of each partition leaves a window that a filter asks no more of', async () => {
  const sql =
    'SELECT k, n FROM (SELECT k, n, row_number() OVER (PARTITION BY k ORDER BY v DESC) AS r FROM t) w WHERE r = 1';
  const result = await db.query(`${sql} AND k < 2 ORDER BY k`);
  expect(result.toArrays()).toEqual([
    [0, 70],
    [1, 21],
  ]);
  expect(result.metrics.operators.find(({ id }) => id.startsWith('Window'))?.rows).toBe(2);
});

test('what a top-N does not sort by is computed after it', async () => {
  const sql = "SELECT s || '!' FROM t ORDER BY n DESC LIMIT 2";
  expect(await rowsOf(sql)).toEqual([['x0!'], ['x4!']]);
  expect((await linesOf(sql))[0]).toMatch(/^Project/);
});

test('the variance of long decimals is exact', async () => {
  expect(await rowsOf('SELECT var_pop(big) FROM t')).toEqual([[Number((90071992547n ** 2n * 999_999n) / 12n)]]);
});
