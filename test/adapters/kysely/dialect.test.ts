import { Kysely, sql } from 'kysely';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { NestfoldDialect } from '../../../src/adapters/kysely/index.js';
import { Database } from '../../../src/index.js';

interface Tables {
  shop: { id: number; city: string };
  sale: { shop: number; price: string; at: Date };
}

const at = new Date('2024-05-06T07:08:09Z');
let database: Database;
let db: Kysely<Tables>;

beforeAll(async () => {
  database = await Database.open({ workers: 2, tuning: { pageRows: 100 } });
  db = new Kysely({ dialect: new NestfoldDialect({ database }) });
  await database.register('shop', [
    { id: 1, city: 'Oslo' },
    { id: 2, city: "L'Aquila" },
  ]);
  await db.schema
    .createTable('sale')
    .addColumn('shop', 'integer')
    .addColumn('price', 'decimal(6, 2)')
    .addColumn('at', 'timestamp')
    .execute();
  await db
    .insertInto('sale')
    .values([
      { shop: 1, price: '2.5', at },
      { shop: 1, price: '4', at },
    ])
    .execute();
  await db.schema.createView('cities').as(db.selectFrom('shop').select('city')).execute();
});
afterAll(() => database.close());

test('correlated subqueries and parameters', async () => {
  const rows = await db
    .selectFrom('shop')
    .select((eb) => [
      'city',
      eb
        .selectFrom('sale')
        .select((inner) => inner.fn.sum('price').as('total'))
        .whereRef('sale.shop', '=', 'shop.id')
        .as('total'),
    ])
    .where('city', 'in', ['Oslo', "L'Aquila"])
    .orderBy('id')
    .limit(5)
    .execute();
  expect(rows).toEqual([
    { city: 'Oslo', total: '6.50' },
    { city: "L'Aquila", total: null },
  ]);
});

test('a stream gives rows of the same values', async () => {
  const query = db.selectFrom(['sale', sql<{ n: number }>`generate_series(1, 500)`.as('n')]).selectAll('sale');
  const streamed = [];
  for await (const row of query.stream()) streamed.push(row);
  expect(streamed).toHaveLength(1000);
  expect(streamed).toContainEqual({ shop: 1, price: '4.00', at });
});

test('introspection', async () => {
  const tables = await db.introspection.getTables();
  expect(tables.map(({ name, isView }) => [name, isView])).toEqual([
    ['shop', false],
    ['sale', false],
    ['cities', true],
  ]);
  expect(tables[1].columns.map(({ dataType }) => dataType)).toEqual(['INTEGER', 'DECIMAL(6,2)', 'TIMESTAMP']);
});

test('what the engine lacks is refused', async () => {
  await expect(db.transaction().execute(async () => 1)).rejects.toMatchObject({ code: '0A000' });
  await expect(db.deleteFrom('sale').execute()).rejects.toMatchObject({ code: '0A000' });
});

test('the options reach each query, and destroy leaves the database open', async () => {
  const cancelled = new Kysely<Tables>({
    dialect: new NestfoldDialect({ database, options: { signal: AbortSignal.abort() } }),
  });
  await expect(cancelled.selectFrom('shop').selectAll().execute()).rejects.toMatchObject({ code: '57014' });
  await cancelled.destroy();
  expect((await database.query('SELECT 1')).rowCount).toBe(1);
});
