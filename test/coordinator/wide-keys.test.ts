import { PGlite } from '@electric-sql/pglite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Database } from '../../src/index.js';

const user = (n) => `substr('üx日😀', 1 + ${n} % 4, 1) || '/' || repeat('Ab', ${n} % 23) || '/' || ${n}`;
const long = (n) => `(${n} - 1000) * 4503599627370497`;

const TABLES = `
  CREATE TABLE member AS SELECT ${user('n')} AS id, ${long('n')} AS code, n % 7 AS team FROM generate_series(1, 2000) g(n);
  CREATE TABLE visit AS SELECT n,
    CASE WHEN n % 31 > 0 THEN ${user('n * n % 7001')} END AS member,
    CASE WHEN n % 37 > 0 THEN ${long('n * 7 % 2203')} END AS code,
    (n % 1999 - 900) * 1000000000000.25 AS amount,
    TIMESTAMP '1969-06-01' + n * 7919 % 10007 * INTERVAL '9001 seconds' AS at
  FROM generate_series(1, 6000) g(n);
  CREATE TABLE note AS SELECT ${user('3 * n')} AS member, ${long('2 * n')} AS code FROM generate_series(1, 1200) g(n);
`;

/** All columns of each are text or small whole numbers. They run in this order, so later ones meet coded columns. */
const QUERIES = [
  "SELECT count(*)::int FROM visit WHERE member LIKE '%AbAb/1%' OR member ILIKE 'Ü/%7'",
  'SELECT lower(member), upper(member), length(member), n FROM visit WHERE n % 500 = 1',
  'SELECT n FROM visit WHERE code > 9007199254740993 AND code <= 4503599627370497 * 40',
  "SELECT sum(code)::text, min(code)::text, max(member), min(split_part(member, '/', 3) || '!') FROM visit",
  'SELECT member, code::text, n FROM visit ORDER BY code DESC, member, n LIMIT 7',
  'SELECT code::text FROM visit EXCEPT SELECT code::text FROM note',
  'SELECT code::text FROM (SELECT code FROM visit INTERSECT SELECT code FROM note UNION SELECT code FROM member) t',
  'SELECT member, count(*)::int, sum(code)::text, max(code)::text FROM visit GROUP BY 1',
  'SELECT code::text, member, amount::text, count(*)::int FROM visit GROUP BY code, member, amount',
  'SELECT team, count(DISTINCT v.code)::int FROM member m JOIN visit v ON v.member = m.id GROUP BY 1',
  'SELECT n, team FROM visit v LEFT JOIN member m ON m.code = v.code',
  'SELECT n FROM visit v WHERE EXISTS (SELECT 1 FROM note WHERE member = v.member)',
  'SELECT n FROM visit v WHERE NOT EXISTS (SELECT 1 FROM note WHERE member = v.member AND code = v.code)',
  'SELECT m.id, n.code::text FROM member m FULL JOIN note n ON n.member = m.id',
  'SELECT id FROM member WHERE code NOT IN (SELECT code FROM note)',
  'SELECT team, n FROM member m JOIN visit v ON lower(m.id) = lower(v.member)',
  "SELECT split_part(member, '/', 1), length(member), count(*)::int FROM visit GROUP BY 1, 2",
  "SELECT regexp_replace(member, '^(.)/(?:Ab)?([^/]*)/.*$', '\\2\\1'), count(*)::int FROM visit GROUP BY 1",
  "SELECT CASE WHEN n % 2 = 0 THEN member ELSE 'x/Ab/1' END, count(*)::int FROM visit GROUP BY 1",
  "SELECT n FROM visit WHERE member = 'x/Ab/1' OR member = 'absent' OR code = 4503599627370497 * 9",
  "SELECT count(*)::int FROM visit WHERE member <> 'x/Ab/1' AND code <> 4503599627370497 * 9",
  // Only entries that no row of `note` has would divide by zero.
  "SELECT sum(1 / (1 - split_part(member, '/', 3)::int % 3))::int FROM note",
  'SELECT id, v.n FROM member m, LATERAL (SELECT n FROM visit WHERE member = m.id ORDER BY at DESC, n LIMIT 1) v',
  'SELECT n FROM (SELECT n, rank() OVER (PARTITION BY n % 9 ORDER BY nullif(n % 401, 5) DESC NULLS LAST) AS r FROM visit) t WHERE r <= 3',
  'SELECT n * 9 % 40000, max(n), sum(n::float8)::int, min(n % 7), count(code)::int, avg(n)::int FROM visit, generate_series(1, 30) GROUP BY 1',
  `SELECT member, (4 * percentile_cont(0.25) WITHIN GROUP (ORDER BY nullif(n, 8) DESC))::int, round(var_pop(n % 2 * 2::float8) * count(*) * count(*))::int,
    regr_count(n, nullif(n % 3, 0))::int FROM visit GROUP BY 1`,
  'SELECT DISTINCT ON (visit.code) code::text, member FROM visit ORDER BY visit.code, member DESC, n',
  'SELECT n, (lag(code) OVER w)::text, lead(member) OVER w, (at - lag(at) OVER w)::text FROM visit WINDOW w AS (PARTITION BY member ORDER BY code, n)',
  'SELECT n, (max(code) OVER w)::text, (sum(code) OVER w)::text, min(member) OVER w FROM visit WINDOW w AS (PARTITION BY code)',
  'SELECT n, (SELECT min(code) FROM visit p WHERE p.member = v.member AND p.code <> v.code)::text FROM visit v WHERE n < 300',
  "SELECT date_trunc('month', at)::text, extract(hour FROM at)::int, (at + INTERVAL '36 hours')::date::text FROM visit",
  `WITH RECURSIVE r(code, id) AS (SELECT code, id FROM member WHERE team = 1
    UNION SELECT v.code, v.member FROM r JOIN visit v ON v.member = r.id) SELECT code::text, id FROM r`,
];

