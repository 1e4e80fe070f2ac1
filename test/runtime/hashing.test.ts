import fc from 'fast-check';
import { expect, test } from 'vitest';
import { highWord, lowWord } from '../../src/data/longs.js';
import { toExact } from '../../src/data/types.js';
import { heapOf } from '../../src/data/values.js';
import { hashLong, hashNumber, hashText } from '../../src/runtime/hashing.js';
import { TextReader } from '../../src/runtime/text/text-reader.js';
import { compareBytes, TextView } from '../../src/runtime/text/text-view.js';

const view = (text: string) => new TextView().encode(text);
const hashString = (text: string) => hashText(view(text));

const texts = fc.oneof(
  fc.string({ maxLength: 40, size: 'max' }),
  fc.string({ unit: 'grapheme' }),
  fc.constant('x'.repeat(2000)),
);

test('a text hashes and compares alike as a string and as an entry', () => {
  const agrees = fc.property(texts, texts, texts, (prefix, a, b) => {
    const pair = [prefix + a, prefix + b];
    const reader = new TextReader(heapOf(pair));
    expect([reader.hash(0), reader.hash(1)]).toEqual(pair.map(hashString));
    const order = Buffer.compare(Buffer.from(pair[0]), Buffer.from(pair[1]));
    expect(Math.sign(compareBytes(reader.show(0, new TextView()), view(pair[1])))).toBe(order);
    expect(reader.equals(0, view(pair[1]))).toBe(order === 0);
  });
  fc.assert(agrees, { seed: 1, numRuns: 500 });
});

test.each([0, 7, 9, 18])('numbered texts of at least %i characters seldom collide', (width) => {
  const count = 100_000;
  const hashes = new Set(Array.from({ length: count }, (_, i) => hashString(String(i).padStart(width, '0'))));
  expect(count - hashes.size).toBeLessThan(10);
});

test('a whole number hashes alike as a value and as two words', () => {
  const values = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-(2n ** 54n), 2n ** 54n)).map(toExact);
  fc.assert(
    fc.property(values, (value) => hashLong(lowWord(value), highWord(value)) === hashNumber(value)),
    { seed: 1 },
  );
});
