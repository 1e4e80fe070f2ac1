/** Stable sorting of rows by columns: a radix sort on the first word of the key, then on the next among the ties. */

import { copyAsLongs } from '../../data/longs.js';
import { comparatorFor } from '../../data/order.js';
import { isFloat, type SqlType, TEXT } from '../../data/types.js';
import { valueReader } from '../../data/values.js';
import type { NumericArray, TextHeap, Vector } from '../../data/vector.js';
import { type Field, floatFields, integerFields, longFields, NullField } from './fields.js';
import { RadixSorter } from './radix.js';
import { PackedWord, TextWord, type Word } from './words.js';

export interface SortColumn {
  readonly vector: Vector;
  readonly type: SqlType;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** The row numbers in order; with a `limit`, only that many of them. */
export function sortOrder(rows: number, keys: readonly SortColumn[], limit = rows): Int32Array {
  const sorter = new RadixSorter(rows, limit);
  sortRuns(sorter, wordsOf(rows, keys), rows > 1 ? [0, rows] : [], limit);
  return limit < rows ? sorter.order.subarray(0, limit) : sorter.order;
}

export interface Grouping {
  readonly order: Int32Array;
  /** For each list of keys, where in `order` the groups start that tie on it and on those before it; then `rows`. */
  readonly starts: readonly Int32Array[];
}

/** Sorts by several lists of keys, one after the other, and also tells where their values change. */
export function sortIntoGroups(rows: number, keyLists: readonly (readonly SortColumn[])[]): Grouping {
  const sorter = new RadixSorter(rows, rows);
  const breaks = new Uint8Array(rows + 1);
  breaks[0] = breaks[rows] = 1;
  let groups: Int32Array = rows > 0 ? Int32Array.of(0, rows) : Int32Array.of(0);
  const starts = keyLists.map((keys) => {
    const words = wordsOf(rows, keys);
    if (words.length === 0) return groups;
    sortRuns(sorter, words, groups, rows, breaks);
    groups = positionsOf(breaks);
    return groups;
  });
  return { order: sorter.order, starts };
}

export interface Groups {
  /** The group of each row, from 0 up to `count`. */
  readonly ids: Int32Array;
  readonly count: number;
}

/** Numbers the distinct keys in their order. */
export function denseRanks(rows: number, keys: readonly SortColumn[]): Groups {
  const { order, starts } = sortIntoGroups(rows, [keys]);
  const [bounds] = starts;
  const ids = new Int32Array(rows);
  for (let at = 0, id = 0; at < rows; at++) {
    if (at === bounds[id + 1]) id++;
    ids[order[at]] = id;
  }
  return { ids, count: bounds.length - 1 };
}

/** Sorts between each two neighbouring `bounds`, and marks in `breaks` each position whose key is a new one. */
function sortRuns(
  sorter: RadixSorter,
  words: readonly Word[],
  bounds: ArrayLike<number>,
  limit: number,
  breaks?: Uint8Array,
): void {
  if (words.length === 0) return;
  const { order, codes } = sorter;
  // Runs of ties, each as the arguments of `sortRun` in reverse. Recursion would overflow the stack on long texts.
  const pending: number[] = [];

  function sortRun(depth: number, index: number, to: number, from: number): void {
    const word = words[index];
    const deeper = word.write(order, from, to, codes, depth);
    sorter.sort(from, to);
    const isLast = index === words.length - 1;
    if (isLast && deeper === 0 && !breaks) return;
    for (let start = from, end = from; start < to && start < limit; start = end) {
      const code = codes[start];
      while (end < to && codes[end] === code) end++;
      if (breaks) breaks[start] = 1;
      if (end - start === 1) continue;
      if (word.continues(code)) pending.push(start, end, index, deeper);
      else if (!isLast) pending.push(start, end, index + 1, 0);
    }
  }

  const pop = () => pending.pop() as number;
  for (let run = 1; run < bounds.length; run++) {
    if (bounds[run] - bounds[run - 1] > 1) sortRun(0, 0, bounds[run], bounds[run - 1]);
    while (pending.length > 0) sortRun(pop(), pop(), pop(), pop());
  }
}

function positionsOf(marks: Uint8Array): Int32Array {
  let count = 0;
  for (let at = 0; at < marks.length; at++) count += marks[at];
  const positions = new Int32Array(count);
  for (let at = 0, found = 0; found < count; found += marks[at++]) positions[found] = at;
  return positions;
}

export function wordsOf(rows: number, keys: readonly SortColumn[]): Word[] {
  const words: Word[] = [];
  for (const key of keys) {
    const { nulls } = key.vector;
    const nullFields = nulls?.subarray(0, rows).includes(1) ? [new NullField(nulls, key.nullsFirst)] : [];
    for (const part of [...nullFields, ...valueParts(rows, key)]) {
      const last = words.at(-1);
      if (part instanceof TextWord) words.push(part);
      else if (!(last instanceof PackedWord && last.append(part))) words.push(new PackedWord(part));
    }
  }
  return words;
}

function valueParts(rows: number, { vector, type, descending }: SortColumn): (Field | TextWord)[] {
  const { values, nulls, text, longs, wide } = vector;
  const column = (numbers: NumericArray) => ({ values: numbers, nulls, descending });
  if (text && !(values && text.sorted)) {
    const hasFewEntries = values && text.offsets.length < rows / 2;
    if (!hasFewEntries) return [new TextWord(vector, text, descending)];
    return integerFields(column(rankEntries(rows, values, text)), rows);
  }
  if (wide || (longs && type.kind === 'interval')) return integerFields(column(rankValues(rows, vector, type)), rows);
  if (longs) {
    const words = values ? new Int32Array(2 * rows) : longs;
    if (values) copyAsLongs(vector, rows, words, 0);
    return longFields(column(words));
  }
  const numbers = column(values as NumericArray);
  return isFloat(type) ? floatFields(numbers) : integerFields(numbers, rows);
}

/** For an unsorted dictionary: sorts its few entries, and gives each row the rank of its own. */
function rankEntries(rows: number, entries: NumericArray, text: TextHeap): Int32Array {
  const key = { vector: { text }, type: TEXT, descending: false, nullsFirst: false };
  const entryRanks = denseRanks(text.offsets.length - 1, [key]).ids;
  const ranks = new Int32Array(rows);
  for (let row = 0; row < rows; row++) ranks[row] = entryRanks[entries[row]];
  return ranks;
}

/** For values that no double holds: ranks them by comparison. */
function rankValues(rows: number, vector: Vector, type: SqlType): Int32Array {
  const read = valueReader(vector, type);
  const compare = comparatorFor(type);
  const values = Array.from({ length: rows }, (_, row) => read(row));
  const present = [...values.keys()].filter((row) => values[row] !== null);
  present.sort((a, b) => compare(values[a], values[b]));
  const ranks = new Int32Array(rows);
  for (let at = 1; at < present.length; at++) {
    const row = present[at];
    const previous = present[at - 1];
    ranks[row] = ranks[previous] + (compare(values[row], values[previous]) === 0 ? 0 : 1);
  }
  return ranks;
}
