/** Turns simple predicates into ranges of a stored column's numbers, and those into the partitions worth reading. */
import { rankInDictionary } from '../../codegen/dictionary-search.js';
import { codeRange, ordinalRange, type Range, storedForm } from '../../codegen/form.js';
import type { RowRange } from '../../exchange/stream.js';
import type { Bound } from '../../plan/bounds.js';
import { codesOf, PARTITION_ROWS, type StoredColumn } from '../../storage/table.js';

export interface ValueRange extends Range {
  readonly column: StoredColumn;
}

/** The whole numbers in `values` that meet the bound, if the column's numbers are ordered as its values are. */
export function valueRangeOf(
  { column: { type }, operator, value }: Bound,
  stored: StoredColumn,
): ValueRange | undefined {
  const all = (operator === '=' ? codeRange : ordinalRange)(storedForm(stored, type));
  if (!all || !(stored.values ?? stored.coded) || operator === '<>') return undefined;
  const dictionary = codesOf(stored)?.dictionary;
  const { coded, nulls, statistics } = stored;
  const column = coded ? { values: coded.values, nulls, statistics: { ...statistics, ...all } } : stored;
  const at = dictionary ? rankInDictionary(dictionary, value) : Number(value);
  const min = { '=': Math.ceil(at), '>=': Math.ceil(at), '>': Math.floor(at) + 1, '<': all.min, '<=': all.min }[
    operator
  ];
  const max = { '=': Math.floor(at), '<=': Math.floor(at), '<': Math.ceil(at) - 1, '>': all.max, '>=': all.max }[
    operator
  ];
  return { column, min: Math.max(min, all.min), max: Math.min(max, all.max) };
}

export function rowRangesWithin(rows: number, ranges: readonly ValueRange[]): RowRange[] {
  if (ranges.some(({ min, max }) => min > max)) return [];
  const kept: { from: number; to: number }[] = [];
  for (let partition = 0, from = 0; from < rows; partition++, from += PARTITION_ROWS) {
    const mayMatch = ranges.every(({ column, min, max }) => {
      const { partitions } = column.statistics;
      return !partitions || (partitions.max[partition] >= min && partitions.min[partition] <= max);
    });
    if (!mayMatch) continue;
    const to = Math.min(rows, from + PARTITION_ROWS);
    if (kept.at(-1)?.to === from) kept[kept.length - 1].to = to;
    else kept.push({ from, to });
  }
  return kept;
}
