import { afterAll, beforeAll, expect, test } from 'vitest';
import { Database, type Metrics, type QueryOptions } from '../../src/index.js';

const T_BLOCK = 's.v % 3 < (SELECT count(*) FROM t WHERE t.s = s.id AND t.v > r.v)';
const U_ROWS = 'FROM u WHERE u.s = s.id AND u.v <> r.v';
const TREE = `SELECT count(*), sum(r.v) FROM r WHERE r.v % 2 = (
  SELECT count(*) FROM s WHERE s.r = r.id AND ${T_BLOCK} AND s.v > (SELECT avg(u.v) ${U_ROWS}))`;
const PAPER: QueryOptions = { unnesting: 'join-first', disable: ['group-by-pushdown', 'dynamic-filter'] };

let db: Database;
beforeAll(async () => {
  db = await Database.open({ workers: 3, tuning: { pageRows: 64, rowsPerWorker: 64 } });
  await db.query(`
    CREATE TABLE r AS SELECT i AS id, i * 7 % 11 AS v FROM generate_series(1, 400) i;
    CREATE TABLE s AS SELECT i AS id, i * i % 523 AS r, i * 5 % 13 AS v FROM generate_series(1, 900) i;
    CREATE TABLE t AS SELECT i * 31 % 997 AS s, i % 17 AS v FROM generate_series(1, 2000) i;
    CREATE TABLE u AS SELECT i * i % 1201 AS s, i % 7 AS v FROM generate_series(1, 1500) i;
    CREATE TABLE wide AS SELECT i % 7 AS k, i * 37 % 1000 AS v FROM generate_series(1, 50000) i`);
});
afterAll(() => db.close());

const single = async (sql: string) => (await db.query(sql)).toArrays()[0][0] as number;
const arcRows = ({ arcs }: Metrics, stream?: string) =>
  arcs.filter((arc) => !stream || arc.stream === stream).reduce((sum, { rows }) => sum + rows, 0);
const movedBytes = ({ exchange, coordinator }: Metrics) => exchange.bytes + coordinator.bytes;

test("direct routing saves exactly what Muralikrishna's Table 1 says", async () => {
  const pairs = 'SELECT count(*) FROM r JOIN s ON s.r = r.id WHERE';
  const m1 = await single('SELECT count(*) FROM r WHERE NOT EXISTS (SELECT 1 FROM s WHERE s.r = r.id)');
  const m2 = await single(`${pairs} NOT ${T_BLOCK}`);
  const m3 = await single(`${pairs} ${T_BLOCK} AND NOT EXISTS (SELECT 1 ${U_ROWS})`);
  expect(Math.min(m1, m2, m3)).toBeGreaterThan(10);

  const direct = await db.query(TREE, [], { ...PAPER, routing: 'direct' });
  const conventional = await db.query(TREE, [], { ...PAPER, routing: 'conventional' });
  expect(direct.toArrays()).toEqual(conventional.toArrays());
  expect(direct.toArrays()).toEqual((await db.query(TREE, [], { unnesting: 'magic' })).toArrays());
  expect(arcRows(conventional.metrics) - arcRows(direct.metrics)).toBe(4 * m1 + 2 * m2 + m3);
  expect(arcRows(direct.metrics, 'failed')).toBeGreaterThanOrEqual(m2);
  expect(arcRows(conventional.metrics, 'rows')).toBe(arcRows(conventional.metrics));
});

test('join-first reads each table once', async () => {
  const { operators } = (await db.query(TREE, [], PAPER)).metrics;
  const scans = operators.filter(({ id }) => id.startsWith('Scan')).map(({ detail, rows }) => `${detail} ${rows}`);
  expect(scans).toEqual(['r 400', 's 900', 't 2000', 'u 1500']);
});

test('the counters are the same on every run, also beside other queries', async () => {
  const runs = await Promise.all([1, 2, 3].map(() => db.query(TREE, [], PAPER)));
  const [first, ...others] = runs.map(({ metrics: { arcs, exchange, coordinator, operators } }) => ({
    arcs,
    exchange,
    coordinator,
    operators,
  }));
  expect(first.exchange.rows).toBeGreaterThan(0);
  for (const other of others) expect(other).toEqual(first);
});

test('nothing crosses between workers when there is one', async () => {
  const alone = await Database.open({ workers: 1, tuning: { pageRows: 8, rowsPerWorker: 8 } });
  const { metrics } = await alone.query('SELECT i % 50, count(*) FROM generate_series(1, 1000) i GROUP BY 1');
  await alone.close();
  expect(metrics.exchange).toEqual({ rows: 0, bytes: 0, messages: 0 });
  expect(arcRows(metrics)).toBeGreaterThanOrEqual(1000);
});

test.each([
  ['group-by-pushdown', 'SELECT k, sum(v) FROM wide GROUP BY k ORDER BY k'],
  ['window-pushdown', 'SELECT count(*) FROM (SELECT v, avg(v) OVER () a FROM wide) t WHERE v > a'],
  ['window-pushdown', 'SELECT count(*) FROM (SELECT v, max(v) OVER (PARTITION BY k) m FROM wide) t WHERE v = m'],
] as const)('%s moves totals instead of rows: %s', async (technique, sql) => {
  const [on, off] = [await db.query(sql), await db.query(sql, [], { disable: [technique] })];
  expect(on.toArrays()).toEqual(off.toArrays());
  expect(movedBytes(off.metrics)).toBeGreaterThan(100 * movedBytes(on.metrics));
});

test('a producer that cannot shrink the data passes its rows on', async () => {
  const result = await db.query(
    'SELECT count(*), sum(n) FROM (SELECT v * 1000003 + k, count(*) n FROM wide GROUP BY 1) t',
  );
  expect(result.toArrays()).toEqual([[7000, '50000']]);
});
