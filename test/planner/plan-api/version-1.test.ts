import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withShops } from './support.js';

const db = withShops();

/** Plans as users have stored them. Never edit or regenerate a line: if one fails, the reader is wrong. */
const FROZEN = readFileSync(new URL('version-1.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

test.each(FROZEN)('a stored plan of version 1 keeps its answer: $about', async ({ plan, params, names, rows }) => {
  const result = await db().execute(plan, params);
  expect(result.columns.map(({ name }) => name)).toEqual(names);
  expect(result.toArrays().sort()).toEqual(rows);
});
