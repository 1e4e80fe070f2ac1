import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, expect, inject, onTestFinished, test } from 'vitest';
import { Database, type DatabaseOptions } from '../../../src/index.js';
import { SALES_BY_SHOP, workspace } from '../../cli/run.js';

const url = inject('sparkUrl');
const [, port, token] = /:(\d+)\/;token=(.*)/.exec(url) as string[];
const { folder, run } = workspace();
const duckdb = await (await DuckDBInstance.create()).connect();
const save = (sql: string, path: string) => duckdb.run(`COPY (${sql}) TO '${join(folder, path)}'`);

for (const name of ['orders', 'growing']) mkdirSync(join(folder, name));
await save('SELECT i::int AS id, (i % 7)::int AS credit FROM range(50) t(i)', 'customers.parquet');
for (const part of [0, 1]) {
  const rows = `range(${part}, 60000, 2) t(i)`;
  await save(
    `SELECT i AS id, (i % 40)::int AS customer, (i % 9 / 2)::decimal(6,2) AS total FROM ${rows}`,
    `orders/${part}.parquet`,
  );
}

async function open(options: DatabaseOptions = { spark: url }) {
  const db = await Database.open(options);
  await db.register('customers', join(folder, 'customers.parquet'));
  await db.register('orders', join(folder, 'orders/*.parquet'));
  return db;
}

const db = await open();
afterAll(() => db.close());

/** It would keep both executors busy for longer than a test may take. */
const ENDLESS = "SELECT count(*) FROM orders a, orders b WHERE md5(a.id || ' ' || b.id) = ''";
const ORDERS = 'SELECT count(DISTINCT id) FROM orders';
const countOrders = async (on: Database) => (await on.query(ORDERS)).toArrays();

