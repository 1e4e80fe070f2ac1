import { isFloat } from '../data/types.js';
import type { ColumnSource } from './column-source.js';
import { buildColumns } from './loading/build-columns.js';
import type { Loaders } from './loading/loaders.js';
import type { Part } from './loading/parts.js';
import type { StoredColumn } from './table.js';

const PART_ROWS = 1 << 18;

/** The same columns with their rows in ascending order of the column at `key`. */
export async function clusteredBy(source: ColumnSource, key: number, loaders: Loaders): Promise<ColumnSource> {
  const { fields, rowCount, estimateBytes } = source;
  const keys = await source.read([key])[0];
  if (keys.statistics.sorted) return source;
  const order = await loaders.run(32 * rowCount, 'clusterOrder', keys, rowCount, !isFloat(fields[key].type));
  const read: ColumnSource['read'] = (positions, signal) =>
    source.read(positions, signal).map(async (column, i) => {
      const parts = reorderedParts(await column, order);
      return buildColumns({ fields, rowCount, parts: () => parts }, [positions[i]], loaders, signal)[0];
    });
  return { fields, rowCount, estimateBytes, read };
}

function reorderedParts(column: StoredColumn, order: Int32Array): Part[] {
  const { min, max } = column.statistics;
  const bytesPerRow = (column.text?.bytes.length ?? 0) / order.length;
  return Array.from({ length: Math.ceil(order.length / PART_ROWS) }, (_, i) => {
    const rows = order.subarray(i * PART_ROWS, (i + 1) * PART_ROWS);
    const hints = [{ min, max, textBytes: Math.ceil(1.1 * bytesPerRow * rows.length) }];
    return { kind: 'vectors', rows: rows.length, vectors: [column], order: rows, hints };
  });
}
