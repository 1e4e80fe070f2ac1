import { afterAll, expect, inject, test } from 'vitest';
import { Database } from '../../../src/index.js';
import { comparable, EXPRESSIONS, FAILURES, QUERIES, TABLES } from '../../planner/flatten/cases.js';

const here = await Database.open({ workers: 1 });
const spark = await Database.open({ spark: inject('sparkUrl') });
await Promise.all([here.query(TABLES), spark.query(TABLES)]);
afterAll(() => Promise.all([here.close(), spark.close()]));

test.each([...QUERIES, ...EXPRESSIONS])('%s', async (sql) => {
  const [theirs, ours] = [await spark.query(sql), await here.query(sql)];
  expect(comparable(sql, theirs.toArrays())).toEqual(comparable(sql, ours.toArrays()));
  expect(theirs.columns).toEqual(ours.columns);
});

test.each(FAILURES)('%s fails', async (sql, code) => {
  await expect(spark.query(sql)).rejects.toMatchObject({ code });
});
