import { expect, test } from 'vitest';
import { Database } from '../../../src/index.js';

test('expressions read as SQL, and counts have commas', async () => {
  const db = await Database.open({ workers: 1 });
  await db.query('CREATE TABLE t AS SELECT n, n::text AS s FROM generate_series(1, 1200) n');
  const text = await db.explain("SELECT -n AS m FROM t WHERE s <> 'it''s' AND s LIKE s");
  await db.close();
  for (const part of ['m = -n', "s <> 'it''s'", 's LIKE s', '(~1,200 rows)']) expect(text).toContain(part);
});
