/** Columns of anything but text: written a range of rows at a time, then sealed with their statistics. */
import { PARTITION_ROWS, type StoredColumn } from '../table.js';
import { type ArrayType, type NumericArray, sharedArray } from '../vector.js';
import type { Block, BlockSink } from './block.js';
import { absorb, addToSketch, emptySketch, estimateDistinct, type Sketch } from './sketch.js';

/** The widest range of values in which a bitmap is used to prove uniqueness: 32 MB of bits. */
const MAX_BITMAP_RANGE = 2 ** 28;

export interface NumberTarget {
  readonly kind: 'numbers';
  readonly values: NumericArray;
  readonly nulls: Uint8Array;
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
  descends: boolean;
  /** The runs of equal neighbours. */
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

/** Marks a block's NULLs and counts them. Memory where there are none is never touched, so never resident. */
export function copyNulls({ nulls, rows }: Block, target: Uint8Array, firstRow: number): number {
  if (!nulls) return 0;
  let count = 0;
  for (let i = 0; i < rows; i++) {
    if (nulls[i] === 0) continue;
    target[firstRow + i] = 1;
    count++;
  }
  return count;
}

export class NumberWriter implements BlockSink {
  readonly report: NumberProfile;
  private previous = -Infinity;

  constructor(
    private readonly target: NumberTarget,
    private row: number,
  ) {
    const firstPartition = Math.floor(row / PARTITION_ROWS);
    const sketch = emptySketch();
    this.report = {
      firstPartition,
      mins: [],
      maxes: [],
      sketch,
      nullCount: 0,
      hasNaN: false,
      descends: false,
      runs: 0,
    };
  }

  write(block: Block): void {
    const { rows, nulls, wide } = block;
    const values = block.values as Float64Array;
    this.target.values.set(values.subarray(0, rows), this.row);
    if (wide) this.writeWide(wide, values, rows);
    this.report.nullCount += copyNulls(block, this.target.nulls, this.row);
    for (let start = 0; start < rows; ) {
      const end = Math.min(rows, start + PARTITION_ROWS - (this.row % PARTITION_ROWS));
      this.profile(values, nulls, start, end);
      this.row += end - start;
      start = end;
    }
  }

  private writeWide(wide: BigInt64Array, values: Float64Array, rows: number): void {
    this.target.wide?.set(wide.subarray(0, 2 * rows), 2 * this.row);
    const words = new Int32Array(wide.buffer, wide.byteOffset, 4 * rows);
    for (let i = 0; i < rows; i++) {
      if (!Number.isNaN(values[i])) continue;
      let hash = 0;
      for (let word = 4 * i; word < 4 * i + 4; word++) hash = absorb(hash, words[word]);
      addToSketch(this.report.sketch, hash);
    }
  }

  /** Takes in rows that lie in one partition. */
  private profile(values: Float64Array, nulls: Uint8Array | undefined, start: number, end: number): void {
    const { report } = this;
    const { sketch, mins, maxes } = report;
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * end);
    const partition = Math.floor(this.row / PARTITION_ROWS) - report.firstPartition;
    let min = partition < mins.length ? mins[partition] : Infinity;
    let max = partition < maxes.length ? maxes[partition] : -Infinity;
    let previous = this.previous;
    let runs = 0;
    let descents = 0;
    for (let i = start; i < end; i++) {
      if (nulls !== undefined && nulls[i] !== 0) continue;
      const value = values[i];
      if (value < min) min = value;
      if (value > max) max = value;
      if (Number.isNaN(value)) report.hasNaN = true;
      runs += +(value !== previous);
      descents |= +(value < previous);
      previous = value;
      addToSketch(sketch, absorb(words[2 * i], 0) ^ words[2 * i + 1]);
    }
    mins[partition] = min;
    maxes[partition] = max;
    this.previous = previous;
    report.runs += runs;
    report.descends ||= descents !== 0;
  }
}

/** `profiles` are in row order, each of at least one row, and `target` has held every value exactly. */
export function sealNumbers(target: NumberTarget, profiles: readonly NumberProfile[]): StoredColumn {
  const bounds = boundsOf(profiles);
  const { min, max } = bounds;
  const isBounded = Number.isFinite(min);
  const nullCount = profiles.reduce((sum, profile) => sum + profile.nullCount, 0);
  const present = target.values.length - nullCount;
  const nulls = nullCount > 0 ? target.nulls : undefined;
  const values = target.isFloat ? target.values : narrowed(target.values, bounds);
  const partitions = isBounded ? partitionBounds(profiles, values.length, min) : undefined;
  if (nulls) fillUnderNulls(values, nulls, partitions?.min);

  const runs = isBounded && !nulls ? countSortedRuns(profiles) : undefined;
  const sorted = runs !== undefined;
  const possible = target.isFloat ? present : Math.min(present, max - min + 1);
  const estimate = runs ?? Math.min(possible, estimateDistinct(profiles.map(({ sketch }) => sketch)));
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

function provesUnique(values: NumericArray, nulls: Uint8Array | undefined, { min, max }: Bounds): boolean {
  if (max - min >= Math.min(MAX_BITMAP_RANGE, 2 ** 20 + 256 * values.length)) return false;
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