/** Passes the connections of `server` on to Spark, until they are cut. */
async function relay(listen: (onSocket: (socket: Socket) => void) => Server) {
  const sockets: Socket[] = [];
  const server = listen((near) => {
    const far = connect(Number(port), '127.0.0.1');
    for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const cut = () => {
    for (const socket of sockets.splice(0)) socket.destroy();
  };
  onTestFinished(() => {
    cut();
    server.close();
  });
  return { port: (server.address() as AddressInfo).port, cut };
}

test('the example of the manual gives what one machine gives', async () => {
  const manual = readFileSync(new URL('../../../docs/scale-out.md', import.meta.url), 'utf8');
  const [, example] = /```js\nimport .*?\n(.*?)```/s.exec(manual) as string[];
  const code = example.replaceAll('s3a://shop', folder).replace("{ spark: 'sc://spark.example.com:15002' }", 'options');
  const runExample = new Function('Database', 'options', `return (async () => { ${code}; return result; })()`);
  const [theirs, ours] = [await runExample(Database, { spark: url }), await runExample(Database, { workers: 1 })];
  expect(theirs.rowCount).toBeGreaterThan(0);
  expect(theirs.toObjects()).toEqual(ours.toObjects());
  expect(theirs.metrics.exchange.bytes).toBeGreaterThan(0);
});

test('streams a result in order, in several Arrow batches', async () => {
  const batches = [];
  for await (const batch of db.stream('SELECT id, total AS "Total" FROM orders ORDER BY id DESC')) batches.push(batch);
  expect(batches.length).toBeGreaterThan(1);
  expect(batches[0].schema.fields.map(({ name }) => name)).toEqual(['id', 'Total']);
  const ids = batches.flatMap((batch) => [...(batch.getChild('id') ?? [])].map(Number));
  expect(ids).toEqual(Array.from({ length: 60000 }, (_, at) => 59999 - at));
});

test('reads a folder as it is at each query', async () => {
  await save("SELECT TIMESTAMP '2024-03-31 02:30:00' AS moment", 'growing/a.parquet');
  await db.register('growing', join(folder, 'growing'));
  await save("SELECT TIMESTAMP '1960-01-01 00:00:00.5' AS moment", 'growing/b.parquet');
  const moments = (await db.query('SELECT moment FROM growing ORDER BY 1')).toArrays().flat();
  expect(moments).toEqual([new Date('1960-01-01T00:00:00.5Z'), new Date('2024-03-31T02:30:00Z')]);
});

test('sends small local tables with the query, and refuses large ones', async () => {
  await db.register('wanted', [{ id: 3 }, { id: 99 }]);
  expect((await db.query('SELECT credit FROM customers JOIN wanted USING (id)')).toArrays()).toEqual([[3]]);
  await db.register(
    'wanted',
    Array.from({ length: 10_001 }, (_, id) => ({ id })),
  );
  await expect(db.query('SELECT * FROM wanted')).rejects.toMatchObject({ code: '54000' });
});

test('names a file that is missing or damaged', async () => {
  const missing = { code: '58P01', message: expect.stringContaining('absent.parquet') };
  await expect(db.register('t', join(folder, 'absent.parquet'))).rejects.toMatchObject(missing);
  await expect(db.register('t', join(folder, 'data/broken.parquet'))).rejects.toMatchObject({ code: '58030' });
});

test('explains with the SQL that Spark gets, and its plan', async () => {
  expect(await db.explain(ORDERS)).toMatch(/^SELECT .*count\(DISTINCT.*Physical Plan/s);
});

test('a cancelled query frees the cluster', async () => {
  await expect(db.query(ENDLESS, [], { signal: AbortSignal.timeout(4000) })).rejects.toMatchObject({ code: '57014' });
  for await (const _ of db.stream('SELECT id FROM orders')) break;
  expect(await countOrders(db)).toEqual([[60000]]);
});

test('a connection that breaks fails its query, and the next one runs', async () => {
  const { port, cut } = await relay(createServer);
  const relayed = await open({ spark: { url: `sc://127.0.0.1:${port}`, token } });
  onTestFinished(() => relayed.close());
  const reading = async () => {
    for await (const _ of relayed.stream('SELECT a.id, b.id FROM orders a, customers b')) cut();
  };
  await expect(reading()).rejects.toMatchObject({ code: '08006', message: expect.stringContaining('was lost') });
  await expect.poll(() => countOrders(relayed), { timeout: 120_000 }).toEqual([[60000]]);
});

test('speaks TLS, and checks the certificate', async () => {
  const store = ['-keystore', join(folder, 'server.p12'), '-storepass', 'only-a-test', '-alias', 'server'];
  const keytool = (...args: string[]) => execFileSync('keytool', [...args, ...store], { stdio: 'pipe' });
  keytool('-genkeypair', '-keyalg', 'EC', '-dname', 'CN=localhost', '-ext', 'san=dns:localhost');
  const ca = keytool('-exportcert', '-rfc');
  const identity = { pfx: readFileSync(store[1]), passphrase: store[3], ALPNProtocols: ['h2'] };
  const { port } = await relay((onSocket) => createTlsServer(identity, onSocket));
  const spark = { url: `sc://localhost:${port}`, token };
  await expect(Database.open({ spark: { ...spark, tls: true } })).rejects.toMatchObject({ code: '08001' });
  const secure = await Database.open({ spark: { ...spark, tls: { ca } } });
  onTestFinished(() => secure.close());
  expect((await secure.query('SELECT 7 / 2')).toArrays()).toEqual([[3]]);
});

test('a wrong token is refused', async () => {
  await expect(Database.open({ spark: { url, token: 'wrong' } })).rejects.toMatchObject({ code: '28000' });
});

test('the command takes --spark', async () => {
  await save("SELECT 1 AS id, 'North' AS name", 'shops.parquet');
  const args = ['query', SALES_BY_SHOP, 'shops.parquet', 'data/sales.csv', '--spark', url, '--format', 'csv'];
  expect(await run(args)).toMatchObject({ status: 0, stdout: 'name,sales\nNorth,2\n' });
});
