import { isFloat } from '../../data/types.js';
import type { Column } from '../../plan/expr.js';
import type { JoinKey } from '../../plan/join-keys.js';
import type { Scan } from '../../plan/nodes.js';
import type { StoredColumn, Table } from '../../storage/table.js';

/** The columns that one query reads, held for as long as it runs. */
export class StoredColumns {
  /** For a plan that must hold whatever the tables contain. */
  static readonly UNKNOWN = new StoredColumns();
  private readonly tables = new Map<Table, ReadonlyMap<number, StoredColumn>>();

  /** A column whose values are not at hand. */
  static unproved(distinct: number): StoredColumn {
    return { statistics: { min: -Infinity, max: Infinity, nullCount: 1, distinct, unique: false, sorted: false } };
  }

  put(table: Table, positions: readonly number[], columns: readonly StoredColumn[]): void {
    this.tables.set(table, new Map(positions.map((position, at) => [position, columns[at]])));
  }

  /** Both hold the very same columns, given that they were loaded for one plan. */
  equals(other: StoredColumns): boolean {
    return [...this.tables].every(([table, columns]) =>
      [...columns].every(([position, column]) => other.tables.get(table)?.get(position) === column),
    );
  }

  hasValues(scan: Scan): boolean {
    return scan.columns.every((column) => isAtHand(this.of(scan, column)));
  }

  of({ table, columns, positions }: Scan, column: Column): StoredColumn {
    return (
      this.tables.get(table)?.get(positions[columns.findIndex(({ id }) => id === column.id)]) ??
      StoredColumns.unproved(1)
    );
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

export function isAtHand({ values, longs, text }: StoredColumn): boolean {
  return (values ?? longs ?? text) !== undefined;
}
