import { expect, test } from 'vitest';
import { cast, col, literal, op, scan, shared, values } from '../../../src/planner/plan-api/index.js';
import { CASES, PARAMS } from './cases.js';
import { throughJson, withShops } from './support.js';

const db = withShops();

test.each(CASES)('%s', async (sql, plan) => {
  const expected = await db().query(sql, PARAMS);
  for (const result of [
    await db().execute(plan, PARAMS),
    await db().execute(throughJson(plan), PARAMS, { unnesting: 'magic' }),
  ]) {
    expect(result.columns).toEqual(expected.columns);
    expect(result.toArrays().sort()).toEqual(expected.toArrays().sort());
  }
});

test.each([
  ['0099-01-02T03:04:05.5Z', '0099-01-02 03:04:05.5'],
  ['+012345-01-01T00:00:00Z', '12345-01-01 00:00:00'],
  ['0000-06-01T00:00:00Z', '0001-06-01 00:00:00 BC'],
  ['-000005-01-01T00:00:00Z', '0006-01-01 00:00:00 BC'],
])('the literal of the Date %s', async (iso, text) => {
  const plan = values(['at'], [[cast(literal(new Date(iso)), 'TEXT')]]);
  expect((await db().execute(plan)).toArrays()).toEqual([[text]]);
});

test('a single join refuses a second partner', async () => {
  const plan = scan('shop').join('single', scan('sale'), { on: op(col('shop'), '=', col('id')) });
  await expect(db().execute(plan)).rejects.toMatchObject({ code: '21000' });
});

test('a shared plan reads the outer columns of each place that uses it', async () => {
  const sold = shared(
    'sold',
    scan('sale')
      .filter(op(col('shop'), '=', col('id')))
      .aggregate([], { n: { call: 'count' } }),
  );
  const count = (id: number) => scan('oslo').limit(1).project({ id }).apply('inner', sold());
  const result = await db().execute(count(1).union(count(2), { all: true }));
  expect(result.toArrays().sort()).toEqual([
    [1, 2],
    [2, 1],
  ]);
});
