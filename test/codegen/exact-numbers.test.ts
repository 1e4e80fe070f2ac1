import { expect, test } from 'vitest';
import { Database } from '../../src/index.js';
import { besidePostgres } from '../planner/sql/oracle.js';

const { answersAlike, failsAlike } = besidePostgres();

const LONG = `(VALUES (9007199254740993.5, 3.0, 27021597764222980.500), (9007199254740993.5, 3.0, 27021597764222980.501),
      (1.5, NULL, 2.000), (-0.5, 0.0, 0.000), (123456789012345678.9, -2.5, 1.000)) t(a, b, c)`;

answersAlike(`
    SELECT a * b = c, a * b < c, c >= b * a * 1.00, a <> c FROM ${LONG}
    SELECT sum(i * 9007199254740)::text, sum(-i * 4503599627370497)::text FROM generate_series(1::bigint, 2000) i
    SELECT i % 3, sum(i * 4503599627370)::text FROM generate_series(1::bigint, 40000) i GROUP BY 1
    SELECT shop, var_samp(qty), stddev_pop(price), variance(qty + 2147480000) FILTER (WHERE qty > 1) FROM sale GROUP BY shop
    SELECT sum(x)::text, avg(x)::text FROM (VALUES (1e308::float8), ('Infinity'), (1)) t(x)
    SELECT stddev(id), var_pop(id) FROM nothing
`);

failsAlike(`
    SELECT a::decimal(5, 2) > c FROM ${LONG}
    SELECT qty * 2147483647 > 0.5 FROM sale
    SELECT sum(1e308::float8) FROM sale
    SELECT shop, avg(-1e308::float8) FROM sale GROUP BY shop
`);

test('a variance is exact whether or not the stored values are short', async () => {
  const db = await Database.open({ workers: 1 });
  await db.query(`CREATE TABLE t (short bigint, long bigint, price decimal(20, 2));
    INSERT INTO t VALUES (-9999999999, 9000000000000000001, 0.25), (-9999999997, 9000000000000000003, 0.75), (NULL, NULL, NULL)`);
  const result = await db.query('SELECT var_samp(short), var_samp(long), stddev_pop(price) FROM t');
  expect(result.toArrays()).toEqual([[2, 2, 0.25]]);
  await db.close();
});
