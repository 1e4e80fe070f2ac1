import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { Database } from '../../../src/index.js';

let db: Database;
beforeAll(async () => {
  db = await Database.open({ workers: 2 });
});
afterEach(() => db.query('DROP TABLE IF EXISTS t, u CASCADE'));
afterAll(() => db.close());

const rows = async (sql: string, params: unknown[] = []) => (await db.query(sql, params)).toArrays();
const failure = (sql: string, params: unknown[] = []) =>
  db.query(sql, params).then(
    () => undefined,
    (error) => error,
  );
const codeOf = async (sql: string, params: unknown[] = []) => (await failure(sql, params))?.code;

describe('tables', () => {
  test('INSERT casts its values and fills in defaults', async () => {
    await db.query(`
      CREATE TABLE t (a int, b text DEFAULT 'none', c decimal(4, 1) DEFAULT 1 + 1);
      INSERT INTO t VALUES (1.6, DEFAULT, '0.25'), ('3', 7, NULL);
      INSERT INTO t (c, a) SELECT '9', max(a) + 1 FROM t;
      INSERT INTO t DEFAULT VALUES;
      WITH five AS (SELECT 5 AS n) INSERT INTO t VALUES ((SELECT n FROM five))`);
    expect(await rows('SELECT * FROM t ORDER BY a')).toEqual([
      [2, 'none', '0.3'],
      [3, '7', null],
      [4, 'none', '9.0'],
      [5, 'none', '2.0'],
      [null, 'none', '2.0'],
    ]);
  });

  test.each([
    ["(NULL, 'b', 1)", '23502'],
    ["(1, 'b', 1)", '23505'],
    ["(2, 'b', 1)", '23505'],
    ["(3, 'a', 1)", '23505'],
    ["(3, 'b', 0)", '23514'],
    ["(3, 'long', 1)", '22001'],
    ["(3, 'b', 100000)", '22003'],
    ["(3, 'b', true)", '42804'],
    ["('x', 'b', 1)", '22P02'],
  ])('the row %s fails with %s and adds nothing', async (row, code) => {
    await db.query(`
      CREATE TABLE t (id int PRIMARY KEY, code varchar(3) UNIQUE, n smallint CHECK (n > 0));
      INSERT INTO t VALUES (1, 'a', 1)`);
    expect(await codeOf(`INSERT INTO t VALUES (2, NULL, NULL), ${row}`)).toBe(code);
    await db.query("INSERT INTO t VALUES (2, NULL, NULL), (3, NULL, 1), (4, 'b    ', 1)");
    expect(await rows('SELECT code FROM t ORDER BY id')).toEqual([['a'], [null], [null], ['b  ']]);
  });

  test('concurrent INSERTs lose no row', async () => {
    await db.query('CREATE TABLE t (n int UNIQUE)');
    await Promise.all(Array.from({ length: 8 }, () => db.query('INSERT INTO t SELECT count(*) FROM t')));
    expect(await rows('SELECT count(*), max(n) FROM t')).toEqual([[8, 7]]);
  });

  test('CREATE TABLE AS keeps a copy', async () => {
    await db.query(`
      CREATE TABLE t (n) AS SELECT i, 'x' AS tag FROM generate_series(1, 3) i;
      CREATE TABLE u AS TABLE t WITH NO DATA;
      CREATE TABLE IF NOT EXISTS u AS SELECT 1;
      INSERT INTO u SELECT * FROM t WHERE n > 2;
      DROP TABLE t`);
    expect((await db.query('TABLE u')).toObjects()).toEqual([{ n: 3, tag: 'x' }]);
  });

  test.each([
    ['CREATE TABLE t (b int)', '42P07'],
    ['CREATE TABLE u (a int, a int)', '42701'],
    ['CREATE TABLE u AS SELECT 1, 2', '42701'],
    ['CREATE TABLE u (a int CHECK (b > 0))', '42703'],
    ['CREATE TABLE u (a int REFERENCES t)', '0A000'],
    ['INSERT INTO t VALUES (1, 2)', '42601'],
    ['INSERT INTO t (b) VALUES (1)', '42703'],
    ['DROP TABLE t, missing', '42P01'],
    ['DROP VIEW t', '42809'],
    ['DELETE FROM t', '0A000'],
  ])('%s fails with %s', async (sql, code) => {
    await db.query('CREATE TABLE t (a int)');
    expect(await codeOf(sql)).toBe(code);
    expect(await rows('SELECT count(*) FROM t')).toEqual([[0]]);
  });
});

describe('views', () => {
  test('a view shows its table as it now is, whatever CTEs stand around it', async () => {
    await db.query('CREATE TABLE t (a int); CREATE VIEW v (twice) AS SELECT a * 2 FROM t; INSERT INTO t VALUES (4)');
    expect(await rows('WITH t AS (SELECT 1 AS a) SELECT twice FROM v')).toEqual([[8]]);
  });

  test('a table under a view is dropped only with CASCADE', async () => {
    await db.query('CREATE TABLE t (a int); CREATE VIEW v AS TABLE t; CREATE VIEW w AS TABLE v');
    expect(await codeOf('DROP TABLE t')).toBe('2BP01');
    await db.query('DROP TABLE t CASCADE');
    expect(await codeOf('TABLE w')).toBe('42P01');
  });

  test('a replacement keeps the columns and cannot be its own source', async () => {
    await db.query('CREATE TABLE t (a int); CREATE VIEW v AS TABLE t');
    expect(await codeOf('CREATE OR REPLACE VIEW v AS SELECT a AS b FROM t')).toBe('42P16');
    expect(await codeOf('CREATE OR REPLACE VIEW v AS SELECT a FROM v, (SELECT FROM t) x; TABLE v')).toBe('42P17');
  });
});

