import { expect, onTestFinished, test } from 'vitest';
import { Database } from '../../src/index.js';

async function open() {
  const db = await Database.open({ workers: 1 });
  onTestFinished(() => db.close());
  return db;
}

async function streamed(db: Database, sql: string, params?: unknown[]) {
  const values = [];
  for await (const batch of db.stream(sql, params)) values.push(...(batch.getChildAt(0) ?? []));
  return values;
}

test('a stream takes the statements that a query takes', async () => {
  const db = await open();
  expect(await streamed(db, '')).toEqual([]);
  expect(await streamed(db, 'CREATE TABLE t (n int)')).toEqual([]);
  expect(await streamed(db, 'SELECT 0; INSERT INTO t VALUES ($1); TABLE t', [7])).toEqual([7]);
  await expect(streamed(db, 'SELECT 1; SELECT x')).rejects.toMatchObject({ code: '42703', position: 18 });
});

test('flatten writes parameters as literals', async () => {
  const db = await open();
  await db.register('t', [{ n: 1 }, { n: 2 }, { n: 3 }]);
  const flat = await db.flatten('SELECT n FROM t a WHERE EXISTS (SELECT FROM t WHERE n > a.n + $1)', {
    params: [4711],
  });
  expect(flat).toContain('4711');
  await expect(db.flatten('SELECT 1', { dialect: 'oracle' as never })).rejects.toMatchObject({ code: '22023' });
});

test('options that are no object are refused', async () => {
  const db = await open();
  const refusal = { name: 'QueryError', code: '22023' };
  await expect(Database.open(null as never)).rejects.toMatchObject(refusal);
  await expect(db.query('SELECT 1', [], null as never)).rejects.toMatchObject(refusal);
  await expect(db.flatten('SELECT 1', null as never)).rejects.toMatchObject(refusal);
});

test('closing ends the running queries and refuses new work', async () => {
  const db = await open();
  const running = db.query('SELECT count(*) FROM generate_series(1, 1000000000000)').catch((error) => error.code);
  await db.close();
  expect(await running).toBe('57P01');
  const attempts = [
    db.query(''),
    db.plan('SELECT'),
    db.flatten('SELECT'),
    db.tables(),
    db.register('t', []),
    streamed(db, ''),
  ];
  expect(await Promise.all(attempts.map((attempt) => attempt.catch((error) => error.code)))).toEqual(
    attempts.map(() => '08003'),
  );
});
