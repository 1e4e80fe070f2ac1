import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parquetWriteFile } from 'hyparquet-writer';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { spillError } from '../../src/exchange/spill.js';
import { Database } from '../../src/index.js';

const ROWS = 120_000;
const folder = mkdtempSync(join(tmpdir(), 'nestfold-memory-'));
const scratch = mkdtempSync(join(folder, 'scratch-'));
let roomy: Database;
let tight: Database;

beforeAll(async () => {
  const filename = join(folder, 'big.parquet');
  const column = <T>(make: (row: number) => T) => Array.from({ length: ROWS }, (_, row) => make(row));
  const columnData = [
    { name: 'id', type: 'INT32' as const, data: column((row) => (row * 7919) % ROWS) },
    { name: 'k', type: 'INT32' as const, data: column((row) => (row % 11 === 0 ? null : (row * 31) % 9973)) },
    {
      name: 'note',
      type: 'STRING' as const,
      data: column((row) => `a note of some length, number ${(row * 13) % 100_003}`),
    },
  ];
  parquetWriteFile({ filename, columnData, rowGroupSize: 4000 });
  vi.stubEnv('TMPDIR', scratch);
  [roomy, tight] = await Promise.all([
    Database.open({ workers: 2 }),
    Database.open({ workers: 2, memoryLimit: '4MB' }),
  ]);
  await Promise.all([roomy.register('big', filename), tight.register('big', filename)]);
});
afterAll(async () => {
  await Promise.all([roomy.close(), tight.close()]);
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

test.each([
  ['an aggregate', 'SELECT count(*), max(n) FROM (SELECT note, k, count(*) n FROM big GROUP BY note, k) t'],
  ['a join', 'SELECT count(b.id), max(b.note), min(a.note) FROM big a LEFT JOIN big b ON a.k + 5 = b.id'],
  ['a sort', 'SELECT id, note FROM big ORDER BY k % 3 DESC, note, id OFFSET 70000 LIMIT 5'],
  ['a window', 'SELECT sum(r * id) FROM (SELECT id, rank() OVER (PARTITION BY id % 500 ORDER BY note) r FROM big) t'],
  ['a subquery', 'SELECT count(*) FROM big a WHERE id > (SELECT min(id) FROM big b WHERE b.note = a.note)'],
])('%s spills, gives the same answer, and leaves no file', async (_, sql) => {
  const [expected, actual] = [await roomy.query(sql), await tight.query(sql)];
  expect(actual.toArrays()).toEqual(expected.toArrays());
  expect(expected.metrics.spilledBytes).toBe(0);
  expect(actual.metrics.spilledBytes).toBeGreaterThan(0);
  expect(actual.metrics.peakBytes).toBeLessThanOrEqual(4 * 2 ** 20);
  expect(readdirSync(scratch)).toEqual([]);
});

test('one partition that cannot fit fails with 53200, and the database goes on', async () => {
  const sql = 'SELECT max(r) FROM (SELECT rank() OVER (ORDER BY note) r FROM big) t';
  await expect(tight.query(sql)).rejects.toMatchObject({ code: '53200' });
  expect((await tight.query('SELECT count(k) FROM big')).toArrays()).toEqual([[109_090]]);
  expect(readdirSync(scratch)).toEqual([]);
});

test('a temporary folder that cannot be written is named', async () => {
  vi.stubEnv('TMPDIR', join(folder, 'missing'));
  const failure = await tight.query('SELECT count(DISTINCT note) FROM big').catch((error) => error);
  vi.stubEnv('TMPDIR', scratch);
  expect(failure).toMatchObject({ code: '58030', message: expect.stringContaining('missing') });
});

test('a full disk is 53100', () => {
  expect(spillError(Object.assign(new Error('no space left on device'), { code: 'ENOSPC' })).code).toBe('53100');
});

test.each(['lots', '-1GB', '4 apples', 0])('a memoryLimit of %s is refused', async (memoryLimit) => {
  await expect(Database.open({ memoryLimit })).rejects.toMatchObject({ code: '22023' });
});
