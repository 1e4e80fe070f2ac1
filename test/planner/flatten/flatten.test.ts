import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { PGlite, types } from '@electric-sql/pglite';
import { afterAll, describe, expect, test } from 'vitest';
import { Database } from '../../../src/index.js';
import { SALES_BY_SHOP, workspace } from '../../cli/run.js';
import { comparable, EXPRESSIONS, FAILURES, QUERIES, TABLES } from './cases.js';

const db = await Database.open({ workers: 1 });
const postgres = await PGlite.create();
const duckdb = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
// A collation that orders by language, as most PostgreSQL databases have.
await Promise.all([
  db.query(TABLES),
  duckdb.run(TABLES),
  postgres.exec(TABLES.replaceAll(' text,', ' text COLLATE "unicode",')),
]);
afterAll(async () => {
  duckdb.closeSync();
  await Promise.all([db.close(), postgres.close()]);
});

const parsers = { [types.DATE]: (text: string) => text };
const ENGINES = {
  postgres: async (sql: string) => (await postgres.query<unknown[]>(sql, [], { rowMode: 'array', parsers })).rows,
  duckdb: async (sql: string) => (await duckdb.runAndReadAll(sql)).getRows(),
};

describe.each(['postgres', 'duckdb'] as const)('flattened for %s', (dialect) => {
  test.each([...QUERIES, ...EXPRESSIONS])('%s', async (sql) => {
    const rows = await ENGINES[dialect](await db.flatten(sql, { dialect }));
    expect(comparable(sql, rows)).toEqual(comparable(sql, (await db.query(sql)).toArrays()));
  });

  test.each(FAILURES)('%s fails', async (sql, _, message) => {
    await expect(ENGINES[dialect](await db.flatten(sql, { dialect }))).rejects.toThrow(message);
  });
});

test.each(QUERIES)('PostgreSQL runs no subquery once a row: %s', async (sql) => {
  const plan = await ENGINES.postgres(`EXPLAIN ${await db.flatten(sql)}`);
  expect(plan.join('\n')).not.toContain('SubPlan');
});

test.each([
  ["SELECT lower(city) < 'p', greatest(city, lower(city)) FROM team WHERE id = 1", [[true, 'oslo']]],
  [
    "SELECT max(city) ~* 'åRHUS', greatest(min(city), 'Å') ~* 'å', max(city) > lower(min(city)) FROM team",
    [[true, true, true]],
  ],
  [
    'SELECT id FROM team WHERE id < 4 AND city = (SELECT max(city) FROM team t WHERE t.seats = team.seats) ORDER BY id',
    [[2], [3]],
  ],
  ['SELECT count(*) FROM team WHERE city IN (SELECT mode() WITHIN GROUP (ORDER BY city) FROM team)', [[2]]],
  ["WITH RECURSIVE r(s) AS (SELECT 'a' UNION SELECT city FROM r, team) SELECT count(s) FROM r", [[5]]],
])('byte order does not clash with the collations of PostgreSQL: %s', async (sql, rows) => {
  expect(await ENGINES.postgres(await db.flatten(sql))).toEqual(rows);
});

test('keeps the names of the result, and writes parameters as literals', async () => {
  const sql = await db.flatten('SELECT id AS "A b", id, id FROM team WHERE city <> $1', { params: ["x'; --\\"] });
  const { fields, rows } = await postgres.query(sql);
  expect([fields.map(({ name }) => name), rows.length]).toEqual([['A b', 'id', 'id'], 5]);
});

test('names an expression that is used again and again, so the text stays short', async () => {
  let sql = 'SELECT id AS n FROM team';
  for (let level = 0; level < 12; level++) sql = `SELECT n + n AS n FROM (${sql}) t`;
  expect((await db.flatten(sql)).length).toBeLessThan(5000);
});

test.each([
  ['duckdb', "SELECT to_char(day, 'YYYY') FROM game", /to_char\(TIMESTAMP, TEXT\) cannot be expressed in DuckDB/],
  ['spark', 'SELECT f::text FROM edge', /cast from DOUBLE to TEXT cannot be expressed in Spark/],
  ['spark', 'SELECT count(*) OVER (ORDER BY id GROUPS 1 PRECEDING) FROM team', /a GROUPS frame/],
  ['spark', 'WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n FROM r) SELECT n FROM r', /UNION instead of UNION ALL/],
  ['postgres', 'SELECT any_value(id ORDER BY seats) FROM team', /any_value with ORDER BY/],
] as const)('%s refuses %s', async (dialect, sql, message) => {
  await expect(db.flatten(sql, { dialect })).rejects.toMatchObject({
    code: '0A000',
    message: expect.stringMatching(message),
  });
});

test('refuses an unknown dialect', async () => {
  await expect(db.flatten('SELECT 1', { dialect: 'oracle' as never })).rejects.toMatchObject({ code: '22023' });
});

const { run } = workspace();

test('the command prints what the manual shows', async () => {
  const { stdout, status } = await run([
    'flatten',
    SALES_BY_SHOP,
    'data/shops.csv',
    'data/sales.csv',
    '--dialect',
    'duckdb',
  ]);
  const manual = readFileSync(new URL('../../../docs/flatten.md', import.meta.url), 'utf8');
  expect(status).toBe(0);
  expect(manual).toContain(SALES_BY_SHOP);
  expect(manual).toContain(`\`\`\`sql\n${stdout}\`\`\``);
});
