import { expect } from 'vitest';
import { isFloat } from '../../src/data/types.js';
import { entryReader, valueReader } from '../../src/data/values.js';
import { narrowestArray } from '../../src/storage/loading/number-column.js';
import { PARTITION_ROWS } from '../../src/storage/table.js';

/** Works out again everything that a stored column claims, and returns its values. */
export function checkedValues(column, type, rows) {
  const read = valueReader(column, type);
  const all = Array.from({ length: rows }, (_, row) => read(row));
  const present = all.filter((value) => value !== null);
  const distinct = new Set(present).size;
  const { statistics, values, nulls, text } = column;
  expect(statistics.nullCount).toBe(rows - present.length);
  expect(nulls !== undefined).toBe(statistics.nullCount > 0);
  if (statistics.unique) expect(distinct).toBe(present.length);
  expect(Math.abs(statistics.distinct - distinct)).toBeLessThanOrEqual(3 + 0.1 * distinct);
  if (!values) return all;

  expect(values.length).toBe(rows);
  if (text) checkDictionary(text);
  else checkNumbers(column, type, type.kind === 'boolean' ? present.map(Number) : present);
  const { min, max, partitions } = statistics;
  const isWithin = (value, row) => {
    const partition = Math.floor(row / PARTITION_ROWS);
    return value >= Math.max(min, partitions.min[partition]) && value <= Math.min(max, partitions.max[partition]);
  };
  if (Number.isFinite(min)) expect(values.every(isWithin)).toBe(true);
  return all;
}

function checkDictionary(text) {
  const entries = Array.from({ length: text.offsets.length - 1 }, (_, i) => Buffer.from(entryReader(text)(i)));
  expect(text.sorted && entries.every((entry, i) => i === 0 || entries[i - 1].compare(entry) < 0)).toBe(true);
}

function checkNumbers({ statistics, values }, type, present) {
  const isBounded = present.every(Number.isFinite);
  const least = present.reduce((a, b) => Math.min(a, Number(b)), Number(present[0] ?? 0));
  const greatest = present.reduce((a, b) => Math.max(a, Number(b)), Number(present[0] ?? 0));
  expect([statistics.min + 0, statistics.max + 0]).toEqual(
    isBounded ? [least + 0, greatest + 0] : [-Infinity, Infinity],
  );
  const ascends = present.every((value, i) => i === 0 || present[i - 1] <= value);
  expect(statistics.sorted).toBe(isBounded && ascends && statistics.nullCount === 0);
  if (!isFloat(type)) expect(values.constructor).toBe(narrowestArray(statistics));
}
