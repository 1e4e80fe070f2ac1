import { intervalSpan } from './interval.js';
import type { Exact, SqlType, Value } from './types.js';

/** Negative, zero or positive. Neither value is NULL. */
export type Comparator = (a: Value, b: Value) => number;

const FIRST_SURROGATE = 0xd800;
const AFTER_SURROGATES = 0xe000;

/** By UTF-8 bytes, which is the order of code points. JavaScript's own order puts surrogate pairs before U+E000. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x !== y) return rankOfUnit(x) - rankOfUnit(y);
  }
  return a.length - b.length;
}

function rankOfUnit(unit: number): number {
  return unit >= FIRST_SURROGATE && unit < AFTER_SURROGATES ? unit + 0x10000 : unit;
}

/** NaN is greater than every number, and equal to itself. */
export function compareFloat(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

export function compareExact(a: Exact, b: Exact): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

function compareIntervals(a: Exact, b: Exact): number {
  return compareExact(intervalSpan(a), intervalSpan(b));
}

export function comparatorFor({ kind }: SqlType): Comparator {
  if (kind === 'text' || kind === 'unknown') return compareText as Comparator;
  if (kind === 'real' || kind === 'double') return compareFloat as Comparator;
  return (kind === 'interval' ? compareIntervals : compareExact) as Comparator;
}
