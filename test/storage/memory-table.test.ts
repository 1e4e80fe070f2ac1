import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BIGINT, DOUBLE, TEXT, toExact } from '../../src/data/types.js';
import { vectorOf } from '../../src/data/values.js';
import { MemoryTable } from '../../src/storage/memory-table.js';
import { checkedValues } from './invariants.js';

const batchOf = (values, type) => ({ rows: values.length, vectors: [vectorOf(values, type)] });

async function stored(type, ...pieces) {
  const table = MemoryTable.empty([{ name: 'a', type }]).append(pieces.map((values) => batchOf(values, type)));
  const [column] = await table.load([0]);
  expect(checkedValues(column, type, table.rowCount)).toEqual(pieces.flat());
  return column;
}

describe('a table in memory', () => {
  it.each([
    ['small integers', BIGINT, fc.integer({ min: -2, max: 300 })],
    ['integers of any size', BIGINT, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(toExact)],
    ['doubles', DOUBLE, fc.double()],
    ['texts', TEXT, fc.string({ unit: 'binary', maxLength: 3 })],
  ])('keeps %s, with true statistics', async (_, type, value: fc.Arbitrary<unknown>) => {
    const pieces = fc.array(fc.array(fc.option(value, { freq: 20 }), { maxLength: 5 }), { maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(pieces, async (values) => void (await stored(type, ...values))),
      { seed: 1 },
    );
  });

  it('proves order and uniqueness across the ranges of different threads', async () => {
    const range = (from, length) => Array.from({ length }, (_, i) => from + i);
    const first = range(0, 100_001);
    expect((await stored(BIGINT, first, range(100_001, 9))).statistics).toMatchObject({ sorted: true, unique: true });
    expect((await stored(BIGINT, first, range(100_000, 9))).statistics).toMatchObject({ sorted: true, unique: false });
    expect((await stored(BIGINT, first, range(-9, 9))).statistics).toMatchObject({ sorted: false, unique: true });
  }, 30_000);

  it('proves that scattered keys are unique', async () => {
    const keys = Array.from({ length: 3000 }, (_, i) => ((i * 7919) % 3000) * 2 ** 40);
    expect((await stored(BIGINT, keys)).statistics.unique).toBe(true);
    expect((await stored(BIGINT, keys, [keys[5]])).statistics.unique).toBe(false);
  });

  it('codes text only while it is few-valued', async () => {
    const texts = (kinds) => Array.from({ length: 5000 }, (_, i) => `text ${i % kinds}`);
    expect((await stored(TEXT, texts(256))).values).toBeInstanceOf(Uint8Array);
    expect((await stored(TEXT, texts(257))).values).toBeInstanceOf(Uint16Array);
    expect((await stored(TEXT, texts(4000))).values).toBeUndefined();
  });

  it('leaves an earlier snapshot as it was', async () => {
    const before = MemoryTable.empty([{ name: 'a', type: BIGINT }]).append([batchOf([1], BIGINT)]);
    const after = before.append([batchOf([70_000], BIGINT)]);
    expect((await after.load([0]))[0].values?.join()).toEqual('1,70000');
    expect((await before.load([0]))[0].values?.join()).toEqual('1');
  });
});
