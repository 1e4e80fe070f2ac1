/**
 * Divides a source among lanes; lane `i` runs on worker `i`. The division depends only on the data and the number of
 * lanes, so that every counter is the same on every run.
 */

import type { NumericArray } from '../data/vector.js';
import { countRows, type PlacedPage, slicePages } from './relation.js';
import type { Portion, RowRange, Source } from './stream.js';

/** Pages stay with their writers unless one lane would get this much more than its share. */
const TOLERATED_SKEW = 1.3;

/** Where order does not matter, lanes take a table in turns, so that a busy stretch of it is shared. */
const MOST_TURNS = 16;
const LEAST_ROWS_A_TURN = 32_768;

/** For each lane, its portions. Unless they take turns, lanes follow one another in the source's order. */
export function divide(source: Source, lanes: number): Portion<PlacedPage>[][] {
  const perLane = <T>(make: (lane: number) => T): T[] => Array.from({ length: lanes }, (_, lane) => make(lane));
  const share = (lane: number): number => Math.round((source.rows * lane) / lanes);
  if (source.kind === 'table') {
    const turns =
      source.isUnordered && lanes > 1
        ? Math.min(MOST_TURNS, Math.ceil((source.rows + 1) / (lanes * LEAST_ROWS_A_TURN)))
        : 1;
    const cut = (at: number): number => (at === 0 ? 0 : cutAfter(source.ranges, share(at / turns), source.unbroken));
    const chunks = Array.from({ length: lanes * turns }, (_, at) => clip(source.ranges, cut(at), cut(at + 1)));
    return perLane((lane) => [{ pieces: chunks.filter((_, at) => at % lanes === lane).flat() }]);
  }
  if (source.keyed) {
    const portions = source.partitions.map((pieces, partition) => ({
      pieces,
      companions: source.companions?.[partition],
    }));
    return perLane((lane) =>
      portions.filter((_, partition) => Math.floor((partition * lanes) / portions.length) === lane),
    );
  }

  const pages = source.partitions.flat();
  const own = perLane((lane) => pages.filter((page) => page.lane === lane));
  const isEven = own.every((mine) => countRows(mine) <= (TOLERATED_SKEW * source.rows) / lanes);
  if (lanes > 1 && isEven && countRows(own.flat()) === source.rows) return own.map((mine) => [{ pieces: mine }]);
  return perLane((lane) => [{ pieces: slicePages(pages, share(lane), share(lane + 1)) }]);
}

/** The table row that follows the first `count` rows of the ranges, moved on to the end of a run of equal values. */
function cutAfter(ranges: readonly RowRange[], count: number, unbroken?: NumericArray): number {
  let left = count;
  for (const { from, to } of ranges) {
    if (left < to - from) return unbroken ? endOfRun(unbroken, from + left) : from + left;
    left -= to - from;
  }
  return Infinity;
}

function endOfRun(values: NumericArray, row: number): number {
  let [inside, beyond] = [row, values.length];
  while (beyond - inside > 1) {
    const middle = (inside + beyond) >>> 1;
    if (values[middle] === values[row]) inside = middle;
    else beyond = middle;
  }
  return beyond;
}

function clip(ranges: readonly RowRange[], from: number, to: number): RowRange[] {
  return ranges
    .map((range) => ({ from: Math.max(range.from, from), to: Math.min(range.to, to) }))
    .filter((range) => range.from < range.to);
}

/** The source as parts of about that many rows, which can be read in runs of their own. */
export function* slicesOf(source: Source, rows: number, lanes: number): Generator<Source, void, void> {
  if (source.rows <= rows || source.isIndivisible) return yield source;
  if (source.kind === 'pages' && source.keyed) {
    const step = Math.max(lanes, Math.floor((source.partitions.length * rows) / source.rows));
    for (let from = 0; from < source.partitions.length; from += step) {
      const partitions = source.partitions.slice(from, from + step);
      yield {
        ...source,
        partitions,
        companions: source.companions?.slice(from, from + step),
        rows: countRows(partitions.flat()),
      };
    }
    return;
  }
  for (let done = 0; done < source.rows; done += rows) {
    if (source.kind === 'pages') {
      const pages = slicePages(source.partitions.flat(), done, done + rows);
      yield { ...source, partitions: [pages], rows: countRows(pages) };
    } else {
      const cut = (count: number): number => (count === 0 ? 0 : cutAfter(source.ranges, count, source.unbroken));
      const ranges = clip(source.ranges, cut(done), cut(done + rows));
      yield { ...source, ranges, rows: ranges.reduce((sum, { from, to }) => sum + to - from, 0) };
    }
  }
}
