import { Kysely } from 'kysely';
import { Database, type Metrics, QueryError } from 'nestfold';
import { NestfoldDialect } from 'nestfold/kysely';
import { col, type LogicalPlan, op, scan } from 'nestfold/plan';

const database = await Database.open({ workers: 2 });
await database.register('sales', 'sales.csv');
database.registerFunction('twice', { args: ['INTEGER'], returns: 'INTEGER' }, (n: number) => 2 * n);

const plan: LogicalPlan = scan('sales')
  .filter(op(col('total'), '>', 6))
  .toJSON();
const metrics: Metrics = (await database.execute(plan)).metrics;
if (!(metrics.wallMs > 0)) throw new QueryError('XX000', 'no time has passed');

// @ts-expect-error: a mark join needs the name of its column
scan('sales').join('mark', scan('sales'));
// @ts-expect-error: there is no such type
export const misspelt = () => database.registerFunction('f', { args: ['INT'], returns: 'TEXT' }, () => '');

const db = new Kysely<{ sales: { id: number; shop: string; total: number } }>({
  dialect: new NestfoldDialect({ database }),
});
const rows = await db
  .selectFrom('sales as s')
  .select('s.id')
  .where('s.total', '>', (eb) =>
    eb.selectFrom('sales').select(eb.fn.avg<number>('total').as('mean')).whereRef('shop', '=', 's.shop'),
  )
  .orderBy('s.id')
  .execute();
console.log(['id', ...rows.map(({ id }): number => id)].join('\n'));
await database.close();
