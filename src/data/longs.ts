/** 64-bit whole numbers as two 32-bit words, the low one first: Arrow's layout, read without a `BigInt`. */
import type { Exact } from './types.js';
import type { Vector } from './vector.js';

export const WORD = 2 ** 32;
/** A value is a safe integer if its high word is nearer to zero than this. */
export const SAFE_HIGH = 2 ** 21;

const long = new BigInt64Array(1);
const words = new Int32Array(long.buffer);

export function fitsLong(value: Exact): boolean {
  return typeof value === 'number' || value === BigInt.asIntN(64, value);
}

export function lowWord(value: Exact): number {
  if (typeof value === 'number') return value | 0;
  long[0] = value;
  return words[0];
}

export function highWord(value: Exact): number {
  if (typeof value === 'number') return Math.floor(value / WORD) | 0;
  long[0] = value;
  return words[1];
}

/** Word 2 or 3 of a value of 128 bits. */
export function upperWord(value: Exact, word: 2 | 3): number {
  if (typeof value === 'number') return value < 0 ? -1 : 0;
  return word === 2 ? lowWord(value >> 64n) : highWord(value >> 64n);
}

/** The nearest double, which is the value itself if that is a safe integer. */
export function nearestOfWords(low: number, high: number): number {
  return high * WORD + (low >>> 0);
}

export function exactOfWords(low: number, high: number): Exact {
  const nearest = nearestOfWords(low, high);
  if (Math.abs(nearest) <= Number.MAX_SAFE_INTEGER) return nearest;
  words[0] = low;
  words[1] = high;
  return long[0];
}

/** Has the sign of the value. The divisor is from 1 to `SAFE_HIGH` / 2, which keeps every step exact. */
export function remainderOfWords(low: number, high: number, divisor: number): number {
  const reduced = (high % divisor) * WORD + (low >>> 0);
  const rest = reduced - Math.floor(reduced / divisor) * divisor;
  return (high < 0 && rest !== 0 ? rest - divisor : rest) | 0;
}

export function readLong(longs: Int32Array, at: number): Exact {
  return exactOfWords(longs[2 * at], longs[2 * at + 1]);
}

/** The words of a `wide` array, four for each row. */
export function wordsOfWide(wide: BigInt64Array): Int32Array {
  return new Int32Array(wide.buffer, wide.byteOffset, 2 * wide.length);
}

/** Copies exact numbers, however the vector holds them, from position `at` on. Tells whether all of them fit 64 bits. */
export function copyAsLongs(
  { values, nulls, longs, wide }: Vector,
  rows: number,
  target: Int32Array,
  at: number,
): boolean {
  if (!values) {
    target.set((longs as Int32Array).subarray(0, 2 * rows), 2 * at);
    return true;
  }
  const wideWords = wide && wordsOfWide(wide);
  let allFit = true;
  for (let row = 0, to = 2 * at; row < rows; row++, to += 2) {
    const value = values[row];
    if (longs) {
      target[to] = longs[2 * value];
      target[to + 1] = longs[2 * value + 1];
    } else if (wideWords && Number.isNaN(value)) {
      const high = wideWords[4 * row + 1];
      target[to] = wideWords[4 * row];
      target[to + 1] = high;
      if ((wideWords[4 * row + 2] !== high >> 31 || wideWords[4 * row + 3] !== high >> 31) && !nulls?.[row])
        allFit = false;
    } else {
      target[to] = value;
      target[to + 1] = Math.floor(value / WORD);
    }
  }
  return allFit;
}
