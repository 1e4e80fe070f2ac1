/** Sizes a join index, once its rows have been counted. */
import { BLOCK_BITS, type IndexShape } from './join-index.js';
import type { ColumnLayout } from './page.js';

export interface IndexPlan {
  /** How many codes there are, when keys are packed and not hashed. */
  readonly codes?: number;
  readonly parts: number;
  readonly purpose: 'rows' | 'existence' | 'filter';
}

/** Codes for each row up to which the bitmap has a bit for every code, and up to which the heads have a slot. */
const EXACT_BITS_A_ROW = 512;
const DENSE_SLOTS_A_ROW = 8;
/** A bitmap of this many bits is always cheap. */
const FREE_BITS = 2 ** 18;
const BLOOM_BITS_A_ROW = 16;
const MOST_BITS = 2 ** 30;

export function powerOfTwo(atLeast: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(2, atLeast)));
}

export function isExact({ codes }: IndexPlan, { bits }: Pick<IndexShape, 'bits'>): boolean {
  return codes !== undefined && codes <= bits;
}

export function shapeOf(plan: IndexPlan, layouts: readonly ColumnLayout[], partRows: readonly number[]): IndexShape {
  const { codes = Infinity, parts, purpose } = plan;
  const rows = partRows.reduce((sum, size) => sum + size, 0);
  const wanted = codes <= Math.max(FREE_BITS, EXACT_BITS_A_ROW * rows) ? codes : BLOOM_BITS_A_ROW * rows;
  const bits = Math.min(MOST_BITS, powerOfTwo(Math.max(wanted, parts === 1 ? 32 : parts * 2 ** BLOCK_BITS)));
  const exact = isExact(plan, { bits });
  const needsRows = purpose === 'rows' || (purpose === 'existence' && !exact);
  const isDense = exact && codes <= Math.max(FREE_BITS, DENSE_SLOTS_A_ROW * rows);
  const chains = isDense ? 'dense' : 'hashed';
  return {
    layouts,
    rows,
    parts,
    bits,
    chains: needsRows ? chains : 'none',
    slotsPerPart: powerOfTwo(1.5 * Math.max(...partRows)),
  };
}
