import { isFloat } from '../expressions/types.js';
import type { Column } from '../plan/expr.js';
import type { JoinKey } from '../plan/join-keys.js';
import type { Plan, Scan } from '../plan/nodes.js';
import { nodesOf } from '../plan/traverse.js';
import type { StoredColumn, Table } from '../storage/table.js';

/** The positions of the columns that a plan reads, for each table. */
export function columnsRead(plan: Plan): Map<Table, number[]> {
  const read = new Map<Table, number[]>();
  for (const node of nodesOf(plan)) {
    if (node.kind === 'scan') read.set(node.table, [...new Set([...(read.get(node.table) ?? []), ...node.positions])]);
  }
  return read;
}

const NOTHING_KNOWN: StoredColumn = {
  statistics: { min: -Infinity, max: Infinity, nullCount: 1, distinct: 1, unique: false, sorted: false },
};

/** The columns that one query reads, held for as long as it runs. */
export class StoredColumns {
  /** For a plan that must hold whatever the tables contain. */
  static readonly UNKNOWN = new StoredColumns(new Map());

  private constructor(private readonly tables: ReadonlyMap<Table, ReadonlyMap<number, StoredColumn>>) {}

  static async load(plan: Plan, signal?: AbortSignal): Promise<StoredColumns> {
    const loads = [...columnsRead(plan)].map(async ([table, positions]) => {
      const columns = await table.load(positions, signal);
      return [table, new Map(positions.map((position, at) => [position, columns[at]]))] as const;
    });
    return new StoredColumns(new Map(await Promise.all(loads)));
  }

  of({ table, columns, positions }: Scan, column: Column): StoredColumn {
    return this.tables.get(table)?.get(positions[columns.findIndex(({ id }) => id === column.id)]) ?? NOTHING_KNOWN;
  }

  isSearchable(scan: Scan, column: Column): boolean {
    return (
      scan.table.rowCount > 0 &&
      !isFloat(column.type) &&
      column.type.kind !== 'boolean' &&
      this.of(scan, column).statistics.sorted
    );
  }

  /** The key, if any, by which the table can be searched in place. */
  searchableKey(scan: Scan, keys: readonly JoinKey[]): JoinKey | undefined {
    const distinct = ({ right }: JoinKey): number => this.of(scan, right as Column).statistics.distinct;
    return keys
      .filter(({ right }) => right.kind === 'column' && this.isSearchable(scan, right))
      .sort((a, b) => distinct(b) - distinct(a))[0];
  }
}
