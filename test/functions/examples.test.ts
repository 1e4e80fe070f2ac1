import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { usePostgres } from './oracle.js';

const differences = usePostgres();

it.each(['numbers', 'text', 'dates'])('agrees with PostgreSQL on the examples of %s', async (family) => {
  const file = readFileSync(new URL(`examples/${family}.txt`, import.meta.url), 'utf8');
  expect(await differences(file.trim().split(/\n| ;; /))).toEqual([]);
});
