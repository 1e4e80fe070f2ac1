/** `count`, `min` and `max` of a whole table are known from loading it. */

import type { Value } from '../../data/types.js';
import { isFloat } from '../../data/types.js';
import { entryReader } from '../../data/values.js';
import type { Aggregate, AggregateCall, Plan, Scan } from '../../plan/nodes.js';
import { isAtHand, type StoredColumns } from './stored-columns.js';

export function fromStatistics(stored: StoredColumns, { input, scalar, aggregates }: Aggregate): Plan | undefined {
  if (!scalar || input.kind !== 'scan' || aggregates.length === 0) return undefined;
  const row = aggregates.map((call) => knownResult(stored, input, call));
  if (!row.every((value) => value !== undefined)) return undefined;
  return { kind: 'values', columns: aggregates.map(({ column }) => column), rows: [row] };
}

function knownResult(
  stored: StoredColumns,
  scan: Scan,
  { name, args: [arg], distinct, filter }: AggregateCall,
): Value | undefined {
  if (filter || (name === 'count' && distinct)) return undefined;
  if (name === 'count' && !arg) return scan.table.rowCount;
  if (arg?.kind !== 'column') return undefined;
  const column = stored.of(scan, arg);
  if (!isAtHand(column)) return undefined;
  const present = scan.table.rowCount - column.statistics.nullCount;
  if (name === 'count') return present;
  if (name !== 'min' && name !== 'max') return undefined;
  const bound = column.statistics[name];
  if (present === 0) return null;
  if (column.text) return column.text.sorted ? entryReader(column.text)(bound) : undefined;
  // The bounds of floats do not tell 0 from -0.
  return Number.isFinite(bound) && !(isFloat(arg.type) && bound === 0) ? bound : undefined;
}
