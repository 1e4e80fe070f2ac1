import { describe } from 'vitest';
import { besidePostgres } from './oracle.js';

const { answersAlike, failsAlike } = besidePostgres();

describe('the select list', () => {
  answersAlike(`
    SELECT 1, 'a', NULL, true, -2.50, 0x1F, 1_000
    SELECT id::text, 1::bigint, abs(id), coalesce(size, 0), nullif(id, 1), greatest(id, 2), s.* FROM shop s
    SELECT CASE WHEN id > 2 THEN 1 END, CASE id WHEN 1 THEN 'a' ELSE city END, (SELECT max(qty) FROM sale) FROM shop
    SELECT EXISTS (SELECT FROM nothing), (SELECT * FROM (SELECT 1 AS one) t), (VALUES (2)), date '2024-01-01'
    SELECT id, id, size AS id FROM shop
    SELECT FROM shop
    TABLE shop
    SELECT public.shop.id FROM public.shop FOR UPDATE
    SELECT size BETWEEN SYMMETRIC 20 AND 5, size NOT BETWEEN 1 AND id * 5, size IS DISTINCT FROM 20 FROM shop
    SELECT (size > 5) IS NOT TRUE, (size > 5) IS UNKNOWN, (id, size) IS NULL, (id, size) IS NOT NULL FROM shop
    SELECT (size, id) < (20, 3), (size, id) IN ((20, 2), (NULL, 4)), size NOT IN (10, NULL), id IN (1.0, 2.5) FROM shop
    SELECT (1, 2) = NULL, (1, 2) IS DISTINCT FROM NULL, (1, 2) IN (NULL, (1, 2))
    SELECT id = ANY (ARRAY[1, 2]), id > ALL ('{1,NULL}'), id <> ALL ('{}'::int[]), city LIKE ANY ('{O%,L%}') FROM shop
    SELECT id, generate_series(1, id), generate_series(2, 1, -1) FROM shop WHERE id < 4
    SELECT id, unnest(ARRAY[size, (SELECT max(qty) FROM sale WHERE shop = id)]), generate_series(1, 3) FROM shop
    SELECT id, unnest('{}'::int[]) + 1 FROM shop
    SELECT unnest(NULL::text[]), generate_series(1, 2)
    SELECT count(*) FROM (SELECT unnest(ARRAY[]::int[]) FROM shop) t
    SELECT interval '2' day = interval '48 hours', 'abcdef'::varchar(3), city COLLATE "C" FROM shop
  `);
  failsAlike(`
    SELECT *
    SELECT nope FROM shop
    SELECT id FROM shop, nothing
    SELECT shop.id FROM shop s
    SELECT id FROM shop WHERE size
    SELECT CASE WHEN true THEN id ELSE city END FROM shop
    SELECT (1, 2) = (1, 2, 3)
    SELECT 1::nope
    SELECT coalesce(1, generate_series(1, 2))
    SELECT abs(DISTINCT 1)
    SELECT 1 FROM shop WHERE generate_series(1, 2) > 1
  `);
});

