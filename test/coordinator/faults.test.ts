import type { Worker } from 'node:worker_threads';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Database, type Progress } from '../../src/index.js';

const ENDLESS = 'SELECT count(*) FROM n a, n b, n c WHERE a.i + b.i + c.i < 0';
const threads = new Set<Worker>();
const watch = (thread: Worker) => threads.add(thread);
let db: Database;

beforeAll(async () => {
  process.on('worker', watch);
  db = await Database.open({ workers: 2, tuning: { pageRows: 256, rowsPerWorker: 256 } });
  await db.query('CREATE TABLE n AS SELECT i FROM generate_series(1, 20000) i');
});
afterAll(async () => {
  process.off('worker', watch);
  await db.close();
});

const total = async () => (await db.query('SELECT sum(i) FROM n')).toArrays();

test('a signal ends a cross join, and other queries get their turn meanwhile', async () => {
  const controller = new AbortController();
  const endless = db.query(ENDLESS, [], { signal: controller.signal }).catch((error) => error);
  expect(await total()).toEqual([[200_010_000]]);
  controller.abort();
  expect(await endless).toMatchObject({ code: '57014' });
  expect(await total()).toEqual([[200_010_000]]);
});

test('a query whose workers die is run again', async () => {
  let hasKilled = false;
  const onProgress = () => {
    if (!hasKilled) for (const thread of threads) void thread.terminate();
    hasKilled = true;
  };
  const sql = 'SELECT count(*) FROM n a JOIN n b ON a.i % 100 = b.i % 100 WHERE a.i < b.i';
  expect((await db.query(sql, [], { onProgress })).toArrays()).toEqual([[1_990_000]]);
  expect(hasKilled).toBe(true);
});

test('a stream computes only what its reader asks for', async () => {
  let stages = 0;
  const sql = 'SELECT a.i, 1 / (19000 - a.i) FROM n a';
  for await (const batch of db.stream(sql, [], { onProgress: () => stages++ })) {
    expect(batch.numRows).toBeGreaterThan(0);
    break;
  }
  expect(stages).toBe(1);
  await expect(db.query(sql)).rejects.toMatchObject({ code: '22012' });
});

test('a stream gives a sorted result in order', async () => {
  const seen: number[] = [];
  for await (const batch of db.stream('SELECT i FROM n ORDER BY i % 7, i DESC'))
    seen.push(...(batch.getChildAt(0)?.toArray() ?? []));
  expect(seen).toEqual(Array.from({ length: 20_000 }, (_, row) => row + 1).sort((a, b) => (a % 7) - (b % 7) || b - a));
});

test('progress rises to its total', async () => {
  const reports: Progress[] = [];
  await db.query('SELECT i % 10, count(*) FROM n GROUP BY 1 ORDER BY 2', [], {
    onProgress: (report) => reports.push(report),
  });
  const done = reports.map((report) => report.done);
  expect(done).toEqual(done.toSorted((a, b) => a - b));
  expect(done[0]).toBeLessThan(reports[0].total);
  expect(done.at(-1)).toBe(reports[0].total);
});

test("a join's index outlasts the stage that spreads its left side", async () => {
  const small = await Database.open({ workers: 5, tuning: { pageRows: 16, rowsPerWorker: 1 } });
  await small.query(`
    CREATE TABLE three AS SELECT i FROM generate_series(1, 3) i;
    CREATE TABLE spans AS SELECT i % 4 AS k, (6 - i) * interval '1 day' AS span FROM generate_series(1, 12) i`);
  const sql = `SELECT sum((SELECT count(*) FROM spans WHERE b.i = k OR span <= interval '-3 days'))
    FROM three a LEFT JOIN three b ON true, three c`;
  const answers = [];
  for (let run = 0; run < 5; run++)
    answers.push(...(await small.query(sql, [], { unnesting: 'join-first' })).toArrays());
  await small.close();
  expect(answers.flat()).toEqual(Array(5).fill('162'));
});

test('a LIMIT ends an endless recursion', async () => {
  const sql = 'WITH RECURSIVE t AS (SELECT 1 x UNION ALL SELECT x + 1 FROM t) SELECT x FROM t WHERE x % 7 = 0 LIMIT 3';
  expect((await db.query(sql)).toArrays()).toEqual([[7], [14], [21]]);
});

test('names, literals and parameters stay values', async () => {
  const text = `"); throw 1; /* \` \${'x'} \\ \n`;
  const name = `"${text.replaceAll('"', '""')}"`;
  await db.query(`CREATE TABLE ${name} AS SELECT $1::text AS ${name} FROM n`, [text]);
  const literal = `'${text.replaceAll("'", "''")}'`;
  const result = await db.query(`SELECT ${name}, count(*) FROM ${name} WHERE ${name} IN (${literal}, $1) GROUP BY 1`, [
    text,
  ]);
  expect(result.toArrays()).toEqual([[text, 20_000]]);
});

test('a remembered plan is not used for other constants or newer rows', async () => {
  await db.query('CREATE TABLE m AS SELECT i FROM n');
  const sql = 'SELECT count(*) FROM n JOIN m USING (i) WHERE i > $1 AND i NOT IN (SELECT -i FROM m)';
  const counts = async () =>
    [(await db.query(sql, [19_990])).toArrays(), (await db.query(sql, [19_999])).toArrays()].flat(2);
  expect([await counts(), await counts()]).toEqual([
    [10, 1],
    [10, 1],
  ]);
  await db.query('INSERT INTO m VALUES (20000)');
  expect(await counts()).toEqual([11, 2]);
  await db.query('INSERT INTO m VALUES (NULL)');
  expect(await counts()).toEqual([0, 0]);
});

test('closing ends the queries that run, and refuses new ones', async () => {
  const other = await Database.open({ workers: 1 });
  const running = other.query('SELECT count(*) FROM generate_series(1, 1e12::bigint)').catch((error) => error);
  await other.query('SELECT 1');
  await other.close();
  expect(await running).toMatchObject({ code: '57P01' });
  await expect(other.query('SELECT 1')).rejects.toMatchObject({ code: '08003' });
});

test.each([{ unnesting: 'kim' }, { routing: 'fast' }, { disable: ['magic'] }, { force: 'bypass' }])(
  '%o is refused',
  async (options) => {
    await expect(db.query('SELECT 1', [], options as never)).rejects.toMatchObject({ code: '22023' });
  },
);
