import { describe, expect, test } from 'vitest';
import type { Strategy, Technique } from '../../../src/index.js';
import { STRATEGIES, TECHNIQUES } from '../../../src/plan/techniques.js';
import { withTables } from './fixture.js';

const { rulesOf, inPostgres, database } = withTables();

interface Cases {
  readonly under?: Strategy;
  readonly fires: string[];
  readonly mustNot: string[];
}

const CASES: Record<Technique, Cases> = {
  'all-but-own': {
    fires: [
      'SELECT id, (SELECT min(size) FROM shop p WHERE p.city = s.city AND p.id <> s.id) FROM shop s',
      `SELECT id, (SELECT count(*) + coalesce(sum(qty), -1) + coalesce(max(qty), -2) FROM sale
        WHERE town = city AND shop <> size) FROM shop`,
      'SELECT qty, (SELECT sum(b.qty) FROM sale b WHERE b.shop <> a.shop) FROM sale a',
    ],
    mustNot: [
      'SELECT id, (SELECT sum(qty::float8) FROM sale WHERE town = city AND shop <> id) FROM shop',
      'SELECT id, (SELECT min(qty) FROM sale WHERE town <> city AND shop <> id) FROM shop',
    ],
  },
  'group-by-pushdown': {
    fires: ['SELECT town, count(*), avg(qty) FROM sale GROUP BY town'],
    mustNot: ["SELECT town, string_agg(town, '' ORDER BY qty) FROM sale GROUP BY town"],
  },
  'having-short-circuit': {
    fires: [
      'SELECT shop, sum(qty) FROM sale GROUP BY shop HAVING count(*) < 3',
      'SELECT shop FROM sale GROUP BY shop HAVING 2 <= min(qty) AND sum(qty) <= 9',
    ],
    mustNot: [
      'SELECT shop FROM sale GROUP BY shop HAVING count(*) > 1',
      'SELECT shop FROM sale GROUP BY shop HAVING sum(qty - 3) < 0',
    ],
  },
  'window-pushdown': {
    fires: ['SELECT qty, avg(qty) OVER () FROM sale', 'SELECT qty, max(qty) OVER (PARTITION BY town) FROM sale'],
    mustNot: ['SELECT qty, sum(qty) OVER (ORDER BY qty) FROM sale'],
  },
  'null-aware-anti-join': {
    fires: [
      'SELECT id FROM shop WHERE id NOT IN (SELECT qty FROM sale)',
      'SELECT id, (id, city) NOT IN (SELECT shop, town FROM sale) FROM shop',
      'SELECT id FROM shop WHERE size NOT IN (SELECT qty FROM sale WHERE shop = id)',
    ],
    mustNot: ['SELECT id FROM shop WHERE size <> ANY (SELECT qty FROM sale)'],
  },
  'dynamic-filter': {
    fires: ["SELECT id, (SELECT sum(qty) FROM sale WHERE shop = id) FROM shop WHERE city = 'Lima'"],
    mustNot: ['SELECT id, qty FROM shop JOIN sale ON size < qty'],
  },
  'coalesce-subqueries': {
    fires: [
      `SELECT id FROM shop WHERE EXISTS (SELECT 1 FROM sale WHERE shop = id AND qty > 6)
        OR EXISTS (SELECT 1 FROM sale b WHERE b.item = 12 AND id = b.shop)`,
      `SELECT id FROM shop WHERE NOT EXISTS (SELECT 1 FROM sale WHERE town = city AND qty > 6)
        AND NOT EXISTS (SELECT 1 FROM sale WHERE city = town AND item = 13)`,
      `SELECT id FROM shop WHERE EXISTS (SELECT 1 FROM sale WHERE shop = id)
        AND NOT EXISTS (SELECT 1 FROM sale WHERE shop = id AND qty > 5)`,
    ],
    mustNot: [
      `SELECT id FROM shop WHERE EXISTS (SELECT 1 FROM sale WHERE shop = id)
        OR EXISTS (SELECT 1 FROM sale WHERE town = city)`,
    ],
  },
  'eliminate-grouped-view': {
    fires: [
      `SELECT city, sum(qty), count(*) FROM shop, sale WHERE id = shop
        AND id IN (SELECT shop FROM sale GROUP BY shop HAVING sum(qty) > 6) GROUP BY city`,
    ],
    mustNot: [
      `SELECT city, sum(qty) FROM shop, sale WHERE id = shop AND qty > 1
        AND id IN (SELECT shop FROM sale GROUP BY shop HAVING sum(qty) > 6) GROUP BY city`,
    ],
  },
  'subquery-to-window': {
    fires: [
      'SELECT id, qty FROM shop, sale WHERE id = shop AND qty > 1 AND qty < (SELECT avg(qty) FROM sale WHERE shop = id)',
      'SELECT qty FROM sale WHERE qty > (SELECT avg(qty) FROM sale)',
      'SELECT shop FROM sale GROUP BY shop HAVING sum(qty) > (SELECT sum(qty) / 4 FROM sale)',
      'SELECT shop FROM sale WHERE qty > 0 GROUP BY shop HAVING sum(qty) > ALL (SELECT qty FROM sale WHERE 0 < qty)',
    ],
    mustNot: [
      'SELECT qty FROM sale WHERE qty > (SELECT avg(qty) FROM sale WHERE item = 11)',
      // A row whose key is NULL has an empty subquery, but a window would give it a partition.
      'SELECT shop, (SELECT count(*) FROM sale b WHERE b.shop = a.shop) FROM sale a',
    ],
  },
  bypass: {
    fires: [
      'SELECT id FROM shop WHERE size > 1 OR 5 < (SELECT max(qty) FROM sale WHERE shop = id)',
      `SELECT n + 1 FROM (SELECT size, (SELECT count(*) FROM item) n, (SELECT max(qty) FROM sale WHERE shop = id) m
        FROM shop) t WHERE size > 1 OR m > 5`,
    ],
    mustNot: ['SELECT id FROM shop WHERE size > 1 AND 5 < (SELECT max(qty) FROM sale WHERE shop = id)'],
  },
  'split-correlation': {
    fires: [
      'SELECT id, (SELECT count(*) FROM sale WHERE shop = id OR qty > 4) FROM shop',
      'SELECT id, (SELECT avg(qty) + min(item) FROM sale WHERE shop = id OR town = city OR qty = 1) FROM shop',
    ],
    mustNot: ['SELECT id, (SELECT count(DISTINCT item) FROM sale WHERE shop = id OR qty > 4) FROM shop'],
  },
  'conditional-nest': {
    fires: [
      `SELECT (SELECT count(*) FROM sale WHERE shop = id AND qty > 1), (SELECT sum(qty) FROM sale WHERE id = shop),
        size < ALL (SELECT qty FROM sale WHERE item > 10 AND shop = id) FROM shop`,
    ],
    mustNot: [
      'SELECT (SELECT count(*) FROM sale WHERE shop = id), (SELECT count(*) FROM item WHERE weight = size) FROM shop',
    ],
  },
  division: {
    fires: [
      `SELECT id FROM shop s WHERE NOT EXISTS (SELECT 1 FROM item i
        WHERE NOT EXISTS (SELECT 1 FROM sale WHERE shop = s.id AND item = i.id))`,
      'SELECT id FROM shop s WHERE NOT EXISTS (SELECT id FROM nothing EXCEPT SELECT item FROM sale WHERE shop = s.id)',
      'SELECT id FROM shop s WHERE ARRAY(SELECT item FROM sale WHERE shop = s.id) @> ARRAY(SELECT id FROM item)',
    ],
    mustNot: [
      `SELECT id FROM shop s WHERE NOT EXISTS (SELECT 1 FROM item i
        WHERE NOT EXISTS (SELECT 1 FROM sale WHERE shop = s.id AND item >= i.id))`,
    ],
  },
  'quantifier-to-extremum': {
    fires: [
      'SELECT id, size < ALL (SELECT qty FROM sale WHERE shop = id), size <> ANY (SELECT weight FROM item) FROM shop',
      'SELECT id FROM shop WHERE EXISTS (SELECT 1 FROM sale WHERE shop = id AND qty > size)',
    ],
    mustNot: ['SELECT id FROM shop WHERE size = ANY (SELECT qty FROM sale WHERE shop = id)'],
  },
  'pass-through': {
    under: 'magic',
    fires: [
      'SELECT id, (SELECT count(*) + 1 FROM sale WHERE shop = id) FROM shop',
      'SELECT id FROM shop WHERE size < ALL (SELECT max(qty) FROM sale WHERE shop = id GROUP BY town HAVING count(*) > 1)',
    ],
    mustNot: ['SELECT id FROM shop WHERE EXISTS (SELECT 1 FROM sale WHERE qty > size)'],
  },
  'reuse-invariants': {
    under: 'iterate',
    fires: [
      'SELECT s.id, (SELECT count(*) FROM sale JOIN item ON item = item.id WHERE qty * weight > s.size) FROM shop s',
    ],
    mustNot: ['SELECT id, (SELECT count(*) FROM generate_series(1, size)) FROM shop'],
  },
  'sorted-aggregate': {
    fires: [
      'SELECT id, (SELECT count(*) FROM sale WHERE qty > size) FROM shop',
      'SELECT qty, (SELECT max(b.qty) + sum(b.qty) FROM sale b WHERE b.town = a.town AND a.item >= b.item) FROM sale a',
      'SELECT id, (SELECT avg(item) FROM sale WHERE qty BETWEEN size AND id) FROM shop',
    ],
    mustNot: ['SELECT id, (SELECT max(item) FROM sale WHERE qty BETWEEN size AND id) FROM shop'],
  },
};