describe('FROM', () => {
  answersAlike(`
    SELECT * FROM shop a JOIN shop b USING (size, city)
    SELECT * FROM (SELECT shop AS id, qty FROM sale) s NATURAL FULL JOIN shop
    SELECT id, j.id, s.id FROM (SELECT shop * 1.0, qty FROM sale) s (id) RIGHT JOIN shop USING (id) AS j
    SELECT id, (SELECT count(*) FROM sale WHERE shop = id) FROM shop FULL JOIN nothing USING (id) GROUP BY id
    SELECT j.* FROM (shop LEFT JOIN sale ON id = shop AND qty > 1) j (a, b)
    SELECT * FROM (SELECT 1 AS a) NATURAL JOIN (SELECT 2 AS b)
    SELECT id, n FROM shop, LATERAL (SELECT qty + size AS n FROM sale WHERE shop = id ORDER BY qty LIMIT 1) t
    SELECT id, one FROM shop LEFT JOIN LATERAL (SELECT 1 AS one, id AS same FROM sale WHERE shop = id) t ON same > 1
    SELECT a.id, b.id, c.n FROM shop a, shop b JOIN LATERAL (SELECT a.id + b.id AS n) c ON n = 5
    SELECT id, n FROM shop, generate_series(id, 3) n
    SELECT sum(a), sum(b) FROM generate_series(1, 3) a, generate_series(1, 3) b WHERE a < b
    SELECT a, b FROM generate_series(1, 3) a, generate_series(1, 3) b GROUP BY a, b ORDER BY b, a
    SELECT a, b, rank() OVER (ORDER BY a), rank() OVER (ORDER BY b) FROM generate_series(1, 2) a, generate_series(1, 2) b
    SELECT * FROM generate_series(9, 1, -4) WITH ORDINALITY
    SELECT * FROM ROWS FROM (generate_series(1, 3), abs(-7)) WITH ORDINALITY t (a, b)
    SELECT * FROM unnest(ARRAY[3, NULL, 1], ARRAY['a', 'b'])
    SELECT sum(a), sum(b), max(c) + 1 FROM unnest('{}'::int[], NULL::bigint[], ARRAY[]::date[]) t (a, b, c)
    SELECT * FROM unnest('{ a\\,b , c d,\\ e\\ , null ,\\NULL, "NULL" ,""}'::text[])
    SELECT * FROM (VALUES (1, 'a'), (2.5, NULL), ((SELECT max(id) FROM shop), 'c'), (4, 'd')) v (n)
    SELECT id, v FROM shop, LATERAL (VALUES (id), (size), (0)) t (v)
    VALUES (1, 'b'), (2, 'a') ORDER BY column2 || 'x' LIMIT 1
  `);
  failsAlike(`
    SELECT * FROM nope
    SELECT * FROM shop, shop
    SELECT * FROM unnest(DISTINCT ARRAY[1, 1])
    SELECT * FROM shop, (SELECT id) t
    SELECT * FROM shop RIGHT JOIN LATERAL (SELECT id) t ON true
    SELECT * FROM shop JOIN sale USING (id)
    SELECT * FROM shop s (a, b, c, d)
    SELECT * FROM shop a, sale JOIN nothing ON a.id = 1
    VALUES (1), (1, 2)
  `);
});

describe('subqueries', () => {
  answersAlike(`
    SELECT id, (SELECT count(*) FROM sale WHERE shop = id), (SELECT id), (SELECT size FROM nothing) FROM shop
    SELECT id, id IN (SELECT shop FROM sale), size NOT IN (SELECT id FROM nothing) FROM shop
    SELECT id, id > ALL (SELECT qty FROM sale WHERE shop = id), id <= ANY (SELECT qty FROM sale) FROM shop
    SELECT id, (id, 1) IN (SELECT shop, qty FROM sale), (id, 2) <> ALL (SELECT shop, qty FROM sale) FROM shop
    SELECT id FROM shop WHERE (id, size) < (SELECT 3, 20)
    SELECT id, CASE WHEN id = 2 THEN (SELECT qty FROM sale WHERE shop = id) END FROM shop
    SELECT id, coalesce(size, (SELECT qty FROM sale WHERE shop = id)) FROM shop
    SELECT sum((SELECT qty FROM sale WHERE shop = id)) FILTER (WHERE id = 2) FROM shop
    SELECT id FROM shop WHERE EXISTS (SELECT FROM sale WHERE shop = id AND qty > (SELECT size / 10))
    SELECT id, qty FROM shop JOIN sale ON id = shop AND qty = (SELECT max(qty) FROM sale WHERE shop = id)
    SELECT id, qty FROM shop LEFT JOIN sale ON qty IN (SELECT s.id FROM shop s WHERE s.size = shop.size)
    SELECT id, qty FROM shop RIGHT JOIN sale ON EXISTS (SELECT WHERE id = shop AND qty < size)
    SELECT id, qty FROM shop FULL JOIN sale ON id = shop AND qty > (SELECT min(qty) FROM sale WHERE shop = id)
    SELECT id FROM shop ORDER BY id DESC LIMIT (SELECT min(qty) + 1 FROM sale) OFFSET (SELECT 1)
    SELECT id, (SELECT count(*) FROM (SELECT FROM sale LIMIT id OFFSET size / 4) t) FROM shop
    SELECT id FROM shop s WHERE ARRAY(SELECT qty FROM sale WHERE shop = s.id) @> ARRAY(SELECT id FROM shop WHERE id < 3)
    SELECT id FROM shop WHERE id = ANY (ARRAY(SELECT qty FROM sale))
    SELECT (SELECT sum(size)), (SELECT max(id) + count(qty) FROM sale) FROM shop
    SELECT city, (SELECT count(*) FROM sale WHERE qty < max(id)) FROM shop GROUP BY city
    SELECT city FROM shop GROUP BY city HAVING EXISTS (SELECT FROM sale WHERE qty = sum((SELECT id)))
    SELECT (SELECT max(qty) FROM sale WHERE shop = id), count(*) FROM shop GROUP BY 1
    SELECT (SELECT size + 1), count(*) FROM shop GROUP BY (SELECT size + 1)
    SELECT id % 2 IN (SELECT qty FROM sale WHERE qty < 3) FROM shop GROUP BY id % 2
    SELECT id, (SELECT count(*) FROM (SELECT id FROM sale GROUP BY id) t) FROM shop
  `);
  failsAlike(`
    SELECT (SELECT qty FROM sale WHERE shop = id) FROM shop
    SELECT (SELECT 1, 2)
    SELECT 1 IN (SELECT 1, 2)
    SELECT (SELECT size) FROM shop GROUP BY city
    SELECT id, (SELECT sum(size)) FROM shop
    SELECT id FROM shop WHERE (SELECT sum(size)) > 1
    SELECT sum((SELECT max(size))) FROM shop
  `);
});

