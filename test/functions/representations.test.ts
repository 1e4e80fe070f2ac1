import fc from 'fast-check';
import { expect, it } from 'vitest';
import { dateOf, dayOf, daysFromCivil, monthOf, timeOfDay, timestampAt, yearOf } from '../../src/data/calendar.js';
import { addExact, divideToDouble, multiplyExact, subtractExact } from '../../src/data/exact.js';
import { packInterval, unpackInterval } from '../../src/data/interval.js';
import { compareFloat, compareText } from '../../src/data/order.js';
import { toExact } from '../../src/data/types.js';
import { outcomeOf } from './oracle.js';

const RUNS = { seed: 1, numRuns: 2000 };
const within = (bits: bigint) => fc.bigInt(-(2n ** bits), 2n ** bits - 1n);
const whole = fc.oneof(within(3n), within(27n), within(53n), within(54n), within(100n));

it('computes exactly, in canonical form, on both sides of 2^53', () => {
  const property = fc.property(whole, whole, (a, b) => {
    const results = [addExact, subtractExact, multiplyExact].map((operate) => operate(toExact(a), toExact(b)));
    expect(results).toEqual([a + b, a - b, a * b].map(toExact));
  });
  fc.assert(property, RUNS);
});

it('rounds a quotient once', () => {
  const property = fc.property(whole, fc.nat(30), (digits, scale) => {
    expect(divideToDouble(toExact(digits * 7n), 7, scale)).toBe(Number(`${digits}e-${scale}`));
  });
  fc.assert(property, RUNS);
});

it('agrees with Date on the calendar', () => {
  const wrong = [];
  const cycle = Array.from({ length: 146_097 }, (_, i) => i - 20_000);
  for (const days of [...cycle, ...fc.sample(fc.integer({ min: -2_440_588, max: 1e8 }), RUNS)]) {
    const date = new Date(days * 86_400_000);
    const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
    const splits = yearOf(days) === year && monthOf(days) === month && dayOf(days) === day;
    if (!splits || daysFromCivil(year, month, day) !== days) wrong.push(days);
  }
  expect(wrong).toEqual([]);
});

it('splits a timestamp into its date and time', () => {
  const times = fc.constantFrom(0, 1, 86_399_999_999);
  const property = fc.property(fc.integer({ min: -2_440_588, max: 1e8 }), times, (days, time) => {
    const timestamp = timestampAt(days, time);
    expect([dateOf(timestamp), timeOfDay(timestamp)]).toEqual([days, time]);
  });
  fc.assert(property, RUNS);
});

it('packs every interval into 128 bits', () => {
  const property = fc.property(fc.integer(), fc.integer(), within(63n).map(toExact), (months, days, micros) => {
    const packed = packInterval({ months, days, micros });
    expect(BigInt.asIntN(128, BigInt(packed))).toBe(BigInt(packed));
    expect(unpackInterval(packed)).toEqual({ months, days, micros });
  });
  fc.assert(property, RUNS);
});

it('orders text by its bytes', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'é', 'ｚ', '😀', '😁'), maxLength: 3 });
  const property = fc.property(text, text, (a, b) => {
    expect(Math.sign(compareText(a, b))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
  });
  fc.assert(property, RUNS);
});

it('orders NaN last, and both zeros alike', () => {
  expect([Number.NaN, Infinity, 1, -Infinity].sort(compareFloat)).toEqual([-Infinity, 1, Infinity, Number.NaN]);
  expect([compareFloat(Number.NaN, Number.NaN), compareFloat(0, -0)]).toEqual([0, 0]);
});

it.each([
  [`${'9'.repeat(38)} + 1`, '22003'],
  ['9'.repeat(39), '22003'],
  ['1e-20 * 1e-20', '22003'],
  ["'NaN'::numeric", '0A000'],
  ["date 'infinity'", '0A000'],
  ["repeat('ab', 200000000)", '54000'],
  ["replace(repeat('a', 20000), 'a', repeat('b', 20000))", '54000'],
])('refuses %s, which is beyond its types', async (expression, error) => {
  expect(await outcomeOf(expression)).toEqual({ error });
});
