import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ending, SALES_BY_SHOP, workspace } from './run.js';

const { folder, run, start } = workspace();
const TABLES = ['data/shops.csv', 'data/sales.csv'];

test('explain --analyze counts the rows of each operator', async () => {
  const { stdout } = await run(['explain', SALES_BY_SHOP, 'data', '--analyze', '--format', 'json']);
  expect(JSON.parse(stdout).metrics.operators).toContainEqual(expect.objectContaining({ rows: 3 }));
});

test('compare runs each variant on its own workers', async () => {
  const flags = ['--vary', 'workers', '--values', '1,3', '--runs', '1', '--format', 'json'];
  const { stdout, stderr } = await run(['compare', SALES_BY_SHOP, 'data', ...flags]);
  expect(JSON.parse(stdout).variants).toMatchObject([
    { label: '1 worker', agrees: true, metrics: { workers: { length: 1 } } },
    { label: '3 workers', agrees: true, metrics: { workers: { length: 3 } } },
  ]);
  expect(stderr).toBe('The answers agree.\n');
});

test('compare fails if the answers differ, and says when there is nothing to vary', async () => {
  const { status, stdout, stderr } = await run(['compare', 'SELECT random()', '--vary', 'bypass', '--format', 'csv']);
  expect(stdout).toMatch(/^variant,agrees,wall_ms,.*\noff,true,.*\non,false,.*\n$/);
  expect(stderr).toMatch(/bypass does not apply.*the answers of off and on differ/s);
  expect(status).toBe(1);
});

test('the shell runs a script of statements and commands up to its first error', async () => {
  const script = `\\format csv
    CREATE VIEW large AS -- not the end;
      SELECT amount FROM sales WHERE amount > 5; SELECT ';' AS mark,
      count(*) AS n FROM large;
    \\d shops
    SELECT 1 / 0; SELECT 'unreached';`;
  const { status, stdout, stderr } = await run(['shell', ...TABLES], script);
  expect(stdout).toMatch(/^mark,n\n";",2\ncolumn.*name +│ TEXT\n$/s);
  expect(stderr).toMatch(/^error 22012/);
  expect(status).toBe(1);
});

test('the shell keeps the types of one table from a table that it loads later', async () => {
  const script = '\\load data/sales.csv\n\\d sales';
  const { stdout } = await run(['shell', 'data/shops.csv', '--types', 'shops.id=TEXT'], script);
  expect(stdout).toMatch(/amount │ BIGINT/);
});

test('the shell describes a table whose name differs in case, as SQL finds it', async () => {
  expect((await run(['shell', 'Shops=data/shops.csv'], '\\d shops')).stdout).toMatch(/name +│ TEXT/);
});

test('Ctrl-C ends an endless query', async () => {
  const child = start(['shell']);
  const numbers = 'generate_series(1, 1000000)';
  child.stdin.write(`SELECT 1; SELECT count(*) FROM ${numbers} a, ${numbers} b WHERE (a + b) % 7 = 1;\n`);
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect((await ending(child)).status).toBe(130);
});

test('the demo shows a plan, rows and traffic, and leaves no files', async () => {
  const { status, stdout } = await run(['demo', '--scale', '0.002']);
  expect(stdout).toMatch(/Plan.*Scan.*MACHINERY.*arc rows/s);
  expect(status).toBe(0);
  expect(readdirSync(join(folder, 'tmp'))).toEqual([]);
});
