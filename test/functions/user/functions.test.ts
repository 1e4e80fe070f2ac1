import { afterAll, beforeAll, expect, test } from 'vitest';
import { Database, type FunctionSignature } from '../../../src/index.js';

type TypeName = FunctionSignature['returns'];
const MODULE = new URL('module.mjs', import.meta.url);
const NUMERIC: FunctionSignature = { args: ['INTEGER'], returns: 'INTEGER' };

let db: Database;
beforeAll(async () => {
  db = await Database.open({ workers: 2, tuning: { rowsPerWorker: 100, pageRows: 256 } });
  await db.query('CREATE TABLE t AS SELECT n, n % 10 AS g FROM generate_series(1, 5000) n');
});
afterAll(() => db.close());

const rows = async (sql: string, database = db) => (await database.query(sql)).toArrays();

test('a function stands wherever an expression does', async () => {
  db.registerFunction('Twice', NUMERIC, (n) => 2 * n);
  for (const sql of [
    'SELECT sum(@(n)), @(max(g)) FROM t WHERE @(g) > 6',
    'SELECT @(g), count(*) FROM t GROUP BY @(g) ORDER BY @(g) DESC',
    'SELECT count(*) FROM t a JOIN t b ON @(a.n) = b.n',
    'SELECT count(*) FROM t a WHERE n > (SELECT avg(@(n)) FROM t WHERE g = @(a.g))',
    'SELECT * FROM (VALUES (@(1)), (@(NULL::int))) v ORDER BY 1',
    'SELECT n FROM t WHERE n = @(4)',
  ]) {
    const expected = await rows(sql.replaceAll('@', '2 * '));
    expect(await rows(sql.replaceAll('@', 'twice'))).toEqual(expected);
    expect((await db.execute(await db.plan(sql.replaceAll('@', 'twice')))).toArrays()).toEqual(expected);
  }
});

test.each<[TypeName, string]>([
  ['BOOLEAN', 'true'],
  ['SMALLINT', '-7'],
  ['BIGINT', '9007199254740993'],
  ['DECIMAL(30,2)', '1234567890123456789012.50'],
  ['REAL', '0.1'],
  ['DOUBLE', 'NaN'],
  ['TEXT', 'é😀'],
  ['DATE', '2024-02-29'],
  ['TIMESTAMP', '1969-12-31 23:59:59.5'],
  ['INTERVAL', '1 year 2 days'],
])('a %s goes in and out as toArrays gives it', async (type, text) => {
  db.registerFunction('same', { args: [type], returns: type }, (value) => value);
  db.registerFunction('shown', { args: [type], returns: 'TEXT' }, (value) => `${typeof value} ${value}`);
  const [[value, same, shown]] = await rows(`SELECT x, same(x), shown(x) FROM (SELECT '${text}'::${type} x) v`);
  expect([same, shown]).toEqual([value, `${typeof value} ${value}`]);
});

test('NULL skips the call unless the function takes it', async () => {
  const signature = { args: ['TEXT'], returns: 'TEXT' } as const;
  db.registerFunction('skips', signature, (text) => `<${text}>`);
  db.registerFunction('takes', { ...signature, takesNulls: true }, (text) => `<${text}>`);
  db.registerFunction('silent', signature, () => undefined);
  expect(await rows("SELECT skips(NULL), takes(NULL), silent('a')")).toEqual([[null, '<null>', null]]);
});

test('a volatile function is called for each row', async () => {
  db.registerFunction('coin', { args: [], returns: 'DOUBLE', volatile: true }, () => Math.random());
  expect(await rows('SELECT count(DISTINCT coin()) FROM t')).toEqual([[5000]]);
});

test('a method works as a function', async () => {
  const methods = {
    next(n: number) {
      return n + 1;
    },
  };
  db.registerFunction('successor', NUMERIC, methods.next);
  expect(await rows('SELECT successor(1)')).toEqual([[2]]);
});

test('the export of a module keeps its surroundings, and runs only in the workers', async () => {
  db.registerFunction('rate', { args: ['TEXT'], returns: 'DECIMAL(4,2)' }, { module: MODULE, export: 'rate' });
  db.registerFunction('on_main', { args: [], returns: 'BOOLEAN' }, { module: MODULE });
  expect(await rows("SELECT rate('NOK'), rate('XXX'), on_main(), count(*) FROM t")).toEqual([
    ['0.50', null, false, 5000],
  ]);
});