describe('grouping', () => {
  answersAlike(`
    SELECT shop + 1 AS next, sum(qty) * 2, count(DISTINCT price) FROM sale GROUP BY next HAVING count(*) > 0
    SELECT (qty + 1) * 2.5, qty % 2 AS shop FROM sale GROUP BY qty + 1, shop, 2
    SELECT 1 FROM nothing HAVING true
    SELECT count(*) FROM nothing GROUP BY ()
    SELECT 'a', count(*) FROM nothing GROUP BY 1
    SELECT id, city, (SELECT size), sum(qty) FROM shop JOIN sale ON id = shop GROUP BY id
    SELECT string_agg(city, ',' ORDER BY id DESC), count(*) FILTER (WHERE size > 10) FROM shop
    SELECT city, size, grouping(city, size), sum(size) FROM shop GROUP BY ROLLUP (city, size)
    SELECT city, size, count(*) FROM shop GROUP BY DISTINCT CUBE (city, size), GROUPING SETS ((), (city, size))
    SELECT id, count(*) FROM nothing GROUP BY GROUPING SETS (id, (), ())
    SELECT 7, 7 + count(*) FROM shop GROUP BY ROLLUP (1)
    SELECT size, (SELECT count(*) + grouping(size) FROM sale WHERE qty < size) FROM shop GROUP BY ROLLUP (size)
    SELECT percentile_cont(0.25) WITHIN GROUP (ORDER BY qty DESC), mode() WITHIN GROUP (ORDER BY shop) FROM sale
    SELECT shop, rank(2) WITHIN GROUP (ORDER BY qty), dense_rank(2) WITHIN GROUP (ORDER BY qty DESC) FROM sale GROUP BY 1
    SELECT percent_rank(1, 2) WITHIN GROUP (ORDER BY shop, qty), cume_dist(NULL) WITHIN GROUP (ORDER BY qty) FROM sale
    SELECT size a, size b, count(DISTINCT (city, size)), count((city, NULL)) FROM shop GROUP BY GROUPING SETS (a, b, ())
    SELECT count(DISTINCT (a, b)) FROM (VALUES ('1', '11'), ('11', '1'), ('', NULL), (NULL, ''), (NULL, '')) t (a, b)
    SELECT (SELECT id FROM sale GROUP BY ROLLUP (id) ORDER BY 1 NULLS FIRST LIMIT 1) FROM shop
    SELECT id FROM shop a FULL JOIN shop b USING (id) GROUP BY a.id, b.id
    SELECT coalesce(a.id, b.id) FROM shop a FULL JOIN shop b USING (id) GROUP BY id
    SELECT count(*), span > '2 days' FROM pause GROUP BY span
    SELECT generate_series(1, 2), count(*) FROM generate_series(1, 2) a GROUP BY a
    SELECT unnest(ARRAY[7, 8]), generate_series(1, 2) FROM shop GROUP BY 2
    SELECT (SELECT size IN (10, 20)), count(*) FROM shop GROUP BY (SELECT size IN (10, 20))
  `);
  failsAlike(`
    SELECT city, size FROM shop GROUP BY city
    SELECT a FROM generate_series(1, 3) a, generate_series(1, 3) b GROUP BY b
    SELECT (SELECT city || '"location":1') FROM shop GROUP BY (SELECT city || '"location":2')
    SELECT city FROM shop GROUP BY ROLLUP (id)
    SELECT 1 FROM shop WHERE count(*) > 1
    SELECT count(*) FROM shop GROUP BY 1
    SELECT id FROM shop GROUP BY 2
    SELECT sum(count(*)) FROM shop
    SELECT percentile_cont() WITHIN GROUP (ORDER BY id, 0.5) FROM shop
    SELECT grouping(size) FROM shop GROUP BY city
    SELECT percentile_cont(qty) WITHIN GROUP (ORDER BY price) FROM sale
    SELECT string_agg(DISTINCT city, ',' ORDER BY id) FROM shop
  `);
});

