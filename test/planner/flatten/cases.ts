/** Queries whose flat form must give this engine's answer in every dialect. */

/** Valid in PostgreSQL and DuckDB too. */
export const TABLES = `
  CREATE TABLE team (id int, city text, seats int, open boolean);
  INSERT INTO team VALUES (1, 'Oslo', 2, true), (2, 'oslo', 0, false), (3, 'Århus', 2, NULL), (4, NULL, NULL, true),
    (5, 'Pune', 7, false), (5, 'Pune', 7, false);
  CREATE TABLE game (team int, goals int, fee decimal(6, 2), day date);
  INSERT INTO game VALUES (1, 1, 0.10, '2024-01-01'), (1, 2, 0.10, '2024-01-03'), (1, 2, 0.10, '2024-01-31'),
    (2, 7, NULL, '2024-02-29'), (3, NULL, 1.25, NULL), (3, 5, 9.99, '2024-01-04'), (NULL, 3, 4.50, '2023-12-31');
  CREATE TABLE nobody (id int);
  CREATE TABLE "Odd ""Name" ("select" int, "a.b\`c" text, "semi" int);
  INSERT INTO "Odd ""Name" VALUES (1, 'x', 2);
  CREATE TABLE edge (id int, i int, big bigint, d decimal(7, 3), f float8, s text, day date, moment timestamp);
  INSERT INTO edge VALUES
    (1, -7, 9007199254740993, -2.5, 2.5, 'a_b%c', '2024-01-31', '2024-01-31 23:59:58.25'),
    (2, 2, 9223372036854775807, 0.125, -3.5, ' Éa\\ ', '2021-01-03', '1969-12-31 01:02:03'),
    (3, 0, -5, 1234.565, 1.005, '', '1999-12-31', '2000-02-29 00:00:00'),
    (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
`;

const linesOf = (list: string) => list.trim().split(/\n {2}(?! )/);

export const QUERIES = linesOf(`
  SELECT id, (SELECT count(*) FROM game WHERE team = id), (SELECT sum(fee) FROM game WHERE team < id) FROM team
  SELECT id FROM team WHERE 0 = (SELECT count(*) FROM game g WHERE g.team = id
    AND g.goals > (SELECT count(*) FROM game h WHERE h.team = g.team AND h.goals <= seats))
  SELECT id FROM team WHERE EXISTS (SELECT FROM game WHERE team = id AND goals <> seats)
    AND NOT EXISTS (SELECT FROM game WHERE goals > seats + 5 AND team = id)
  SELECT id, EXISTS (SELECT FROM nobody), seats IN (SELECT id FROM nobody), seats NOT IN (SELECT goals FROM game) FROM team
  SELECT id, seats IN (SELECT goals FROM game WHERE team = id), (id, seats) IN (SELECT team, goals FROM game) FROM team
  SELECT id FROM team WHERE (id, seats) NOT IN (SELECT team, goals FROM game WHERE goals > 1)
  SELECT id, seats > ALL (SELECT goals FROM game WHERE team = id), seats = ALL (SELECT goals FROM game WHERE team > id),
    (id, seats) < ANY (SELECT team, goals FROM game), city >= ALL (SELECT city FROM team WHERE id < 4) FROM team
  SELECT id FROM team WHERE (2, (SELECT min(id) / team.id FROM team t)) > ALL (SELECT team, goals FROM game WHERE team = id)
  SELECT id, (SELECT day FROM game WHERE team = id AND goals = 7), (SELECT open FROM team t WHERE t.id = team.id - 4) FROM team
  SELECT id, (SELECT goals FROM game WHERE team = id) FROM team WHERE id IN (2, 4) AND city IS NOT NULL
  SELECT id, CASE WHEN id IN (2, 4) THEN (SELECT 14 / goals FROM game WHERE team = id) END FROM team
  SELECT id, goals FROM team LEFT JOIN LATERAL (SELECT goals FROM game WHERE team <= id ORDER BY goals DESC LIMIT 2) g ON true
  SELECT team, goals FROM game WHERE fee >= (SELECT avg(fee) FROM game g WHERE g.team = game.team)
  SELECT id, one, goals FROM team FULL JOIN (SELECT 1 AS one, goals FROM game WHERE goals > 2) g ON goals < seats
  SELECT seats FROM team EXCEPT ALL SELECT goals FROM game
  SELECT seats FROM team INTERSECT SELECT goals FROM game UNION ALL (SELECT id FROM team ORDER BY id LIMIT 1)
  SELECT city, min(city) OVER (), -seats AS seats FROM team ORDER BY city DESC, seats
  SELECT id FROM (SELECT id, seats FROM team ORDER BY seats DESC, id LIMIT 4 OFFSET 1) t WHERE id <> 1 ORDER BY seats, id
  SELECT 1, team, count(DISTINCT goals), sum(goals) FILTER (WHERE fee < 1) FROM game GROUP BY 1, ROLLUP (team)
  SELECT 7 FROM nobody HAVING true
  SELECT team, rank() OVER w, lag(goals, 1, -1) OVER w, count(*) FILTER (WHERE goals > 1) OVER (PARTITION BY team),
    avg(fee) OVER (w ROWS 1 PRECEDING), sum(goals) OVER (ORDER BY team RANGE 1 PRECEDING) FROM game WINDOW w AS (ORDER BY day)
  SELECT string_agg(city, '|' ORDER BY city), percentile_cont(0.3) WITHIN GROUP (ORDER BY seats DESC), bool_or(open),
    stddev(seats), sum(id::bigint * 1000000000000000000)::text FROM team
  SELECT id, n / 2 FROM team, generate_series(1, seats, 2) n
  WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 2 FROM up WHERE n < 5) SELECT n FROM up
  WITH shared1 AS (SELECT team, sum(goals) AS n FROM game GROUP BY team) SELECT a.n, b.n FROM shared1 a, shared1 b WHERE a.n < b.n
  SELECT "select", "a.b\`c" AS "Two Words", semi, 'it''s \\n \${x} "\`', E'a\\nb' FROM "Odd ""Name"
`);

