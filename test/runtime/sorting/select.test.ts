import fc from 'fast-check';
import { expect, test } from 'vitest';
import { selectRank } from '../../../src/runtime/sorting/select.js';

test('selects the value that a sort puts at that rank, also when asked again', () => {
  const value = fc.oneof(
    fc.integer({ min: 1, max: 5 }),
    fc.integer(),
    fc.constantFrom(Number.NaN, Infinity, -Infinity),
  );
  const selects = (values: number[], ranks: number[]) => {
    const [numbers, sorted] = [Float64Array.from(values), Float64Array.from(values).sort()];
    for (const rank of ranks) expect(selectRank(numbers, rank % values.length)).toBe(sorted[rank % values.length]);
  };
  const values = fc.array(value, { minLength: 1, maxLength: 400, size: 'max' });
  fc.assert(fc.property(values, fc.array(fc.nat(), { minLength: 1 }), selects), { seed: 1, numRuns: 300 });
});