describe('windows', () => {
  answersAlike(`
    SELECT id, rank() OVER w, sum(id) OVER (w ROWS UNBOUNDED PRECEDING), count(*) OVER p
      FROM shop WINDOW p AS (PARTITION BY city), w AS (p ORDER BY id DESC)
    SELECT city, sum(sum(size)) OVER (ORDER BY count(*), city), rank() OVER (ORDER BY city) FROM shop GROUP BY city
    SELECT qty, count(*) OVER (ORDER BY qty GROUPS BETWEEN 1 PRECEDING AND 1 FOLLOWING EXCLUDE TIES) FROM sale
    SELECT day, sum(qty) OVER (ORDER BY day RANGE '2 days' PRECEDING), sum(qty) OVER (ORDER BY price RANGE 1.5 PRECEDING)
      FROM sale
    SELECT id, sum(id) FILTER (WHERE size > 0) OVER (ORDER BY id ROWS BETWEEN CURRENT ROW AND (SELECT 1) FOLLOWING) FROM shop
    SELECT id, lag((SELECT count(*) FROM sale WHERE shop = id)) OVER (ORDER BY (SELECT -id)) FROM shop
    SELECT id, row_number() OVER (ORDER BY id) IN (SELECT qty FROM sale) FROM shop
    SELECT id, rank() OVER (ORDER BY span), count(*) OVER (ORDER BY span RANGE '1 day' PRECEDING) FROM pause
  `);
  failsAlike(`
    SELECT rank() FROM shop
    SELECT abs(id) OVER () FROM shop
    SELECT 1 FROM shop WHERE rank() OVER () > 1
    SELECT sum(rank() OVER ()) OVER () FROM shop
    SELECT sum(rank() OVER ()) FROM shop
    SELECT rank() OVER w FROM shop
    SELECT rank() OVER (w ORDER BY id) FROM shop WINDOW w AS (ORDER BY size)
    SELECT sum(id) OVER (ROWS id PRECEDING) FROM shop
    SELECT sum(id) OVER (RANGE 1 PRECEDING) FROM shop
    SELECT sum(id) OVER (ORDER BY city RANGE 1 PRECEDING) FROM shop
    SELECT rank() OVER (ORDER BY size) FROM shop GROUP BY city
  `);
});

describe('DISTINCT, ORDER BY and LIMIT', () => {
  answersAlike(`
    SELECT -id AS id, size FROM shop ORDER BY id
    SELECT city FROM shop ORDER BY size DESC NULLS LAST, id USING >
    SELECT DISTINCT size + 1 FROM shop ORDER BY size + 1 DESC
    SELECT DISTINCT ON (shop) shop, price FROM sale ORDER BY shop, qty DESC
    SELECT count(*) FROM (SELECT DISTINCT span FROM pause) t
    SELECT id, rank() OVER (PARTITION BY (city, 1) ORDER BY (size, id)) FROM shop ORDER BY (size, 9, id) DESC NULLS LAST
    SELECT id FROM pause ORDER BY span, id
    SELECT id FROM shop ORDER BY id LIMIT 1.5 OFFSET '1'
    SELECT id FROM shop ORDER BY id LIMIT ALL OFFSET NULL
    SELECT qty FROM sale ORDER BY qty OFFSET 1 FETCH FIRST 2 ROWS WITH TIES
    SELECT qty FROM sale ORDER BY qty OFFSET 1 FETCH FIRST 0 ROWS WITH TIES
  `);
  failsAlike(`
    SELECT id AS a, size AS a FROM shop ORDER BY a
    SELECT id FROM shop ORDER BY 'a'
    SELECT DISTINCT city FROM shop ORDER BY id
    SELECT DISTINCT ON (city) id FROM shop ORDER BY id
    SELECT id FROM shop LIMIT id
    SELECT id FROM shop LIMIT -1
    SELECT id FROM shop OFFSET -1
  `);
});