/** Each line is a select list over the table `edge`. */
export const EXPRESSIONS = linesOf(`
  i / 2, i % 2, -i, - -i, 7 / nullif(i, 0), (big / 10)::text, 3 - (i - 1), 2 * (i / 2), abs(i), i & 6, i | 1, ~i
  d * d * d * d, d / 3, 1 / d, d % 2, d + i, (big * d)::text, f / 2, f * i, sign(d), sign(f), power(i, 2), sqrt(abs(f))
  d::int, f::int, (d / 1)::int, f::decimal(6, 2), d::decimal(6, 2), d::text, i::text, (i > 0)::text, (i > 0)::int, f::real::float8 > 1
  round(d), round(d, 2), round(d, -1), trunc(d, 1), floor(d), ceil(d), round(f), round(f, 2), trunc(f), floor(f), ceil(f)
  substring(s, i), substring(s, i, 9), substring(s, 2, 2), left(s, 2), right(s, 2), length(s), octet_length(s), strpos(s, 'a')
  s || i, upper(s), lower(s), trim(s), ltrim(s, 'a '), rtrim(s), replace(s, 'a', 'bb'), concat_ws('-', s, i), lpad(s, 3, '*'), concat(s, i)
  s LIKE 'a\\_b%', s LIKE '%\\\\%', s NOT ILIKE 'A_B%', s < 'B', greatest(s, 'Z'), least(i, 1), starts_with(s, 'a'), split_part(s, '_', 2)
  s ~ '^a.b', s ~* '(É|x)A.+ $', s !~ '[a-c]{2}|b$', d * d / nullif(i, 0)::smallint
  day + i, day - 1, day - DATE '2020-01-01', day::text, moment::text, moment::date, date_trunc('week', moment)::text
  (day + INTERVAL '1 month')::text, (moment - INTERVAL '1 year -2 days 03:00:00.5')::text, day < moment
  extract(year FROM day), extract(dow FROM day), extract(isodow FROM day), extract(week FROM day), extract(isoyear FROM day),
    extract(doy FROM day), extract(hour FROM moment), extract(second FROM moment)
  i IN (2, NULL), i NOT IN (0, 2), i IS DISTINCT FROM 2, NOT (i > 0 OR s = ''), (i > 0) = (d > 0), coalesce(i, big, 0)::text
`).map((list) => `SELECT id, ${list} FROM edge`);

export const FAILURES = [
  ['SELECT (SELECT goals FROM game WHERE team = id) FROM team', '21000', /more than one row/],
  ['SELECT id FROM team WHERE seats = (SELECT goals FROM game WHERE team < id)', '21000', /more than one row/],
  ['SELECT id / seats FROM team', '22012', /division by zero/i],
  ['SELECT 1.5 % seats FROM team', '22012', /by zero/i],
  ['SELECT big + i FROM edge', '22003', /overflow|out of range/i],
] as const;

function plain(value: unknown): unknown {
  if (value === null || typeof value === 'boolean') return value;
  const text = String(value);
  return /^-?\d{1,15}(\.\d+)?(e-?\d+)?$/.test(text) ? Number(Number(text).toPrecision(13)) + 0 : text;
}

/** The rows are in their order only if the query ends in an ORDER BY of its own. */
export function comparable(sql: string, rows: unknown[][]): string[] {
  const lines = rows.map((row) => JSON.stringify(row.map(plain)));
  return /ORDER BY[^)]*$/.test(sql) ? lines : lines.sort();
}
