import { setTimeout } from 'node:timers/promises';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { Database } from '../../../src/index.js';

let db: Database;
beforeEach(async () => {
  db = await Database.open({ workers: 1 });
});
afterEach(() => db.close());

const value = async (sql: string, params: unknown[] = []) => (await db.query(sql, params)).toArrays()[0][0];

test('a repeated query sees each change to its tables and views', async () => {
  const sql = 'SELECT sum(n) FROM v';
  await db.query('CREATE TABLE t (n int); INSERT INTO t VALUES (1); CREATE VIEW v AS SELECT n FROM t');
  expect([await value(sql), await value(sql)]).toEqual([1, 1]);
  await db.query('INSERT INTO t VALUES (2)');
  expect(await value(sql)).toBe(3);
  await db.query('CREATE OR REPLACE VIEW v AS SELECT -n AS n FROM t');
  expect(await value(sql)).toBe(-3);
  await db.query('DROP VIEW v');
  await expect(value(sql)).rejects.toMatchObject({ code: '42P01' });
  await db.register('v', [{ n: 7 }]);
  expect(await value(sql)).toBe(7);
});

test('a repeated script runs all its statements again', async () => {
  await db.query('CREATE TABLE t (n int)');
  const sql = 'INSERT INTO t VALUES (1); SELECT count(*) FROM t';
  expect([await value(sql), await value(sql)]).toEqual([1, 2]);
});

test('a repeated query sees its parameters, also when they are changed in place', async () => {
  const params: unknown[] = [1];
  expect(await value('SELECT $1', params)).toBe(1);
  params[0] = '1';
  expect(await value('SELECT $1', params)).toBe('1');
  const list = [1];
  expect(await value('SELECT 2 = ANY ($1)', [list])).toBe(false);
  list.push(2);
  expect(await value('SELECT 2 = ANY ($1)', [list])).toBe(true);
});

test('a repeated query reads the clock and draws its random numbers again', async () => {
  const first = [await value('SELECT now()'), await value('SELECT random()')];
  await setTimeout(5);
  expect(await value('SELECT now()')).not.toEqual(first[0]);
  expect(await value('SELECT random()')).not.toEqual(first[1]);
});

test('a repeated query calls the latest registration of a function', async () => {
  const signature = { args: ['integer'], returns: 'integer' };
  db.registerFunction('step', signature, (n) => n + 1);
  expect(await value('SELECT step(1)')).toBe(2);
  db.registerFunction('step', signature, (n) => n + 2);
  expect(await value('SELECT step(1)')).toBe(3);
});

test('a repeated query is planned by its own options', async () => {
  await db.query('CREATE TABLE t AS SELECT i FROM generate_series(1, 9) i');
  const sql = 'SELECT (SELECT count(*) FROM t WHERE i = a.i) FROM t a';
  for (const unnesting of ['magic', 'nest', 'magic'] as const) {
    expect((await db.query(sql, [], { unnesting })).metrics.rules).toContain(unnesting);
  }
});