describe('set operations', () => {
  answersAlike(`
    SELECT id FROM shop UNION SELECT price FROM sale UNION ALL SELECT '1' ORDER BY id DESC
    SELECT NULL, 'a' UNION ALL SELECT 1, 'b' UNION SELECT 1, 'b'
    SELECT shop FROM sale INTERSECT SELECT size / 10 FROM shop
    SELECT qty FROM sale INTERSECT ALL SELECT size / 10 FROM shop
    SELECT shop, shop FROM sale EXCEPT SELECT id, id FROM shop
    SELECT shop FROM sale EXCEPT ALL SELECT size / 10 FROM shop
    (SELECT id FROM shop ORDER BY id LIMIT 2) UNION ALL (VALUES (7)) ORDER BY 1 OFFSET 1
    SELECT count(*) FROM (SELECT span FROM pause EXCEPT SELECT '30 days') t
    SELECT id, (SELECT count(*) FROM (SELECT qty FROM sale WHERE shop = id UNION SELECT id) t) FROM shop
  `);
  failsAlike(`
    SELECT 1 UNION SELECT 1, 2
    SELECT id FROM shop UNION SELECT city FROM shop
    SELECT id FROM shop UNION SELECT 1 ORDER BY id + 1
  `);
});

describe('WITH', () => {
  answersAlike(`
    WITH shop (n) AS (SELECT id, size FROM shop), big AS (SELECT * FROM shop WHERE size > 10) SELECT * FROM big a, big b
    WITH r AS (SELECT random() AS x FROM shop) SELECT count(*) FROM r a JOIN r b USING (x)
    SELECT id, (WITH own AS (SELECT qty FROM sale WHERE shop = id) SELECT sum(a.qty) FROM own a, own b) FROM shop
    WITH RECURSIVE n (i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 5) SELECT * FROM n
    WITH RECURSIVE n (i) AS (SELECT 1 UNION SELECT qty FROM n JOIN sale ON shop = i) SELECT * FROM n
    WITH RECURSIVE a AS (SELECT * FROM b), b AS (SELECT 1 AS x UNION SELECT 2.5) SELECT * FROM a
    WITH RECURSIVE n (i, x, y) AS (SELECT 1, 1.0, 1.0 UNION ALL SELECT i + 1, x + 0.25, y * 1.5 FROM n WHERE i < 4) TABLE n
    WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL (WITH m AS (TABLE n) SELECT a.i + b.i FROM m a, m b WHERE a.i < 9)) TABLE n
    SELECT id, (WITH RECURSIVE n (i) AS (SELECT id UNION ALL SELECT i * 2 FROM n WHERE i < size) SELECT max(i) FROM n) FROM shop
  `);
  failsAlike(`
    WITH a AS (SELECT 1), a AS (SELECT 2) SELECT 1
    WITH a AS (SELECT * FROM a) SELECT 1
    WITH a (x, y) AS (SELECT 1) SELECT 1
    WITH RECURSIVE n AS (SELECT * FROM n) SELECT 1
    WITH RECURSIVE n (i) AS (SELECT 1 UNION SELECT a.i FROM n a, n b) TABLE n
    WITH RECURSIVE n (i) AS (SELECT 1 UNION SELECT (SELECT i FROM n)) TABLE n
    WITH RECURSIVE n (i) AS (SELECT 1 UNION SELECT i FROM shop LEFT JOIN n ON true) TABLE n
    WITH RECURSIVE n (i) AS (SELECT 1 UNION SELECT max(i) FROM n) TABLE n
    WITH RECURSIVE n (i) AS (SELECT 1 UNION SELECT i + 0.5 FROM n) TABLE n
    WITH RECURSIVE a AS (SELECT 1 UNION TABLE b), b AS (SELECT 1 UNION TABLE a) TABLE a
  `);
});
