import type { NumericArray } from '../../data/vector.js';

/** Within this many rows, halving beats another guess. */
const NEAR = 64;
const GUESSES = 5;

/**
 * The first row of a sorted column whose value is at least `key`. `from` is the first row of some value. Keys often
 * come in order, so a short way on from there is searched first, without a branch.
 */
export function seek(values: NumericArray, rows: number, key: number, from: number, density: number): number {
  if (values[from] === key) return from;
  if (values[from] > key || from + NEAR >= rows || values[from + NEAR] < key)
    return seekFar(values, rows, key, from, density);
  let below = from;
  if (values[from + 8] < key) {
    below += +(values[below + 32] < key) << 5;
    below += +(values[below + 16] < key) << 4;
    below += +(values[below + 8] < key) << 3;
  }
  below += +(values[below + 4] < key) << 2;
  below += +(values[below + 2] < key) << 1;
  return below + +(values[below + 1] < key) + 1;
}

/** Guesses by the column's rows for each unit of value, then gallops: a few steps on even data, a logarithm on any. */
function seekFar(values: NumericArray, rows: number, key: number, from: number, density: number): number {
  let at = from;
  for (let guess = 0; guess < GUESSES; guess++) {
    const distance = (key - values[at]) * density;
    if (distance > -NEAR && distance < NEAR) break;
    at = Math.max(0, Math.min(rows - 1, at + distance)) | 0;
  }
  let below = at;
  let atLeast = at;
  if (values[at] < key) {
    for (let step = NEAR; atLeast < rows && values[atLeast] < key; step *= 2) {
      below = atLeast;
      atLeast = Math.min(rows, atLeast + step);
    }
  } else {
    for (let step = NEAR; below >= 0 && values[below] >= key; step *= 2) {
      atLeast = below;
      below = Math.max(-1, below - step);
    }
  }
  for (let span = atLeast - below; span > 1; span -= span >> 1) {
    below += (span >> 1) & -+(values[below + (span >> 1)] < key);
  }
  return below + 1;
}
