import fc from 'fast-check';
import { expect, test } from 'vitest';
import { heapOf } from '../../src/storage/values.js';
import { hashString } from '../../src/workers/hashing.js';
import { TextReader } from '../../src/workers/text-reader.js';

const texts = fc.oneof(
  fc.string({ maxLength: 40, size: 'max' }),
  fc.string({ unit: 'grapheme' }),
  fc.constant('x'.repeat(2000)),
);

test('a text hashes, counts and compares alike as a string and as an entry', () => {
  const agrees = fc.property(texts, texts, texts, (prefix, a, b) => {
    const pair = [prefix + a, prefix + b];
    const reader = new TextReader(heapOf(pair));
    expect([reader.hash(0), reader.hash(1)]).toEqual(pair.map(hashString));
    expect(reader.length(1)).toBe([...pair[1]].length);
    expect(Math.sign(reader.compare(0, reader, 1))).toBe(Buffer.compare(Buffer.from(pair[0]), Buffer.from(pair[1])));
  });
  fc.assert(agrees, { seed: 1, numRuns: 500 });
});

test.each([0, 7, 9, 18])('numbered texts of at least %i characters seldom collide', (width) => {
  const count = 100_000;
  const hashes = new Set(Array.from({ length: count }, (_, i) => hashString(String(i).padStart(width, '0'))));
  expect(count - hashes.size).toBeLessThan(10);
});
