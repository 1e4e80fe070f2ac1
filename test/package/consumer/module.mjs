import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Database } from 'nestfold';

const db = await Database.open();
await db.register('sales', 'sales.csv');
const result = await db.execute(await db.plan(readFileSync('query.sql', 'utf8')));
console.log(['id', ...result.toArrow().getChild('id')].join('\n'));
assert.deepEqual(
  process.report.getReport().sharedObjects.filter((path) => path.endsWith('.node')),
  [],
);
await db.close();
