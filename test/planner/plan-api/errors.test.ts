import fc from 'fast-check';
import { expect, test } from 'vitest';
import { QueryError } from '../../../src/index.js';
import { call, col, recursive, scan, values } from '../../../src/planner/plan-api/index.js';
import { CASES, PARAMS } from './cases.js';
import { throughJson, withShops } from './support.js';

const db = withShops();
const shop = { kind: 'scan', table: 'shop' };
const planOf = (root: unknown, shared?: unknown) => ({ version: 1, root, shared });
const endless: Record<string, unknown> = { kind: 'limit' };
endless.input = endless;
const one = values(['n'], [[1]]);

test.each<[unknown, string, string]>([
  [null, '22023', 'a plan must be an object with a version and a root'],
  [{ version: 2, root: shop }, '0A000', 'reads plans of version 1, not 2'],
  [{ version: 1 }, '22023', '"root" is missing'],
  [planOf({ kind: 'limit', input: { kind: 'scam' } }), '22023', 'root.input (scam): there is no such kind'],
  [planOf({ kind: 'filter', input: shop }), '22023', 'root (filter): "where" is missing'],
  [planOf({ ...shop, colums: [] }), '22023', 'root (scan): there is no field "colums"'],
  [
    planOf({ kind: 'union', inputs: [shop, { kind: 'scan', table: 1 }] }),
    '22023',
    'root.inputs[1] (scan): "table" must be a string',
  ],
  [scan('shop').filter(call('not', NaN)), '22023', '"where.args[0]" must be a JSON value'],
  [values(['a'], [[1], [1, 2]]), '22023', 'root (values): "rows[1]" must have 1 values'],
  [planOf({ kind: 'join', type: 'mark', left: shop, right: shop }), '22023', 'root (join): "mark" is missing'],
  [planOf(endless), '54001', 'levels of plan nodes'],
  [scan('shops').limit(1), '42P01', 'root.input (scan): relation "shops" does not exist'],
  [scan('shop').project('id').filter(col('size')), '42703', 'root (filter): column "size" does not exist'],
  [scan('shop').join('inner', scan('sale').filter(call('=', col('shop'), col('id')))), '42703', 'root.right (filter)'],
  [scan('shop').join('inner', scan('shop')).project('id'), '42702', 'column "id" is ambiguous'],
  [scan('shop').limit(col('id')), '42703', 'root (limit)'],
  [scan('shop').limit(-1), '2201W', '"count" must not be negative'],
  [scan('shop').filter(col('id')), '42804', 'a condition must be of type BOOLEAN, not INTEGER'],
  [scan('shop').extend({ x: call('+', col('city'), 1) }), '42883', 'root (extend): operator does not exist'],
  [scan('shop').extend({ x: call('sum', 1) }), '42803', 'sum belongs among the calls'],
  [scan('shop').union(one), '42601', 'root (union): each UNION query must have the same number'],
  [
    planOf({ kind: 'use', name: 'a' }, [{ name: 'a', root: { kind: 'use', name: 'a' } }]),
    '42P19',
    'shared[0].root (use)',
  ],
  [recursive('t', one, (latest) => latest().union(latest())), '42P19', 'more than once'],
  [recursive('t', one, (latest) => one.join('anti', latest())), '42P19', 'root.step.right (use)'],
  [recursive('t', one, (latest) => latest().project({ n: 0.5 })), '42804', 'INTEGER in the seed'],
])('malformed plan %#', async (plan, code, message) => {
  await expect(db().execute(plan as never)).rejects.toMatchObject({ code, message: expect.stringContaining(message) });
});

function placesIn(value: object): [Record<string, unknown>, string][] {
  return Object.entries(value).flatMap(([key, child]) => [
    [value as Record<string, unknown>, key] as [Record<string, unknown>, string],
    ...(typeof child === 'object' && child ? placesIn(child) : []),
  ]);
}

test('a damaged plan runs, or fails with an error that is not internal', async () => {
  const plans = CASES.filter(([sql]) => !sql.includes('RECURSIVE')).map(([, plan]) => plan);
  const parts = [undefined, null, -1, '', [], {}, ...placesIn(throughJson(plans)).map(([owner, key]) => owner[key])];
  const property = fc.asyncProperty(
    fc.constantFrom(...plans),
    fc.nat(),
    fc.constantFrom(...parts),
    async (whole, at, part) => {
      const plan = throughJson(whole);
      const places = placesIn(plan);
      const [owner, key] = places[at % places.length];
      owner[key] = part;
      const outcome = await db()
        .execute(plan, PARAMS)
        .catch((error) => error);
      if (outcome instanceof Error)
        expect(outcome instanceof QueryError && outcome.code, JSON.stringify(plan) + outcome.message).toMatch(/^[0-5]/);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 1000, endOnFailure: true });
});