describe('parameters', () => {
  test('a parameter is a value, never SQL', async () => {
    const params = ["'; DROP TABLE t; --", 2n ** 60n, 1.5, null, true, '2024-02-28'];
    expect(await rows('SELECT $1, $2 + 1, $3 * 2, $4, $5, $6::date + 1', params)).toEqual([
      [params[0], 2n ** 60n + 1n, '3.0', null, true, '2024-02-29'],
    ]);
  });

  test('an array serves ANY, and a number LIMIT', async () => {
    const sql = 'SELECT i FROM generate_series(1, 9) i WHERE i = ANY ($1) ORDER BY i LIMIT $2';
    expect(await rows(sql, [[8, 2, 5], 2])).toEqual([[2], [5]]);
  });

  test('an empty array has the type that it is cast to', async () => {
    expect(await rows('SELECT sum(n + 1) FROM unnest($1::int[]) n', [[]])).toEqual([[null]]);
  });

  test('a missing or unusable parameter is refused', async () => {
    expect(await codeOf('SELECT $2', [1])).toBe('42P02');
    expect(await codeOf('SELECT $1', [{}])).toBe('22023');
  });
});

describe('names and errors', () => {
  test('a name may differ in case when no other is meant', async () => {
    await db.query('CREATE TABLE t AS SELECT 1 AS "Total", 2 AS "Ab", 3 AS "AB"');
    expect((await db.query('SELECT total, "AB" FROM t ORDER BY total')).toObjects()).toEqual([{ Total: 1, AB: 3 }]);
    expect(await codeOf('SELECT ab FROM t')).toBe('42702');
  });

  test('a column is found by a name longer than SQL keeps', async () => {
    const question = 'How likely are you to recommend us to a friend, on a scale from one to ten?';
    await db.register('t', [{ [question]: 9 }]);
    expect((await db.query(`SELECT "${question}" FROM t`)).toObjects()).toEqual([{ [question]: 9 }]);
  });

  test.each([
    ["SELECT 'é', amuont FROM t", { code: '42703', position: 13, hint: 'Perhaps you meant "amount".' }],
    ['WITH orders AS (TABLE t) TABLE order_s', { code: '42P01', position: 32, hint: 'Perhaps you meant "orders".' }],
    ['SELECT cuont(amount) FROM t', { code: '42883', position: 8, hint: 'Perhaps you meant "count".' }],
    ['SELECT sum(amount), amount FROM t', { code: '42803', position: 21 }],
    ["SELECT 'é'; SELECT FROM WHERE", { code: '42601', position: 25 }],
  ])('%s points at its fault', async (sql, expected) => {
    await db.query('CREATE TABLE t (amount int)');
    expect(await failure(sql)).toMatchObject(expected);
  });
});

describe('limits', () => {
  const repeated = (text: string, count: number, separator: string) => Array(count).fill(text).join(separator);

  test.each([
    ['a long text', `SELECT '${'x'.repeat(9 * 2 ** 20)}'`, '54000'],
    ['a deep expression', `SELECT ${repeated('1', 2000, ' + ')}`, '54001'],
    ['an expression too deep for the parser', `SELECT ${repeated('1', 100_000, ' + ')}`, '54001'],
    ['deep subqueries', `SELECT ${'(SELECT '.repeat(300)}1${')'.repeat(300)}`, '54001'],
    ['many tables', `SELECT 1 FROM ${repeated('(SELECT 1)', 300, ' CROSS JOIN ')}`, '54001'],
    ['many grouping sets', `SELECT 1 FROM (SELECT 1 AS a) t GROUP BY CUBE (${repeated('a', 40, ', ')})`, '54001'],
    ['many columns', `SELECT ${repeated('1', 20_000, ', ')}`, '54011'],
  ])('%s is refused, and the database goes on', async (_, sql, code) => {
    expect(await codeOf(sql)).toBe(code);
    expect(await rows('SELECT 1')).toEqual([[1]]);
  });

  test('a chain of UNIONs is not nesting', async () => {
    expect(await rows(`SELECT count(*) FROM (${repeated('VALUES (1)', 300, ' UNION ALL ')}) t`)).toEqual([[300]]);
  });

  test('a chain of 50 correlated blocks is answered', async () => {
    let condition = 'true';
    for (let i = 50; i > 0; i--)
      condition = `EXISTS (SELECT FROM t t${i} WHERE t${i}.n = t${i - 1}.n + 1 AND ${condition})`;
    await db.query('CREATE TABLE t AS SELECT generate_series(1, 52) AS n');
    expect(await rows(`SELECT n FROM t t0 WHERE ${condition} ORDER BY n`)).toEqual([[1], [2]]);
  });
});
