import { buildColumns } from './loading/build-columns.js';
import { likelyBytes } from './loading/expectations.js';
import type { Loaders } from './loading/loaders.js';
import type { TableReader } from './loading/parts.js';
import type { Field, StoredColumn } from './table.js';

/** Makes a table's columns afresh on every call. */
export interface ColumnSource {
  readonly fields: readonly Field[];
  readonly rowCount: number;
  /** Starts reading some columns, and gives a promise for each. */
  readonly read: (positions: readonly number[], signal?: AbortSignal) => Promise<StoredColumn>[];
  readonly estimateBytes: (position: number) => number;
  /** Absent when a range of rows cannot be read on its own. */
  readonly cut?: (maxRows: number) => ColumnSource[];
}

export function columnSource(reader: TableReader, loaders: Loaders): ColumnSource {
  const { fields, rowCount } = reader;
  const estimates: number[] = [];
  return {
    fields,
    rowCount,
    read: (positions, signal) => buildColumns(reader, positions, loaders, signal),
    estimateBytes: (position) => (estimates[position] ??= likelyBytes(fields[position], reader.parts([position]))),
    cut: (maxRows) => cutBetweenParts(reader, maxRows).map((slice) => columnSource(slice, loaders)),
  };
}

function cutBetweenParts(reader: TableReader, maxRows: number): TableReader[] {
  const cuts: { start: number; end: number; rowCount: number }[] = [];
  for (const [i, { rows }] of reader.parts([]).entries()) {
    const last = cuts.at(-1);
    if (last && (last.rowCount + rows <= maxRows || last.rowCount === 0 || rows === 0)) {
      last.end++;
      last.rowCount += rows;
    } else {
      cuts.push({ start: i, end: i + 1, rowCount: rows });
    }
  }
  return cuts.map(({ start, end, rowCount }) => ({
    ...reader,
    rowCount,
    parts: (positions) => reader.parts(positions).slice(start, end),
  }));
}
