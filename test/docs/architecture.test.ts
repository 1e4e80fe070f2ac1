import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Database } from '../../src/index.js';

test('docs/architecture.md shows the plan that its query gets', async () => {
  const page = readFileSync('docs/architecture.md', 'utf8');
  const [tables, query, shown] = [...page.matchAll(/```\w+\n([^`]*)\n```/g)].map(([, block]) => block);
  const db = await Database.open({ workers: 2 });
  await db.query(tables);
  const { plan } = JSON.parse(await db.explain(query, [], { unnesting: 'group-first', format: 'json' }));
  await db.close();
  expect(plan.replace(/ \(~.*/g, '')).toBe(shown);
});
