import { afterAll, beforeAll, expect, test } from 'vitest';
import { Database } from '../../../src/index.js';
import { STRATEGIES } from '../../../src/plan/techniques.js';

let db: Database;
beforeAll(async () => {
  db = await Database.open({ workers: 1 });
  await db.query('CREATE TABLE t AS SELECT i AS id, i % 5 AS a FROM generate_series(1, 20) i');
});
afterAll(() => db.close());

const SOURCES = [
  'SELECT id, sum(random()) r FROM t WHERE a >= 0 GROUP BY id',
  'SELECT id, random() r FROM t WHERE a < (SELECT count(*) FROM t u WHERE u.a = t.a) + 1',
  'SELECT id, random() r FROM t WHERE a > 2 OR id IN (SELECT id FROM t WHERE a <= 2)',
];
const USES = [
  'SELECT count(*) FROM w x WHERE EXISTS (SELECT FROM w WHERE r = x.r)',
  'SELECT count(*) FROM w x WHERE (SELECT count(*) FROM w WHERE r = x.r) = 1',
  'SELECT count(*) FROM w JOIN (SELECT r FROM w x WHERE EXISTS (SELECT FROM t WHERE id = x.id)) y USING (r)',
];

test.each(['auto', ...STRATEGIES] as const)('under %s, all uses of a CTE read one result', async (unnesting) => {
  for (const sql of SOURCES.flatMap((source) => USES.map((use) => `WITH w AS (${source}) ${use}`))) {
    for (const force of [[], ['bypass']] as const) {
      expect((await db.query(sql, [], { unnesting, force })).toArrays(), sql).toEqual([[20]]);
    }
  }
});

test('a CTE with a bypass serves a block and its subquery', async () => {
  const sql = `WITH w AS (SELECT id FROM t WHERE (1, (SELECT 0)) > (SELECT avg(a) - 1, -1 FROM t) OR id IN (SELECT a FROM t))
    SELECT count(*) FROM w x WHERE NOT EXISTS (SELECT FROM t, w WHERE w.id = x.id + 1)`;
  expect((await db.query(sql, [], { force: ['bypass'] })).toArrays()).toEqual([[1]]);
});
