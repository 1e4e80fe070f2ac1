import type { NumericArray } from '../storage/vector.js';

/** Within this many rows, stepping beats another guess. */
const NEAR = 8;
const GUESSES = 4;

/**
 * The first row of a sorted column whose value is at least `key`. It guesses from `from` by the column's rows for
 * each unit of value, then gallops, so it costs a few steps on even data and a logarithm on any.
 */
export function seek(values: NumericArray, rows: number, key: number, from: number, density: number): number {
  let at = Math.min(from, rows - 1);
  for (let guess = 0; guess < GUESSES; guess++) {
    const distance = (key - values[at]) * density;
    if (distance > -NEAR && distance < NEAR) break;
    at = Math.max(0, Math.min(rows - 1, at + distance)) | 0;
  }
  let below = at;
  let atLeast = at;
  if (values[at] < key) {
    for (let step = 1; atLeast < rows && values[atLeast] < key; step *= 2) {
      below = atLeast;
      atLeast = Math.min(rows, atLeast + step);
    }
  } else {
    for (let step = 1; below >= 0 && values[below] >= key; step *= 2) {
      atLeast = below;
      below = Math.max(-1, below - step);
    }
  }
  while (atLeast - below > 1) {
    const middle = (below + atLeast) >>> 1;
    if (values[middle] < key) below = middle;
    else atLeast = middle;
  }
  return atLeast;
}
