import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import lz4 from 'lz4js';
import { describe, expect, it } from 'vitest';
import { expectSoundOrRefused, FUZZ, failureOf, fileOf, read, withDamage } from './support.js';

const TABLE = new arrow.Table({
  flag: arrow.vectorFromArray([true, null, false], new arrow.Bool()),
  byte: arrow.vectorFromArray([255, 0, null], new arrow.Uint8()),
  long: arrow.vectorFromArray([null, -(2n ** 63n), 5n], new arrow.Int64()),
  double: arrow.vectorFromArray([0.5, null, Infinity], new arrow.Float64()),
  text: arrow.vectorFromArray(['é', '', null], new arrow.Utf8()),
  coded: arrow.vectorFromArray(['b', null, 'a'], new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())),
  codedNumber: arrow.vectorFromArray([7, 7, null], new arrow.Dictionary(new arrow.Int32(), new arrow.Int8())),
  day: arrow.vectorFromArray([new Date('1969-12-31'), null, null], new arrow.DateMillisecond()),
  at: arrow.vectorFromArray([null, null, 1500], new arrow.TimestampMillisecond()),
  list: arrow.vectorFromArray([[1], [], null], new arrow.List(new arrow.Field('item', new arrow.Int32()))),
});
const ROWS = [
  [true, 255, null, 0.5, 'é', 'b', 7, '1969-12-31', null],
  [null, 0, -(2n ** 63n), null, '', null, 7, null, null],
  [false, null, 5, Infinity, null, 'a', null, null, new Date(1500)],
];

describe('Arrow', () => {
  it('reads a table, and slices of it in several batches', async () => {
    expect((await read(TABLE)).rows).toEqual(ROWS);
    expect((await read(TABLE.slice(1).concat(TABLE.slice(0, 1)))).rows).toEqual([ROWS[1], ROWS[2], ROWS[0]]);
  });

  it.each(['file', 'stream'] as const)('knows the IPC %s format by its first bytes', async (format) => {
    expect((await read(fileOf('bin', arrow.tableToIPC(TABLE, format)))).rows).toEqual(ROWS);
  });

  it.each(['file', 'stream'] as const)('refuses an IPC %s that is cut short', async (format) => {
    const bytes = arrow.tableToIPC(TABLE, format).subarray(0, -40);
    expect(await failureOf(read(fileOf('arrow', bytes)))).toMatch(/^XX001 .*not valid Arrow/);
  });

  it('reads a file compressed with LZ4', async () => {
    arrow.compressionRegistry.set(arrow.CompressionType.LZ4_FRAME, { encode: (bytes) => lz4.compress(bytes) });
    const values = Int32Array.from({ length: 5000 }, (_, i) => i % 10);
    const bytes = arrow.tableToIPC(arrow.tableFromArrays({ values }), 'file', arrow.CompressionType.LZ4_FRAME);
    expect(bytes.length).toBeLessThan(values.length);
    expect((await read(fileOf('feather', bytes))).rows.flat()).toEqual([...values]);
  });

  it.each(['file', 'stream'] as const)('survives damage to an IPC %s', async (format) => {
    const bytes = arrow.tableToIPC(TABLE, format);
    const edits = fc.array(fc.noBias(fc.tuple(fc.nat(bytes.length), fc.nat(255))), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(edits, (damage) => expectSoundOrRefused(fileOf('arrow', withDamage(bytes, damage)))),
      FUZZ,
    );
  });
});
