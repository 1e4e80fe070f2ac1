/** Hashes that generated code calls. A value hashes alike in every form that can hold it. */

import { fitsLong, highWord, lowWord, nearestOfWords } from '../data/longs.js';
import type { Exact } from '../data/types.js';
import type { TextView } from './text/text-view.js';

const LOW_MULTIPLIER = 0x85ebca6b | 0;
const HIGH_MULTIPLIER = 0x9e3779b1 | 0;

/** Spreads every bit over the whole word, one to one. */
export function mix(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

export function hashNumber(value: Exact): number {
  if (typeof value === 'bigint')
    return mix(lowWord(value)) ^ highWord(value) ^ (fitsLong(value) ? 0 : lowWord(value >> 64n));
  if ((value | 0) === value || Number.isNaN(value)) return value | 0;
  double[0] = value;
  return mix(words[0]) ^ words[1];
}

export function hashLong(low: number, high: number): number {
  const nearest = nearestOfWords(low, high);
  return Math.abs(nearest) <= Number.MAX_SAFE_INTEGER ? hashNumber(nearest) : mix(low) ^ high;
}

/** The words of a double, with all that compare as equal made alike. They last until the next call. */
export function wordsOfFloat(value: number): Int32Array {
  // Adding zero turns -0 into 0.
  double[0] = value + 0;
  if (Number.isNaN(value)) words[0] = words[1] = -1;
  return words;
}

/** Text is hashed eight bytes at a time. The last eight overlap those before them, which spares a loop over the rest. */
function step(hash: number, low: number, high: number): number {
  const once = Math.imul(hash ^ low, LOW_MULTIPLIER);
  const twice = Math.imul(once ^ (once >>> 15) ^ high, HIGH_MULTIPLIER);
  return twice ^ (twice >>> 15);
}

export function hashBytes(view: DataView, start: number, end: number): number {
  let hash = mix(end - start);
  if (end - start < 8) {
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ view.getUint8(at), LOW_MULTIPLIER);
    return hash;
  }
  for (let at = start; at + 8 < end; at += 8) hash = step(hash, view.getInt32(at, true), view.getInt32(at + 4, true));
  return step(hash, view.getInt32(end - 8, true), view.getInt32(end - 4, true));
}

export function hashText({ region, start, end }: TextView): number {
  return hashBytes(region.view, start, end);
}
