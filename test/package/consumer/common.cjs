const { readFileSync } = require('node:fs');

import('nestfold').then(async ({ Database }) => {
  const db = await Database.open();
  await db.register('sales', 'sales.csv');
  const result = await db.query(readFileSync('query.sql', 'utf8'));
  console.log(['id', ...result.toArrays()].join('\n'));
  await db.close();
});
