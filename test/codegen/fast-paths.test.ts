import { describe } from 'vitest';
import { besidePostgres } from '../planner/sql/oracle.js';

const SERIES = 'generate_series(-300, 300) i';

describe.each([
  ['as for large tables', { tuning: { rowsPerWorker: 1 } }],
  ['as for small tables', { tuning: { rowsPerWorker: 2 ** 30 } }],
])('%s', (_, options) => {
  const { answersAlike, failsAlike } = besidePostgres(options);

  answersAlike(`
    SELECT extract(month FROM day), to_char(day, 'Dy'), (day + interval '1 month')::date, count(*) FROM sale GROUP BY 1, 2, 3
    SELECT upper(city), length(city), left(city, 2), coalesce(lower(city), 'none'), nullif(upper(city), 'OSLO') FROM shop
    SELECT max(lower(city)), min(reverse(city)) FROM shop WHERE upper(city) > 'M' OR city IS NULL
    SELECT a.id, b.id FROM shop a JOIN shop b ON lower(a.city) = lower(b.city) AND a.id <> b.id
    SELECT upper(city) FROM shop UNION SELECT lower(city) FROM shop UNION SELECT city FROM shop
    SELECT id, sqrt(qty), repeat('x', qty), concat(qty, '!') FROM shop LEFT JOIN sale ON shop = id
    SELECT ln(qty - 4), sqrt(6 / (qty - 4)) FROM sale WHERE qty > 4
    SELECT CASE WHEN qty > size THEN 'é' WHEN qty = 1 THEN 'z' WHEN qty = 2 THEN NULL ELSE 'a' END, count(*)
      FROM sale, shop GROUP BY 1
    SELECT CASE WHEN id > size THEN 'b' END = 'b', CASE WHEN id > size THEN 'b' ELSE 'Oslo' END = city FROM shop
    SELECT qty FROM sale WHERE qty * shop IN (-5, 1, 3, 14, 15, 40, 41, 42, 9999999999)
    SELECT qty * shop NOT IN (2, 3, 4, 5, 6, 7, 8, 33, NULL), qty * shop IN (90, 91, 92, 93, 94, 95, 96, 97, 98) FROM sale
    SELECT sum(round(i * 0.05, 1) * i), sum(trunc(i * 0.05, 1) * i), sum(floor(i * 0.05) * (i + 7)), sum(ceil(i * 0.05) * (i + 7)),
      sum((i * 0.25)::int * i), sum(round(i * 2.5, -1) * i), sum(abs(i - 7)), sum(greatest(i, 7) * least(i, -2)) FROM ${SERIES}
    SELECT shop, count(DISTINCT qty), sum(DISTINCT price), count(DISTINCT day) FILTER (WHERE qty > 1), count(*) FROM sale GROUP BY 1
    SELECT count(DISTINCT city), count(DISTINCT qty), max(day) FROM shop JOIN sale ON shop = id WHERE size > 99
    SELECT id, (SELECT count(DISTINCT qty) + count(DISTINCT day) FROM sale WHERE shop = id) FROM shop
    SELECT greatest(qty, shop), least(qty, shop, 2), round(price, 1), abs(-price) FROM sale
    SELECT i, round(i / 8.0, 2), round(i / 7.0, 3), trunc(i / 7.0, 1), trunc(i / 10.0, 1), round(i / 200.0, 2) FROM ${SERIES}
  `);

  failsAlike(`
    SELECT ln(qty - 2) FROM sale
    SELECT abs(-2147483647 - qty) FROM sale WHERE qty = 1
    SELECT (price * 3280.9)::smallint FROM sale
  `);
});