describe.each(TECHNIQUES)('%s', (technique) => {
  const { under: unnesting, fires, mustNot } = CASES[technique];
  test.each(fires)('fires when forced, and not when disabled: %s', async (sql) => {
    expect(await rulesOf(sql, { unnesting, force: [technique] })).toContain(technique);
    expect(await rulesOf(sql, { unnesting, disable: [technique] })).not.toContain(technique);
  });
  test.each(mustNot)('does not fire: %s', async (sql) => {
    expect(await rulesOf(sql, { unnesting, force: [technique] })).not.toContain(technique);
  });
});

describe.each(STRATEGIES)('%s', (unnesting) => {
  test.each([
    'SELECT id FROM shop WHERE size = (SELECT count(*) FROM sale WHERE shop = id AND qty > 1)',
    'SELECT id, size IN (SELECT qty FROM sale WHERE shop = id) FROM shop',
    `SELECT id FROM shop s WHERE size >= ALL (SELECT qty FROM sale WHERE shop = s.id
      AND NOT EXISTS (SELECT 1 FROM item i WHERE i.id = item AND weight > s.id))`,
  ])('is used when forced: %s', async (sql) => {
    expect(await rulesOf(sql, { unnesting })).toContain(unnesting);
  });

  test('leaves a subquery for which it is not valid to another strategy', async () => {
    const sql = `SELECT id, qty FROM shop LEFT JOIN LATERAL (SELECT qty FROM sale WHERE item > size + 9
      UNION ALL SELECT size) t ON true`;
    expect(
      (await rulesOf(sql, { unnesting })).filter((rule) => (STRATEGIES as readonly string[]).includes(rule)),
    ).toEqual(['magic']);
  });
});

