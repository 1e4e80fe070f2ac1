import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { BOOLEAN, TEXT } from '../../src/data/types.js';
import { heapOf } from '../../src/data/values.js';
import { implement } from '../../src/functions/implement.js';
import { BlockSearch } from '../../src/runtime/kernels/block-search.js';
import { NEEDLE_BYTES, TEXT_BYTES } from '../../src/runtime/kernels/workspace.js';
import { LikeMatcher } from '../../src/runtime/text/like-matcher.js';

const like = implement({ name: 'like', argTypes: [TEXT, TEXT], type: BOOLEAN }).run;

const joined = (parts: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...parts), { maxLength, size: 'max' }).map((chosen) => chosen.join(''));
const LETTERS = ['a', 'a', 'b', 'é', '€', '😀', 'a'.repeat(17)];
const anyText = joined([...LETTERS, '%', '_', '\\', '\0'], 12);
const anyPattern = joined([...LETTERS, '%', '%', '_', '_', '\\%', '\\_', '\\\\', '\\é'], 5);

function expectAgreement(texts: string[], pattern: string, entries = [...texts.keys()]) {
  const matcher = new LikeMatcher(heapOf(texts), pattern);
  const found = entries.filter((entry) => matcher.matches(entry));
  expect(found).toEqual(entries.filter((entry) => like(texts[entry], pattern)));
  return found;
}

afterEach(() => vi.restoreAllMocks());

it('agrees with LIKE on strings, singly and in blocks', () => {
  const texts = fc.sample(anyText, { seed: 1, numRuns: 2500 });
  const property = fc.property(anyPattern, (pattern) => {
    for (const form of [pattern, `%${pattern}%`, `_%${pattern}%_`]) expectAgreement(texts, form);
  });
  fc.assert(property, { seed: 2, numRuns: 150 });
});

it('searches blocks for a scan, and not for scattered entries', () => {
  const texts = fc.sample(anyText, { seed: 3, numRuns: 5000 });
  const searches = vi.spyOn(BlockSearch.prototype, 'searchFrom');
  const scattered = texts.map((_, at) => (at * 1931) % texts.length).slice(0, 300);
  expectAgreement(
    texts,
    '%ab%',
    scattered.toSorted((a, b) => a - b),
  );
  expect(searches).not.toHaveBeenCalled();
  expectAgreement(texts, '%ab%', scattered);
  expectAgreement(texts, '%ab%');
  expect(searches).toHaveBeenCalled();
});

it('finds no needle across the edge of an entry', () => {
  const texts = Array.from({ length: 999 }, (_, at) => ['nee', '', 'dle'][at % 3]);
  expect(expectAgreement([...texts, 'needle'], '%needle%')).toEqual([999]);
});

it('takes entries and patterns that exceed the memory of the kernel', () => {
  const long = 'ab'.repeat(NEEDLE_BYTES);
  const lengths = [TEXT_BYTES - 1, TEXT_BYTES, TEXT_BYTES + 1, 3 * TEXT_BYTES];
  const texts = lengths.flatMap((length) => [...Array(70).fill('end'), `${long}end`.padStart(length, '.')]);
  expect(expectAgreement(texts, '%bend%')).toHaveLength(lengths.length);
  expect(expectAgreement(texts, `%${long}%d%`)).toHaveLength(lengths.length);
  expect(expectAgreement(texts, `%${long.slice(-NEEDLE_BYTES + 8)}%`)).toHaveLength(lengths.length);
});
