import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seek } from '../../src/runtime/sorting/seek.js';

test('seek finds the first row at or above the key, from wherever the last search ended', () => {
  const gaps = fc.array(fc.oneof(fc.constant(0), fc.nat(3), fc.nat(5000)), {
    minLength: 1,
    maxLength: 600,
    size: 'max',
  });
  fc.assert(
    fc.property(gaps, fc.array(fc.nat(), { size: 'medium' }), (steps, picks) => {
      let value = -100;
      const values = Int32Array.from(steps, (step) => {
        value += step;
        return value;
      });
      const density = values.length / (value - values[0] + 1);
      let from = 0;
      for (const pick of [...picks, ...picks.map((any) => any % values.length).sort((a, b) => a - b)]) {
        const key = Math.max(values[0], values[pick % values.length] - (pick % 2));
        from = seek(values, values.length, key, from, density);
        expect(from).toBe(values.findIndex((other) => other >= key));
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});