test('explain names the type and the strategy of each block', async () => {
  const sql = `SELECT (SELECT max(id) FROM item), id IN (SELECT shop FROM sale), (SELECT count(*) FROM sale WHERE shop = id),
    EXISTS (SELECT 1 FROM item WHERE weight = size) FROM shop`;
  const { blocks } = JSON.parse(await database().explain(sql, [], { format: 'json', unnesting: 'nest' }));
  expect(blocks.map(({ type, strategy }) => `${type} ${strategy}`)).toEqual([
    'A group-first',
    'N group-first',
    'JA nest',
    'J nest',
  ]);
  expect(await database().explain(CASES.division.fires[0], [], { force: ['division'] })).toContain('type D, division');
});

describe('a printed rewrite that is wrong', () => {
  test.each<[string, string, string, Parameters<typeof rulesOf>[1]]>([
    [
      'Kim: a join with the grouped table loses the rows whose count is 0',
      'SELECT id FROM shop WHERE size = (SELECT count(*) FROM sale WHERE shop = id)',
      'SELECT id FROM shop JOIN (SELECT shop, count(*) n FROM sale GROUP BY shop) g ON shop = id WHERE size = n',
      { unnesting: 'group-first' },
    ],
    [
      'Khaitan: OR count IS NULL passes a row without a group, whatever it is compared with',
      'SELECT id FROM shop WHERE size = (SELECT count(*) FROM sale WHERE shop = id)',
      `SELECT id FROM shop LEFT JOIN (SELECT shop, count(*) n FROM sale GROUP BY shop) g ON shop = id
        WHERE size = n OR n IS NULL`,
      { unnesting: 'group-first' },
    ],
    [
      'the COUNT bug hits any aggregate once NULL can pass',
      'SELECT id FROM shop WHERE (SELECT max(qty) FROM sale WHERE shop = id) IS NULL',
      'SELECT id FROM shop JOIN (SELECT shop, max(qty) m FROM sale GROUP BY shop) g ON shop = id WHERE m IS NULL',
      { unnesting: 'group-first' },
    ],
    [
      'a magic set that is joined back by = loses the NULL binding',
      'SELECT id, (SELECT count(*) FROM sale WHERE qty > coalesce(size, 0)) FROM shop',
      `SELECT id, n FROM shop JOIN (SELECT d, count(qty) n FROM (SELECT DISTINCT size d FROM shop) m
        LEFT JOIN sale ON qty > coalesce(d, 0) GROUP BY d) g ON d = size`,
      { unnesting: 'magic' },
    ],
    [
      'padding that is taken for a member makes ALL unknown over the empty set',
      'SELECT id FROM shop WHERE size < ALL (SELECT qty FROM sale WHERE shop = id)',
      `SELECT id FROM (SELECT *, row_number() OVER () r FROM shop) s LEFT JOIN sale ON shop = id
        GROUP BY r, id HAVING bool_and(coalesce(size < qty, false))`,
      { unnesting: 'nest' },
    ],
    [
      'a correlation under OR that is split by NOT loses the rows for which the other disjunct is NULL',
      'SELECT id, (SELECT count(*) FROM sale WHERE shop = id OR qty > 4) FROM shop',
      `SELECT id, (SELECT count(*) FROM sale WHERE qty > 4)
        + (SELECT count(*) FROM sale WHERE shop = id AND NOT qty > 4) FROM shop`,
      { force: ['split-correlation'] },
    ],
    [
      'Cao and Badia: skipping the subquery once the other disjunct has any row loses the rows that need it',
      'SELECT id FROM shop WHERE size > 2 OR id IN (SELECT shop FROM sale WHERE qty > 5)',
      'SELECT id FROM shop WHERE size > 2',
      { force: ['bypass'] },
    ],
    [
      'Brantner, equivalence 11: a row must lack a partner in both parts, not in either',
      'SELECT id FROM shop WHERE NOT EXISTS (SELECT 1 FROM sale WHERE shop = id OR qty > 7)',
      `SELECT id FROM shop WHERE NOT EXISTS (SELECT 1 FROM sale WHERE qty > 7)
        OR NOT EXISTS (SELECT 1 FROM sale WHERE shop = id AND (qty > 7) IS NOT TRUE)`,
      { force: ['split-correlation'] },
    ],
    [
      'Wu: counting the selected column misses the rows in which it is NULL',
      'SELECT id FROM shop WHERE EXISTS (SELECT qty FROM sale WHERE shop = id)',
      'SELECT id FROM shop WHERE 0 < (SELECT count(qty) FROM sale WHERE shop = id)',
      { unnesting: 'join-first' },
    ],
    [
      'Wu: an extremum alone hides a NULL, and fails the empty set',
      'SELECT id FROM shop WHERE size < ALL (SELECT qty FROM sale WHERE shop = id)',
      'SELECT id FROM shop WHERE size < (SELECT min(qty) FROM sale WHERE shop = id)',
      { force: ['quantifier-to-extremum'] },
    ],
  ])('%s', async (_, query, rewritten, options) => {
    expect(await inPostgres(rewritten)).not.toEqual(await inPostgres(query));
    await rulesOf(query, options);
  });
});

