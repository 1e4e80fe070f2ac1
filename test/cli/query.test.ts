import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ending, SALES_BY_SHOP, workspace } from './run.js';

const { folder, run, start } = workspace({
  'days.csv': 'day\n01/02/2024\n',
  'q.sql': '\uFEFFSELECT sum(amount) AS n FROM s WHERE amount > $1;\n',
});

test("prints a table from a folder's files, opening only those that it needs", async () => {
  expect(await run(['query', `-- A comment is no flag.\n${SALES_BY_SHOP}`, 'data'])).toEqual({
    status: 0,
    stderr: '',
    stdout: 'name  │ sales\n──────┼──────\nNorth │     2\nSouth │     1\nWest  │     0\n(3 rows)\n',
  });
});

test('takes a file of SQL, parameters and a named table', async () => {
  const { stdout } = await run(['query', '--file', 'q.sql', 's=data/sales.csv', '--param', '7', '--format', 'jsonl']);
  expect(JSON.parse(stdout)).toEqual({ n: 30 });
});

test('reads standard input as the flags say', async () => {
  const flags = ['--no-header', '--date-order', 'dmy', '--types', 'stdin.column2=TEXT', '--format', 'json'];
  const { stdout } = await run(['query', 'SELECT * FROM stdin', '-', ...flags], '01/02/2024,5\n');
  expect(JSON.parse(stdout)).toEqual([{ column1: '2024-02-01', column2: '5' }]);
});

test('writes the format that the output is named for', async () => {
  expect(await run(['query', SALES_BY_SHOP, 'data', '-o', 'out.parquet'])).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });
  await run(['query', 'SELECT * FROM out ORDER BY 1', 'out.parquet', '-o', 'out.csv']);
  expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe('name,sales\nNorth,2\nSouth,1\nWest,0\n');
});

test("passes over the types of a folder's table that the query does not name", async () => {
  const flags = ['--types', 'shops.id=TEXT', '--format', 'csv'];
  expect((await run(['query', 'SELECT sum(amount) FROM sales', 'data', ...flags])).stdout).toBe('sum\n35\n');
});

test('compresses a table too if the name of the output ends in .gz', async () => {
  await run(['query', 'SELECT 1 AS n', '--format', 'table', '-o', 'out.txt.gz']);
  expect(String(gunzipSync(readFileSync(join(folder, 'out.txt.gz'))))).toBe('n\n─\n1\n(1 row)\n');
});

test('shows an error at its place, with a near name', async () => {
  const { status, stdout, stderr } = await run(['query', 'SELECT id,\n  nme FROM shops', 'data']);
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(/^error 42703: .*"nme".*\n {2}2 \| {3}nme FROM shops\n {4}\| {3}\^\nhint: .*name.*\n$/);
});

test.each([
  [['SELECT * FROM shopz', 'data'], /42P01.*The tables are broken, sales, shops/s],
  [['SELECT 1', 'missing.csv'], /58P01.*missing\.csv/],
  [['SELECT 1', 't=data/sales.csv', 't=data/shops.csv'], /would both be the table t/],
  [['SELECT * FROM days', 'days.csv'], /days\.csv, line 2.*--date-order 'dmy'/s],
  [['q.sql'], /--file/],
  [['SELECT 1', '--workers', '0'], /whole number/],
  [['SELECT 1', '--output', 'out.xyz'], /add --format/],
])('refuses %j with the cause', async (args, cause) => {
  const { status, stderr } = await run(['query', ...args]);
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(status).toBe(1);
});

test.each(['table', 'csv'])('ends quietly when the reader of its %s has had enough', async (format) => {
  const child = start(['query', 'SELECT * FROM generate_series(1, 200000)', '--format', format]);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await ending(child)).toEqual({ status: 0, stderr: '' });
});
