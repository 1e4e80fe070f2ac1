import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { comparatorFor } from '../../../src/data/order.js';
import { BIGINT, BOOLEAN, DOUBLE, decimal, INTEGER, TEXT, toExact, type Value } from '../../../src/data/types.js';
import { heapOf, valueReader, vectorOf } from '../../../src/data/values.js';
import { sortIntoGroups, sortOrder } from '../../../src/runtime/sorting/order.js';

const SAFE = Number.MAX_SAFE_INTEGER;
const text = fc
  .array(fc.constantFrom('a', 'b', '\0', 'é', '\uffff', '😀', 'a long shared stretch'), { maxLength: 5 })
  .map((parts) => parts.join(''));
const bits = (count) => fc.bigInt({ min: -(2n ** count), max: 2n ** count }).map(toExact);

function dictionary(isSorted) {
  return (values: Value[]) => {
    const entries = values.map((value) => String(value ?? ''));
    const heap = isSorted ? [...new Set(entries)].sort(comparatorFor(TEXT)) : [...new Set(entries), entries[0] ?? ''];
    return {
      values: Int32Array.from(entries, (entry, row) => (row % 2 ? heap.indexOf(entry) : heap.lastIndexOf(entry))),
      nulls: vectorOf(values, TEXT).nulls,
      text: heapOf(heap, isSorted),
    };
  };
}

const KINDS = [
  { type: BOOLEAN, value: fc.boolean() },
  { type: INTEGER, value: fc.integer({ min: -3, max: 3 }) },
  { type: INTEGER, value: fc.integer() },
  { type: BIGINT, value: bits(32n) },
  { type: BIGINT, value: fc.oneof(fc.maxSafeInteger(), fc.constantFrom(-SAFE, 1 - SAFE, SAFE - 1, SAFE, -1, 0)) },
  { type: decimal(38, 2), value: fc.oneof(bits(120n), bits(54n)) },
  { type: DOUBLE, value: fc.oneof(fc.double(), fc.constantFrom(0, -0, Number.NaN, Infinity, -Infinity)) },
  { type: TEXT, value: text },
  { type: TEXT, value: text, encode: dictionary(true) },
  { type: TEXT, value: text, encode: dictionary(false) },
];

/** Rows draw from a pool of values, so that ties are common. */
function keyOf(rows) {
  return fc.constantFrom(...KINDS).chain(({ type, value, encode = (values) => vectorOf(values, type) }) =>
    fc
      .tuple(
        fc.array(fc.option(value as fc.Arbitrary<Value>, { freq: 30 }), { minLength: 1, maxLength: 60, size: 'max' }),
        fc.array(fc.nat(), { minLength: rows, maxLength: rows }),
        fc.boolean(),
        fc.boolean(),
      )
      .map(([pool, picks, descending, nullsFirst]) => {
        const vector = encode(picks.map((pick) => pool[pick % pool.length]));
        return { vector, type, descending, nullsFirst };
      }),
  );
}

const tables = fc
  .constantFrom(0, 1, 2, 7, 25, 150, 600)
  .chain((rows) => fc.record({ rows: fc.constant(rows), keys: fc.array(keyOf(rows), { maxLength: 4 }) }));

function comparing(keys) {
  const comparators = keys.map(({ vector, type, descending, nullsFirst }) => {
    const read = valueReader(vector, type);
    const compare = comparatorFor(type);
    return (left, right) => {
      const [a, b] = [read(left), read(right)];
      if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1);
      return descending ? compare(b, a) : compare(a, b);
    };
  });
  return (left, right) => comparators.reduce((order, compare) => order || compare(left, right), 0);
}

const sortedRows = (rows, keys) => [...Array(rows).keys()].sort(comparing(keys));
const ascending = (vector, type) => [{ vector, type, descending: false, nullsFirst: false }];

describe('sortOrder', () => {
  it('agrees with a stable comparison sort, with and without a limit', () => {
    const property = fc.property(tables, fc.nat(200), ({ rows, keys }, limit) => {
      const expected = sortedRows(rows, keys);
      expect([...sortOrder(rows, keys)]).toEqual(expected);
      expect([...sortOrder(rows, keys, limit)]).toEqual(expected.slice(0, limit));
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  it('sorts rows that need several radix passes', () => {
    const values = Int32Array.from({ length: 100_000 }, (_, row) => Math.imul(row, 0x9e3779b1) >> (row % 24));
    const order = sortOrder(values.length, ascending({ values }, INTEGER));
    expect(order.map((row) => values[row]).join()).toBe(values.toSorted().join());
  });

  it('sorts texts that each begin with the one before', () => {
    const texts = Array.from({ length: 500 }, (_, row) => 'abcd'.repeat(500 - row));
    expect([...sortOrder(500, ascending(vectorOf(texts, TEXT), TEXT))]).toEqual([...texts.keys()].reverse());
  });
});

describe('sortIntoGroups', () => {
  it('finds where each list of keys changes', () => {
    const property = fc.property(tables, fc.nat(3), ({ rows, keys }, cut) => {
      const expected = sortedRows(rows, keys);
      const changes = (compare) => [
        ...[...expected.keys()].filter((at) => at === 0 || compare(expected[at - 1], expected[at]) !== 0),
        rows,
      ];
      const { order, starts } = sortIntoGroups(rows, [keys.slice(0, cut), keys.slice(cut)]);
      expect([...order]).toEqual(expected);
      expect(starts.map((list) => [...list])).toEqual([keys.slice(0, cut), keys].map(comparing).map(changes));
    });
    fc.assert(property, { seed: 2, numRuns: 200 });
  });
});