describe('a subquery that no row reaches raises nothing', () => {
  test.each([
    'SELECT CASE WHEN id = 2 THEN (SELECT qty FROM sale WHERE shop = id) END FROM shop',
    'SELECT nullif(CASE WHEN (SELECT count(*) FROM item) < 2 THEN (SELECT id FROM item) ELSE 1 END, id) FROM shop',
    'SELECT CASE WHEN id > 9 THEN (SELECT id FROM item) WHEN id < 0 THEN (SELECT id FROM item) END FROM shop',
    'SELECT (SELECT sum(10 / (qty - 7)) FROM sale WHERE shop = id) FROM shop WHERE id <> 2',
    'SELECT (SELECT qty FROM sale) FROM nothing',
    'SELECT id FROM shop WHERE CASE WHEN id > 9 THEN (SELECT id FROM item) ELSE 3 END IN (SELECT shop FROM sale)',
  ])('%s', async (sql) => {
    for (const unnesting of STRATEGIES) await rulesOf(sql, { unnesting });
  });
});

test("'1 day' and '24 hours' are different bindings", () =>
  rulesOf(`SELECT (SELECT id FROM item WHERE id * interval '1 day' >= span ORDER BY id LIMIT 1)
    FROM (VALUES (interval '24 hours'), (interval '1 day')) t(span)`));

test('the plan of a chain of correlated blocks grows in step with its depth', async () => {
  const block = (level: number, depth: number): string =>
    level > depth
      ? '1'
      : `(SELECT count(*) FROM item t${level} WHERE t${level}.id <= t${level - 1}.id AND t0.weight < ${block(level + 1, depth)})`;
  const lengths: number[] = [];
  for (const depth of [10, 30, 50]) {
    const { plan } = JSON.parse(
      await database().explain(`SELECT ${block(1, depth)} FROM item t0`, [], { format: 'json' }),
    );
    lengths.push(plan.split('\n').length);
  }
  expect(lengths[2] - lengths[1]).toBe(lengths[1] - lengths[0]);
});
