import { expect, test } from 'vitest';
import { entryReader, heapOf } from '../../src/data/values.js';
import { Arena, MemoryBudget } from '../../src/exchange/buffer-pool.js';
import { addEntries, TextKeys, tableFor, WordKeys } from '../../src/runtime/keys/key-tables.js';
import { TextView } from '../../src/runtime/text/text-view.js';

const picks = Array.from({ length: 9000 }, (_, n) => (n * n) % 7001);
const distinct = [...new Set(picks)];
const places = new Map(distinct.map((pick, place) => [pick, place]));
const textOf = (pick: number) => (pick === 0 ? '' : `${'é'.repeat(pick % 1000 === 1 ? 90_000 : pick % 40)}${pick}`);

function numbersOf(keys, hashBits: number) {
  const table = tableFor(keys, { expectedKeys: 0, hashBits }, new Arena());
  const numbers: number[] = [];
  while (numbers.length < picks.length)
    numbers.push(...table.numbers.subarray(0, addEntries(table, keys, numbers.length)));
  return { numbers, dictionary: table.dictionary() };
}

test.each([32, 4])('a growing table numbers keys as they first arrive, with %i bits of hash', (hashBits) => {
  const expected = picks.map((pick) => places.get(pick));
  const texts = numbersOf(heapOf(picks.map(textOf)), hashBits);
  expect(texts.numbers).toEqual(expected);
  expect(distinct.map((_, entry) => entryReader(texts.dictionary)(entry))).toEqual(distinct.map(textOf));
  const wordsOf = (pick: number) => [pick & 1, -(pick >> 1) | 0];
  const longs = numbersOf(Int32Array.from(picks.flatMap(wordsOf)), hashBits);
  expect(longs.numbers).toEqual(expected);
  expect([...longs.dictionary]).toEqual(distinct.flatMap(wordsOf));
});

test('clearing a table keeps the batch in the making', () => {
  const table = new TextKeys({ expectedKeys: 0, hashBits: 32 }, new Arena());
  table.put(0, new TextView().encode('earlier'));
  table.add(1);
  table.put(0, new TextView().encode('later'));
  table.clear(1);
  table.add(1);
  expect([table.size, table.show(0, new TextView()).string()]).toEqual([1, 'later']);
});

test('a table that outgrows its budget raises 53200', () => {
  const table = new WordKeys(2, { expectedKeys: 0, hashBits: 32 }, new Arena(undefined, new MemoryBudget(100_000)));
  const keys = Int32Array.from({ length: 40_000 }, (_, n) => n);
  expect(() => {
    for (let first = 0; first < 20_000; ) first += table.addFrom(keys, first);
  }).toThrow(expect.objectContaining({ code: '53200' }));
});
