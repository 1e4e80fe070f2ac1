import fc from 'fast-check';
import { expect, it } from 'vitest';
import { type ArrayType, type NumericArray, sharedArray } from '../../../src/data/vector.js';
import { MORSEL_ROWS } from '../../../src/exchange/stream.js';
import { type KernelTest, MorselFilter } from '../../../src/runtime/kernels/morsel-filter.js';

const ROWS = MORSEL_ROWS + 100;

/** For each array, its extremes and the values at which a signed and an unsigned reading part. */
const EDGES: [ArrayType<NumericArray>, number[]][] = [
  [Uint8Array, [0, 1, 7, 8, 127, 128, 200, 255]],
  [Int16Array, [-32768, -1, 0, 1, 255, 256, 32767]],
  [Uint16Array, [0, 1, 32767, 32768, 65535]],
  [Int32Array, [-(2 ** 31), -1, 0, 65536, 2 ** 31 - 1]],
  [Float64Array, [-(2 ** 53), -0.5, -0, 0, 2 ** 31, 2 ** 53 - 1]],
];

function columnOf(type: ArrayType<NumericArray>, edges: number[]) {
  return fc.array(fc.constantFrom(...edges), { minLength: 1, maxLength: 67, size: 'max' }).map((cycle) => {
    const values = sharedArray(type, ROWS);
    for (let row = 0; row < ROWS; row++) values[row] = cycle[row % cycle.length];
    return values;
  });
}

const anyTest = fc.oneof(
  ...EDGES.flatMap(([type, edges]) => {
    const [values, bound, negated] = [columnOf(type, edges), fc.constantFrom(...edges), fc.boolean()];
    return [
      fc.record({ kind: fc.constant('within'), values, min: bound, max: bound, negated }),
      fc.record({ kind: fc.constantFrom('less', 'equal'), values, others: values, negated }),
    ];
  }),
  fc.record({
    kind: fc.constant('members'),
    values: columnOf(Uint8Array, [...Array(256).keys()]),
    members: fc.uint8Array({ minLength: 32, maxLength: 32 }),
  }),
) as fc.Arbitrary<KernelTest>;

function passes(test: KernelTest, row: number) {
  const value = test.values[row];
  if (test.kind === 'members') return ((test.members[value >> 3] >> (value & 7)) & 1) === 1;
  if (test.kind === 'within') return (value >= test.min && value <= test.max) !== test.negated;
  return (test.kind === 'less' ? value < test.others[row] : value === test.others[row]) !== test.negated;
}

it('selects the rows that scalar tests pass, from any start and for any length', () => {
  const length = fc.oneof(fc.constantFrom(0, 1, 31, 32, 33, 63, 64, 65, MORSEL_ROWS), fc.nat(MORSEL_ROWS));
  const property = fc.property(fc.array(anyTest, { maxLength: 3 }), fc.nat(100), length, (tests, from, rows) => {
    const filter = new MorselFilter(tests);
    const count = filter.select(from, from + rows);
    const all = Array.from({ length: rows }, (_, at) => from + at);
    const expected = all.filter((row) => tests.every((test) => passes(test, row)));
    expect(filter.rows.subarray(0, count).join()).toBe(expected.join());
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