test('a function belongs to one database, and the latest registration counts', async () => {
  const other = await Database.open({ workers: 1 });
  db.registerFunction('own', NUMERIC, () => 1);
  await expect(rows('SELECT own(0)', other)).rejects.toMatchObject({ code: '42883' });
  other.registerFunction('own', NUMERIC, () => 2);
  expect([await rows('SELECT own(0)'), await rows('SELECT own(0)', other)]).toEqual([[[1]], [[2]]]);
  await other.close();
  db.registerFunction('own', NUMERIC, () => 3);
  expect(await rows('SELECT own(0)')).toEqual([[3]]);
});

const outside = Math.random();

test.each<[Parameters<Database['registerFunction']>[2], string, string]>([
  [(n) => n.missing.field, '38000', 'function broken failed: Cannot read properties'],
  [(n) => n + outside, '38000', 'function broken failed: outside is not defined'],
  [() => 1.5, '42804', 'it returned the number 1.5, which is no INTEGER'],
  [() => 2 ** 31, '22003', 'out of range'],
  [() => Promise.reject(new Error('late')), '42804', 'it returned a promise'],
  [{ module: 'absent.mjs' }, '58P01', 'absent.mjs does not exist'],
  [{ module: MODULE, export: 'absent' }, '42883', 'exports no function as "absent"'],
])('a failing function fails its query alone: %s', async (body, code, message) => {
  db.registerFunction('broken', NUMERIC, body);
  await expect(rows('SELECT broken(n) FROM t')).rejects.toMatchObject({
    code,
    message: expect.stringContaining(message),
  });
  expect(await rows('SELECT count(*) FROM t')).toEqual([[5000]]);
});

test('a branch that no row takes makes no call', async () => {
  db.registerFunction('explode', NUMERIC, () => JSON.parse('{'));
  expect(await rows('SELECT sum(CASE WHEN n < 0 THEN explode(1) ELSE 1 END) FROM t')).toEqual([[5000]]);
});

test('flatten refuses a function by its own name', async () => {
  db.registerFunction('local', NUMERIC, (n) => n);
  await expect(db.flatten('SELECT local(n) FROM t')).rejects.toMatchObject({
    code: '0A000',
    message: 'this use of local(INTEGER) cannot be expressed in PostgreSQL',
  });
});

test('a function named in_array runs in SQL, and is not written as the form of that name in a plan', async () => {
  db.registerFunction('in_array', { args: ['TEXT', 'TEXT'], returns: 'BOOLEAN' }, (item, all) => all.includes(item));
  expect(await rows("SELECT in_array('a', 'abc')")).toEqual([[true]]);
  await expect(db.plan("SELECT in_array('a', $1)")).rejects.toMatchObject({ code: '0A000' });
});

test('wrong arguments are refused with the signature', async () => {
  db.registerFunction('narrow', NUMERIC, (n) => n);
  const hint = 'It is registered as narrow(INTEGER).';
  await expect(rows('SELECT narrow(1.5)')).rejects.toMatchObject({ code: '42883', hint, position: 8 });
});

test.each<[string, unknown, unknown, string]>([
  ['a b', NUMERIC, () => 1, '42602'],
  ['lower', NUMERIC, () => 1, '42723'],
  ['sum', NUMERIC, () => 1, '42723'],
  ['f', undefined, () => 1, '22023'],
  ['f', { ...NUMERIC, strict: true }, () => 1, '22023'],
  ['f', { args: ['UUID'], returns: 'TEXT' }, () => 1, '42704'],
  ['f', NUMERIC, 'n + 1', '22023'],
  ['f', NUMERIC, { module: 'file:///a%2Fb.mjs' }, '22023'],
  ['f', NUMERIC, Math.abs, '42P13'],
  ['f', NUMERIC, async () => 1, '42P13'],
])('registration %# is refused', (name, signature, body, code) => {
  expect(() => db.registerFunction(name, signature as never, body as never)).toThrow(expect.objectContaining({ code }));
});
