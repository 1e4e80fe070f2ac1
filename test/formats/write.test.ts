import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, it } from 'vitest';
import { contentsOf } from '../../src/api/result.js';
import { QueryError } from '../../src/data/errors.js';
import { packInterval } from '../../src/data/interval.js';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  INTERVAL,
  REAL,
  SMALLINT,
  TEXT,
  TIMESTAMP,
} from '../../src/data/types.js';
import { FORMATS } from '../../src/formats/options.js';
import { writeBatches } from '../../src/formats/write.js';
import { failureOf, folder, newPath, read, resultOf } from './support.js';

const RESULT = resultOf({
  flag: [BOOLEAN, [true, null, false]],
  small: [SMALLINT, [-1, 2, null]],
  long: [BIGINT, [2n ** 63n - 1n, null, -5]],
  price: [decimal(9, 2), [-150, 5, null]],
  wide: [decimal(38, 3), [-(10n ** 37n), null, 1]],
  real: [REAL, [0.5, null, -2]],
  double: [DOUBLE, [0.1, Number.NaN, null]],
  text: [TEXT, ['é, "q"\n', '', null]],
  day: [DATE, [-1, null, 19_000]],
  at: [TIMESTAMP, [null, -1500, 1_700_000_000_000_000]],
  span: [INTERVAL, [packInterval({ months: 14, days: -3, micros: 1_500_000 }), null, 0]],
});
const TYPES = Object.fromEntries(RESULT.columns.map(({ name, type }) => [name, type]));

async function spelled(result, options) {
  const output = new PassThrough();
  await writeResult(result, { ...options, output });
  expect(output.writableEnded).toBe(false);
  return String(output.read());
}

describe('writing', () => {
  it.each([...FORMATS, 'csv.gz'])('writes %s that reads back the same', async (extension) => {
    const output = newPath(extension);
    await writeResult(RESULT, { format: extension.replace('.gz', '') as never, output });
    expect(await read(output, { types: TYPES })).toEqual({
      columns: RESULT.columns.map(({ name, type }) => `${name} ${type}`),
      rows: RESULT.toArrays(),
    });
  });

  it.each(['csv', 'arrow', 'parquet'] as const)('keeps the columns of an empty result in %s', async (format) => {
    const output = newPath(format);
    await writeBatches([{ name: 'a', type: TEXT }], [], { format, output });
    expect(await read(output)).toEqual({ columns: ['a TEXT'], rows: [] });
  });

  it('writes Parquet of several row groups that DuckDB reads', async () => {
    const output = newPath('parquet');
    await writeBatches(contentsOf(RESULT).fields.slice(0, 5), Array(34_000).fill(contentsOf(RESULT).batches[0]), {
      format: 'parquet',
      output,
    });
    const duckdb = await (await DuckDBInstance.create()).connect();
    const totals = await duckdb.runAndReadAll(
      `SELECT count(*), sum(price), min(wide) FROM '${output}' WHERE flag OR price > 0`,
    );
    expect(totals.getRows()[0].map(String)).toEqual(['68000', '-49300.00', `-1${'0'.repeat(34)}.000`]);
  }, 30_000);

  it('writes JSON with exact numbers', async () => {
    const result = resultOf({ n: [decimal(30, 2), [10n ** 25n + 1n, null]], at: [TIMESTAMP, [0, null]] });
    expect(await spelled(result, { format: 'json' })).toBe(
      '[\n{"n":100000000000000000000000.01,"at":"1970-01-01T00:00:00"},\n{"n":null,"at":null}\n]\n',
    );
    expect(await spelled(resultOf({ n: [TEXT, []] }), { format: 'json' })).toBe('[]\n');
  });

  it('guards texts and names against formulas, but not numbers', async () => {
    const result = resultOf({ '=a': [TEXT, ['=1+1', ' @x', 'a-b']], n: [BIGINT, [-1, 2, 3]] });
    expect(await spelled(result, { format: 'csv', guardFormulas: true })).toBe("'=a,n\n'=1+1,-1\n' @x,2\na-b,3\n");
    expect(await spelled(result, { format: 'csv' })).toBe('=a,n\n=1+1,-1\n" @x",2\na-b,3\n');
  });

  it('leaves the old file, and nothing else, when the rows fail', async () => {
    const place = join(folder, 'whole');
    mkdirSync(place);
    const output = join(place, 'out.csv');
    writeFileSync(output, 'old');
    function* failing() {
      yield* contentsOf(RESULT).batches;
      throw new QueryError('22012', 'division by zero');
    }
    expect(await failureOf(writeBatches(contentsOf(RESULT).fields, failing(), { format: 'csv', output }))).toMatch(
      /^22012/,
    );
    expect(await failureOf(writeResult(RESULT, { format: 'csv', output, signal: AbortSignal.abort() }))).toMatch(
      /^57014/,
    );
    expect([readdirSync(place), readFileSync(output, 'utf8')]).toEqual([['out.csv'], 'old']);
    expect(await failureOf(writeResult(RESULT, { format: 'csv', output: join(place, 'no', 'x') }))).toMatch(
      /^58P01 could not write/,
    );
  });
});

function writeResult(result, options) {
  const { fields, batches } = contentsOf(result);
  return writeBatches(fields, batches, options);
}