const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

let postgres: PGlite;
const answers = new Map();
beforeAll(async () => {
  postgres = await PGlite.create();
  await postgres.exec(`${TABLES} CREATE INDEX ON visit (member)`);
  for (const sql of QUERIES) answers.set(sql, sorted((await postgres.query(sql, [], { rowMode: 'array' })).rows));
}, 120_000);
afterAll(() => postgres.close());

describe.each([
  ['by value', { workers: 2 }],
  ['coded', { workers: 3, tuning: { pageRows: 200, rowsPerWorker: 100 } }],
  ['with colliding hashes', { workers: 2, tuning: { pageRows: 1000, rowsPerWorker: 500, hashBits: 7 } }],
  ['short of memory', { workers: 2, memoryLimit: '2MB', tuning: { pageRows: 200, rowsPerWorker: 100 } }],
])('wide keys %s', (_, options) => {
  let db: Database;
  beforeAll(async () => {
    db = await Database.open(options);
    await db.query(TABLES);
  });
  afterAll(() => db.close());

  test.each(QUERIES)('%s', async (sql) => {
    expect(answers.get(sql).length).toBeGreaterThan(0);
    const rows = (await db.query(sql)).toArrays();
    expect(sorted(rows)).toEqual(answers.get(sql));
  });
});

describe('codes', () => {
  let db: Database;
  beforeAll(async () => {
    db = await Database.open({ workers: 2, tuning: { pageRows: 200, rowsPerWorker: 100 } });
    await db.query(TABLES);
  });
  afterAll(() => db.close());

  test('a query that codes its keys counts as it does when it finds them coded', async () => {
    const sql = 'SELECT m.id, count(*) FROM member m JOIN visit v ON v.member = m.id GROUP BY 1';
    const [first, second] = [(await db.query(sql)).metrics, (await db.query(sql)).metrics];
    expect(first.exchange.rows).toBeGreaterThan(0);
    expect([second.exchange, second.coordinator, second.arcs]).toEqual([first.exchange, first.coordinator, first.arcs]);
  });

  test('a text function of a coded column runs once for each entry', async () => {
    const { metrics } = await db.query('SELECT upper(member), count(*) FROM visit GROUP BY 1');
    expect(metrics.workers[0].spans.map(({ pipeline }) => pipeline)).toContain('entries');
  });

  test('queries that want the same codes at once all get their answers', async () => {
    const queries = QUERIES.slice(7, 15);
    const results = await Promise.all(queries.map((sql) => db.query(sql)));
    expect(results.map((result) => sorted(result.toArrays()))).toEqual(queries.map((sql) => answers.get(sql)));
  });

  test('rows can be added to coded columns', async () => {
    await db.query('SELECT member, code FROM note GROUP BY 1, 2');
    await db.query("INSERT INTO note VALUES ('new', 9007199254740993), ('new', 9007199254740993)");
    const result = await db.query('SELECT member, code, count(*) FROM note GROUP BY 1, 2 ORDER BY 3 DESC LIMIT 1');
    expect(result.toArrays()).toEqual([['new', 9007199254740993n, 2]]);
  });
});
