import { describe, expect, test } from 'vitest';
import { throughJson, withShops } from './support.js';

const db = withShops();

async function expectSameAsQuery(sql: string, params: unknown[] = []) {
  const direct = await db().query(sql, params);
  const stored = await db().execute(throughJson(await db().plan(sql)), params);
  const rowsOf = (result: typeof direct) => (/ORDER BY[^)]*$/.test(sql) ? result.toArrays() : result.toArrays().sort());
  expect(stored.columns).toEqual(direct.columns);
  expect(rowsOf(stored)).toEqual(rowsOf(direct));
}

test.each([
  'SELECT',
  'SELECT id, id, s.id AS "a.b", 1 AS id FROM shop s',
  'SELECT * FROM shop a FULL JOIN shop b USING (size) RIGHT JOIN oslo ON oslo.id = a.id',
  'SELECT id, (SELECT count(*) FROM sale WHERE shop = id), size NOT IN (SELECT qty * 10 FROM sale) FROM shop',
  'SELECT id, CASE WHEN id = 2 THEN (SELECT qty FROM sale WHERE shop = id) END FROM shop',
  'SELECT id, qty FROM shop, LATERAL (SELECT qty FROM sale WHERE shop = id ORDER BY qty LIMIT id) x',
  'SELECT id, (WITH c AS (SELECT qty FROM sale WHERE shop = id) SELECT max(qty) + (SELECT min(qty) FROM c) FROM c) FROM shop',
  'SELECT city, size, count(*), grouping(city) FROM shop GROUP BY ROLLUP (city, size)',
  'SELECT 1 FROM shop WHERE id > 9 GROUP BY ()',
  'SELECT count(DISTINCT wait), count(DISTINCT (wait, shop)), max(wait) FROM sale',
  'SELECT count(*) FROM sale GROUP BY wait ORDER BY wait DESC NULLS LAST',
  "SELECT string_agg(city, '-' ORDER BY id DESC) FILTER (WHERE id > 1), percentile_disc(0.5) WITHIN GROUP (ORDER BY size DESC), percent_rank(15) WITHIN GROUP (ORDER BY size) FROM shop",
  'SELECT qty, sum(qty) OVER (ORDER BY price RANGE BETWEEN 1.505 PRECEDING AND CURRENT ROW EXCLUDE TIES), lag(qty, 1, 0.5) OVER (ORDER BY qty) FROM sale',
  "SELECT count(*) OVER (ORDER BY wait RANGE '1 day' PRECEDING), count(*) OVER (ORDER BY day RANGE '2 days' PRECEDING) FROM sale",
  'SELECT size FROM shop EXCEPT ALL SELECT qty * 10.0 FROM sale',
  'WITH RECURSIVE t(n) AS (SELECT 1.0 UNION SELECT n + 0.25 FROM t WHERE n < 2) SELECT * FROM t',
  'SELECT * FROM generate_series(3, 1, -1) WITH ORDINALITY, unnest(ARRAY[1, 2])',
  "SELECT x FROM unnest('{}'::text[]) x",
  "SELECT extract(year FROM day) / 2, date_part('day', day) / 2, -qty, ~qty, qty || 'x', day::varchar(4) FROM sale",
  "SELECT city LIKE city || '%', round(sqrt(6.25)), sqrt(6.25)::int, (size / 8.0)::int, nullif(size, 20.0) FROM shop",
  "SELECT 'NaN'::float8, '-0'::float8, 0.1::real, 9007199254740993, 1.50, 0.000001, NULL::date, TIMESTAMP '2024-01-01 00:00:00.000001'",
])('%s', (sql) => expectSameAsQuery(sql));

describe('parameters mean what they do in a query', () => {
  test.each<[string, ...unknown[][]]>([
    ['SELECT qty FROM sale WHERE qty > $1', [2], [2.5], ['2'], [null], [2n ** 70n]],
    ['SELECT price FROM sale WHERE price BETWEEN $1 AND $2', [1.251, 4], ['2.5', 1 / 3 + 9]],
    ['SELECT day FROM sale WHERE day < $1', ['2024-01-04'], [new Date('2024-01-03T01:00:00Z')]],
    ['SELECT $1', ['a'], [1.5], [true], [null]],
    ['SELECT round(qty * $1), (qty * $1)::int, (qty * $1)::numeric, qty / $1 FROM sale', [2], [0.5]],
    ['SELECT qty * $1 FROM sale UNION ALL SELECT price FROM sale', [1], [0.125]],
    ['SELECT qty * $1 FROM sale INTERSECT SELECT price FROM sale', [2], [0.251]],
    ['SELECT qty + $1, count(*) FROM sale GROUP BY qty + $1', [1]],
    ['SELECT round(price, $1), coalesce(price, $2), $2::int FROM sale', [1, 0.555]],
    ['SELECT id FROM shop ORDER BY id LIMIT $1 OFFSET $2', [2, 1], [null, 3]],
    ['SELECT id, size = ANY ($1), size <> ALL ($1::int[]) FROM shop', [[10, 30]], [[]], [[20, null]], ['{20}'], [null]],
    ['SELECT id FROM shop WHERE EXISTS (SELECT FROM sale WHERE shop = id AND qty IN ($1, $2))', [7, 1.5]],
  ])('%s', async (sql, ...cases) => {
    for (const params of cases) await expectSameAsQuery(sql, params);
  });

  test('one that is missing is reported when the plan runs', async () => {
    const plan = await db().plan('SELECT id FROM shop WHERE id = $2');
    await expect(db().execute(plan, [1])).rejects.toMatchObject({ code: '42P02' });
  });
});

test('the clock is read when the plan runs', async () => {
  expect(JSON.stringify(await db().plan('SELECT now(), current_date'))).not.toMatch(/\d{4}-/);
  await expectSameAsQuery("SELECT now() > TIMESTAMP '2020-01-01', current_date = now()::date");
});

test('a plan follows a table whose columns have moved and widened', async () => {
  await db().register('stock', [{ n: 1, gone: 'x' }]);
  const plan = await db().plan('SELECT n + 0.5 FROM stock UNION ALL SELECT n FROM stock ORDER BY 1');
  await db().query('DROP TABLE stock; CREATE TABLE stock AS SELECT true AS added, 1.125 AS n');
  expect((await db().execute(plan)).toArrays()).toEqual([['1.125'], ['1.625']]);
});

test('a shared plan is computed once', async () => {
  const plan = await db().plan('WITH r AS (SELECT random() x) SELECT x = (SELECT x FROM r) FROM r');
  expect((await db().execute(throughJson(plan))).toArrays()).toEqual([[true]]);
});

test.each([
  ['DROP TABLE shop', '0A000'],
  ['SELECT id > ALL ($1) FROM shop', '0A000'],
  ['SELECT $1 + $2', '42725'],
  ['SELECT nothing FROM shop', '42703'],
])('%s has no plan', (sql, code) => expect(db().plan(sql)).rejects.toMatchObject({ code }));
