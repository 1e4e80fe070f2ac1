/**
 * The build side of a hash join: its rows in contiguous columns, chained by a 32-bit key code.
 *
 * A bitmap stands in front of the chains. It rejects most misses from the cache, and doubles as a dynamic filter.
 * A large index has several parts, each filled by one worker: a key's part is chosen by the block of 4,096 codes that
 * it lies in, so the parts own disjoint words of every array.
 */

import { isPrivate } from '../codegen/form.js';
import type { Arena } from './buffer-pool.js';
import { allocateColumn, type ColumnArrays, type ColumnLayout, copyRows, type Page } from './page.js';

export const BLOCK_BITS = 12;
export const SLOT_MULTIPLIER = 0x9e3779b1 | 0;
const WORDS_A_BLOCK = 2 ** (BLOCK_BITS - 5);

export interface IndexShape {
  /** The columns of the pages, but for the last, which is the key code. */
  readonly layouts: readonly ColumnLayout[];
  readonly rows: number;
  readonly parts: number;
  /** A power of two. */
  readonly bits: number;
  /** `dense` indexes the heads by the code itself; `none` keeps only the bitmap. */
  readonly chains: 'dense' | 'hashed' | 'none';
  /** For hashed chains, a power of two. */
  readonly slotsPerPart: number;
}

export interface JoinIndex {
  readonly shape: IndexShape;
  /** Absent for a column of JavaScript values in an index that threads share. */
  readonly columns: readonly (ColumnArrays | undefined)[];
  readonly bitmap: Int32Array;
  readonly codes: Int32Array;
  readonly heads: Int32Array;
  readonly next: Int32Array;
}

export interface PartSummary {
  /** How many bits were set. */
  readonly keys: number;
  readonly minCode: number;
  readonly maxCode: number;
}

export interface FilledIndex {
  readonly index: JoinIndex;
  readonly summary: PartSummary;
}

export function allocateIndex(shape: IndexShape, arena: Arena, isShared: boolean): JoinIndex {
  const { layouts, chains } = shape;
  // An unmatched row of an outer join reads row 0, so there must be one.
  const rows = chains === 'none' ? 1 : Math.max(1, shape.rows);
  const heads = { dense: shape.bits, hashed: shape.parts * shape.slotsPerPart, none: 1 }[chains];
  return {
    shape,
    columns: layouts.map((layout) =>
      isShared && isPrivate(layout.storage) ? undefined : allocateColumn(layout, rows, arena),
    ),
    bitmap: arena.array(Int32Array, shape.bits / 32),
    codes: arena.array(Int32Array, rows),
    heads: arena.array(Int32Array, heads),
    next: arena.array(Int32Array, rows),
  };
}

/** Fills one part from its pages, with its rows from position `start` on. */
export function fillPart(index: JoinIndex, part: number, pages: readonly Page[], start: number): PartSummary {
  const { shape, bitmap } = index;
  for (let word = part * WORDS_A_BLOCK; word < bitmap.length; word += shape.parts * WORDS_A_BLOCK) {
    bitmap.fill(0, word, word + WORDS_A_BLOCK);
  }
  const summary = { keys: 0, minCode: 2 ** 31 - 1, maxCode: 0 };
  let end = start;
  for (const { rows, vectors } of pages) {
    const codes = vectors[vectors.length - 1].values as Int32Array;
    if (shape.chains !== 'dense') setBits(bitmap, codes, rows, summary);
    if (shape.chains === 'none') continue;
    for (const [position, column] of index.columns.entries()) {
      if (column) copyRows(vectors[position], rows, shape.layouts[position], column, end);
    }
    index.codes.set(codes.subarray(0, rows), end);
    end += rows;
  }
  if (shape.chains === 'dense') chainDense(index, start, end, summary);
  if (shape.chains === 'hashed') chainHashed(index, part, start, end);
  return summary;
}

type Summary = { -readonly [Key in keyof PartSummary]: number };

function setBits(bitmap: Int32Array, codes: Int32Array, rows: number, summary: Summary): void {
  const mask = bitmap.length - 1;
  let { keys, minCode, maxCode } = summary;
  for (let row = 0; row < rows; row++) {
    const code = codes[row];
    const word = bitmap[(code >>> 5) & mask];
    keys += ((word >>> code) & 1) ^ 1;
    bitmap[(code >>> 5) & mask] = word | (1 << code);
    if (code < minCode) minCode = code;
    if (code > maxCode) maxCode = code;
  }
  Object.assign(summary, { keys, minCode, maxCode });
}

/** The bitmap says which heads are in use, so the heads need no clearing. Going backwards makes chains ascend. */
function chainDense({ bitmap, codes, heads, next }: JoinIndex, start: number, end: number, summary: Summary): void {
  let { keys, minCode, maxCode } = summary;
  for (let row = end - 1; row >= start; row--) {
    const code = codes[row];
    const word = bitmap[code >>> 5];
    if ((word >>> code) & 1) {
      next[row] = heads[code];
    } else {
      next[row] = -1;
      bitmap[code >>> 5] = word | (1 << code);
      keys++;
      if (code < minCode) minCode = code;
      if (code > maxCode) maxCode = code;
    }
    heads[code] = row;
  }
  Object.assign(summary, { keys, minCode, maxCode });
}

function chainHashed({ shape, codes, heads, next }: JoinIndex, part: number, start: number, end: number): void {
  const first = part * shape.slotsPerPart;
  const shift = slotShift(shape);
  heads.fill(-1, first, first + shape.slotsPerPart);
  for (let row = end - 1; row >= start; row--) {
    const slot = first + (Math.imul(codes[row], SLOT_MULTIPLIER) >>> shift);
    next[row] = heads[slot];
    heads[slot] = row;
  }
}

export function slotShift({ slotsPerPart }: IndexShape): number {
  return Math.clz32(slotsPerPart) + 1;
}

/** A private copy of a column of JavaScript values, which cannot lie in shared memory. */
export function unpackColumn(
  pages: readonly Page[],
  position: number,
  layout: ColumnLayout,
  scratch: Arena,
): ColumnArrays {
  const total = pages.reduce((sum, page) => sum + page.rows, 0);
  const column = allocateColumn(layout, Math.max(1, total), scratch);
  let at = 0;
  for (const { rows, vectors } of pages) {
    copyRows(vectors[position], rows, layout, column, at);
    at += rows;
  }
  return column;
}
