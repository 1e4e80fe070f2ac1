/** Columns of anything but text: their memory, and their sealing with statistics once every range is written. */

import { type ArrayType, type NumericArray, sharedArray } from '../../data/vector.js';
import { mix } from '../../runtime/hashing.js';
import { PARTITION_ROWS, type StoredColumn } from '../table.js';
import { absorb, estimateDistinct, type Sketch } from './sketch.js';

/** The widest range of values in which a bitmap is used to prove uniqueness: 32 MB of bits. */
const MAX_BITMAP_RANGE = 2 ** 28;
/** The most rows for which a hash table is used instead, when the values lie further apart: 32 MB too. */
const MAX_HASHED_ROWS = 2 ** 22;

export interface NumberTarget {
  readonly kind: 'numbers';
  readonly values: NumericArray;
  readonly nulls: Uint8Array;
  /** Takes the values in place of `values`, which is then never touched. */
  readonly longs?: Int32Array;
  readonly wide?: BigInt64Array;
  readonly isFloat: boolean;
}

/** What a writer saw among the rows of its range that are not NULL. */
export interface NumberProfile {
  readonly firstPartition: number;
  /** For each partition that the range touches. NaN is left out. */
  readonly mins: number[];
  readonly maxes: number[];
  readonly sketch: Sketch;
  nullCount: number;
  hasNaN: boolean;
  /** A value was too long for the target's `longs`. */
  exceedsLongs: boolean;
  descends: boolean;
  /** The runs of equal neighbours, counted until it descends. */
  runs: number;
}

export interface Bounds {
  readonly min: number;
  readonly max: number;
}

export function narrowestArray({ min, max }: Bounds): ArrayType<NumericArray> {
  if (min >= 0 && max <= 0xff) return Uint8Array;
  if (min >= -0x8000 && max <= 0x7fff) return Int16Array;
  if (min >= 0 && max <= 0xffff) return Uint16Array;
  return min >= -(2 ** 31) && max < 2 ** 31 ? Int32Array : Float64Array;
}

export function boundsOf(profiles: readonly NumberProfile[]): Bounds {
  let min = Infinity;
  let max = -Infinity;
  for (const { mins, maxes, hasNaN } of profiles) {
    if (hasNaN) return { min: -Infinity, max: Infinity };
    for (const value of mins) min = Math.min(min, value);
    for (const value of maxes) max = Math.max(max, value);
  }
  if (min > max) return { min: 0, max: 0 };
  return Number.isFinite(min) && Number.isFinite(max) ? { min, max } : { min: -Infinity, max: Infinity };
}

/** `profiles` are in row order, each of at least one row, and `target` has held every value exactly. */
export function sealNumbers(target: NumberTarget, profiles: readonly NumberProfile[]): StoredColumn {
  const bounds = boundsOf(profiles);
  const { min, max } = bounds;
  const isBounded = Number.isFinite(min);
  const nullCount = profiles.reduce((sum, profile) => sum + profile.nullCount, 0);
  const present = target.values.length - nullCount;
  const nulls = nullCount > 0 ? target.nulls : undefined;
  const sketched = Math.min(present, estimateDistinct(profiles.map(({ sketch }) => sketch)));
  if (target.longs) {
    const statistics = { ...bounds, nullCount, distinct: sketched, unique: false, sorted: false };
    return { longs: target.longs, nulls, statistics };
  }
  const values = target.isFloat ? target.values : narrowed(target.values, bounds);
  const partitions = isBounded ? partitionBounds(profiles, values.length, min) : undefined;
  if (nulls) fillUnderNulls(values, nulls, partitions?.min);

  const runs = isBounded && !nulls ? countSortedRuns(profiles) : undefined;
  const sorted = runs !== undefined;
  const possible = target.isFloat ? present : Math.min(present, max - min + 1);
  const estimate = runs ?? Math.min(possible, sketched);
  const mayBeUnique = !target.isFloat && possible === present && estimate > 0.9 * present;
  const unique = sorted ? runs === present : mayBeUnique && provesUnique(values, nulls, bounds);
  const statistics = { min, max, nullCount, distinct: unique ? present : estimate, unique, sorted, partitions };
  return { values, nulls, wide: isBounded ? undefined : target.wide, statistics };
}

function narrowed(values: NumericArray, bounds: Bounds): NumericArray {
  const type = narrowestArray(bounds);
  if (values.constructor === type) return values;
  const copy = sharedArray(type, values.length);
  copy.set(values);
  return copy;
}

function partitionBounds(
  profiles: readonly NumberProfile[],
  rows: number,
  columnMin: number,
): { min: Float64Array; max: Float64Array } {
  const count = Math.ceil(rows / PARTITION_ROWS);
  const min = sharedArray(Float64Array, count).fill(Infinity);
  const max = sharedArray(Float64Array, count).fill(-Infinity);
  for (const { firstPartition, mins, maxes } of profiles) {
    for (let i = 0; i < mins.length; i++) {
      min[firstPartition + i] = Math.min(min[firstPartition + i], mins[i]);
      max[firstPartition + i] = Math.max(max[firstPartition + i], maxes[i]);
    }
  }
  for (let i = 0; i < count; i++) if (min[i] > max[i]) min[i] = max[i] = columnMin;
  return { min, max };
}

function fillUnderNulls(values: NumericArray, nulls: Uint8Array, partitionMins: Float64Array | undefined): void {
  for (let row = 0; row < values.length; row++) {
    if (nulls[row] !== 0) values[row] = partitionMins ? partitionMins[Math.floor(row / PARTITION_ROWS)] : 0;
  }
}

/** The number of distinct values, or undefined when they descend somewhere. */
function countSortedRuns(profiles: readonly NumberProfile[]): number | undefined {
  let total = 0;
  let last = -Infinity;
  for (const { mins, maxes, runs, descends } of profiles) {
    if (descends || mins[0] < last) return undefined;
    total += mins[0] === last ? runs - 1 : runs;
    last = maxes[maxes.length - 1];
  }
  return total;
}

export function provesUnique(values: NumericArray, nulls: Uint8Array | undefined, { min, max }: Bounds): boolean {
  if (max - min >= Math.min(MAX_BITMAP_RANGE, 2 ** 20 + 256 * values.length)) {
    return Number.isFinite(min) && values.length <= MAX_HASHED_ROWS && provesUniqueByHashing(values, nulls);
  }
  const seen = new Int32Array(((max - min) >>> 5) + 1);
  for (let row = 0; row < values.length; row++) {
    if (nulls?.[row]) continue;
    const offset = values[row] - min;
    const bit = 1 << (offset & 31);
    if (seen[offset >>> 5] & bit) return false;
    seen[offset >>> 5] |= bit;
  }
  return true;
}

function provesUniqueByHashing(values: NumericArray, nulls: Uint8Array | undefined): boolean {
  // Each slot holds a row's number plus one, or 0.
  const slots = new Int32Array(2 << (32 - Math.clz32(values.length - 1)));
  const mask = slots.length - 1;
  for (let row = 0; row < values.length; row++) {
    if (nulls?.[row]) continue;
    const value = values[row];
    let slot = mix(absorb(value / 2 ** 32, 0) ^ value) & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) if (values[slots[slot] - 1] === value) return false;
    slots[slot] = row + 1;
  }
  return true;
}
