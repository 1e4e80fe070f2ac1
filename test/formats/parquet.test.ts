import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { columnBytes } from '../../src/storage/column-cache.js';
import { compileToModule, pathOf, TARGETS } from '../../wasm/build.js';
import {
  expectSoundOrRefused,
  FUZZ,
  failureOf,
  fileOf,
  loadAll,
  newPath,
  read,
  tableOf,
  withDamage,
} from './support.js';

const duckdb = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();

const EVERY_TYPE = `i % 3 = 0 AS flag, (i % 200 - 100)::TINYINT AS tiny, (i % 60000)::USMALLINT AS ushort,
  (i * 7919 % 100003 - 5000)::INTEGER AS int, (4294967295 - i)::UINTEGER AS uint, i AS id,
  hash(i) AS ulong, (hash(i) >> 1)::BIGINT * (1 - 2 * (i % 2)) AS long, (hash(i % 5) >> 1)::BIGINT AS few_long,
  (i / 8)::REAL AS real, sqrt(i) AS double, (i % 9) / 4 AS few_double, (i % 999 / 100)::DECIMAL(4,2) AS small_decimal,
  (i * 1234.567)::DECIMAL(18,3) AS decimal, (hash(i)::HUGEINT * -1000003)::DECIMAL(38,5) AS wide_decimal,
  DATE '1969-12-01' + (i % 3000)::INTEGER AS day, make_timestamp(i * 1234567891 - 9999999999) AS at,
  make_timestamp(i * 1000000)::TIMESTAMP_MS AS at_ms, 'né ' || i % 7 AS few, repeat(md5(i::TEXT), i % 3) AS many`;

async function written(select, settings = '') {
  const path = newPath('parquet');
  await duckdb.run(`COPY (${select}) TO '${path}' (FORMAT parquet${settings})`);
  return path;
}

function withNulls(rows) {
  return `SELECT CASE WHEN id % 11 <> 3 THEN COLUMNS(*) END FROM (SELECT ${EVERY_TYPE} FROM range(${rows}) t(i))`;
}

async function expectAsDuckDbReads(path) {
  const { rows } = await read(path);
  const expected = (await duckdb.runAndReadAll(`FROM '${path}'`)).getRows();
  const spell = (value) => {
    if (value instanceof Date) return String(value.getTime());
    const micros = value?.micros ?? (value?.millis === undefined ? undefined : 1000n * value.millis);
    return String(micros === undefined ? value : Math.floor(Number(micros) / 1000));
  };
  expect(rows.map((row) => row.map(spell).join()).join('\n')).toBe(
    expected.map((row) => row.map(spell).join()).join('\n'),
  );
}

describe('Parquet', () => {
  it.each(['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4'])('reads every type under %s', async (codec) => {
    await expectAsDuckDbReads(await written(withNulls(500), `, COMPRESSION ${codec}`));
  });

  it.each(['V1', 'V2'])('reads the encodings of %s over several row groups', async (version) => {
    const settings = `, PARQUET_VERSION ${version}, ROW_GROUP_SIZE 4096`;
    await expectAsDuckDbReads(await written(withNulls(9000), settings));
    await expectAsDuckDbReads(await written(`SELECT ${EVERY_TYPE} FROM range(3000) t(i)`, settings));
  });

  it('reads intervals, UUIDs, NaN, columns of NULLs and no rows', async () => {
    const select = `SELECT INTERVAL '14 months 3 days 1.5 seconds' AS span, 'nan'::DOUBLE AS nan, NULL::TEXT AS nothing,
      '00112233-4455-6677-8899-aabbccddeeff'::UUID AS id`;
    expect((await read(await written(select))).rows).toEqual([
      ['1 year 2 mons 3 days 00:00:01.5', Number.NaN, null, '00112233-4455-6677-8899-aabbccddeeff'],
    ]);
    expect((await read(await written(`${select} LIMIT 0`))).rows).toEqual([]);
  });

  it('refuses a list only to those who load it', async () => {
    const table = await tableOf(await written(`SELECT [1, 2] AS list, {a: 1, b: 2} AS pair, 7 AS n`));
    expect((await loadAll(table)).toObjects()).toEqual([{ n: 7 }]);
    expect(await failureOf(table.load([0]))).toMatch(/^0A000 column "list"/);
  });

  it('loads in parallel, whole or in slices, and foresees the size', async () => {
    const select = `SELECT i * 7919 % 300000 AS shuffled, 'kind ' || i % 5 AS kind, 'row ' || i AS label FROM range(300000) t(i)`;
    const table = await tableOf(await written(select, ', ROW_GROUP_SIZE 51200'));
    const estimates = [0, 1, 2].map((position) => table.estimateBytes(position));
    const whole = (await loadAll(table)).toArrays();
    const columns = await table.load([0, 1, 2]);
    expect(columns[0].statistics).toMatchObject({ unique: true, sorted: false });
    for (const [i, column] of columns.entries()) {
      expect(Math.abs(Math.log2(estimates[i] / columnBytes(column)))).toBeLessThanOrEqual(1);
    }
    const slices = table.slices(110_000);
    expect(slices.map(({ rowCount }) => rowCount)).toEqual([102_400, 102_400, 95_200]);
    expect((await loadAll(slices[2])).toArrays().join()).toBe(whole.slice(204_800).join());
    expect(table.slices(110_000)[2]).toBe(slices[2]);
  }, 30_000);

  it('names a file that is cut short', async () => {
    const bytes = readFileSync(await written('SELECT 1 AS n'));
    expect(await failureOf(read(fileOf('parquet', bytes.subarray(0, -9))))).toMatch(
      /^XX001 .*parquet is not valid.*cut short/,
    );
  });

  it.each(['V1', 'V2'])(
    'survives damage to a %s file',
    async (version) => {
      const bytes = readFileSync(await written(withNulls(40), `, PARQUET_VERSION ${version}`));
      const edits = fc.array(fc.tuple(fc.nat(bytes.length), fc.nat(255)), { minLength: 1, maxLength: 4 });
      const property = fc.asyncProperty(fc.noBias(edits), (damage) =>
        expectSoundOrRefused(fileOf('parquet', withDamage(bytes, damage))),
      );
      await fc.assert(property, FUZZ);
    },
    30_000,
  );

  it('has WebAssembly that was compiled from the source as it is now', async () => {
    for (const [source, target] of Object.entries(TARGETS)) {
      expect(readFileSync(pathOf(target), 'utf8')).toBe(await compileToModule(source));
    }
  }, 30_000);
});
