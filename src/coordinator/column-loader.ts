/** Brings a query's columns into memory, within the limit. A table that does not fit is read later, a slice at a time. */
import { QueryError } from '../data/errors.js';
import type { Plan, Scan } from '../plan/nodes.js';
import { nodesOf } from '../plan/traverse.js';
import { StoredColumns } from '../planner/optimizer/stored-columns.js';
import type { StoredColumn, Table } from '../storage/table.js';
import type { Resources } from './resources.js';

/** The shares of the limit that the whole tables of a query, and one slice, may take. */
const WHOLE_TABLES_SHARE = 0.7;
const SLICE_SHARE = 0.1;

export class ColumnLoader {
  readonly stored = new StoredColumns();
  private readonly slices = new Map<Table, readonly Table[]>();
  private readonly unpins: (() => void)[] = [];

  constructor(
    private readonly resources: Resources,
    private readonly signal: AbortSignal,
  ) {}

  get hasSlicedTables(): boolean {
    return this.slices.size > 0;
  }

  async loadFor(plan: Plan): Promise<void> {
    const { limit } = this.resources.memory;
    const read = [...columnsRead(plan)].map(([table, positions]) => ({
      table,
      positions,
      bytes: sizeOf(table, positions),
    }));
    let total = read.reduce((sum, { bytes }) => sum + bytes, 0);
    for (const { table, bytes } of read.toSorted((a, b) => b.bytes - a.bytes)) {
      if (total <= WHOLE_TABLES_SHARE * limit) break;
      const slices = table.slices(Math.max(1, Math.floor((table.rowCount * SLICE_SHARE * limit) / bytes)));
      if (slices.length < 2) continue;
      this.slices.set(table, slices);
      total -= bytes;
    }
    if (total > limit) {
      const message = `the query reads about ${Math.ceil(total / 2 ** 20)} MB of columns that must be in memory together`;
      throw new QueryError('53200', message, {
        hint: 'Raise memoryLimit, or use Parquet files with smaller row groups.',
      });
    }

    const whole = read.filter(({ table }) => !this.slices.has(table));
    const cached = whole.flatMap(({ table, positions }) =>
      positions.flatMap((position) => table.loaded(position) ?? []),
    );
    this.unpins.push(this.resources.memory.pin(cached));
    const missing = whole.map(({ table, positions }) =>
      sizeOf(
        table,
        positions.filter((position) => !table.loaded(position)),
      ),
    );
    await this.resources.makeRoomForColumns(missing.reduce((sum, bytes) => sum + bytes, 0));
    const loaded = await Promise.all(whole.map(({ table, positions }) => table.load(positions, this.signal)));
    for (const [at, { table, positions }] of whole.entries()) this.stored.put(table, positions, loaded[at]);
    this.unpins.push(this.resources.memory.pin(loaded.flat()));
    for (const { table, positions } of read) {
      const [first] = this.slices.get(table) ?? [];
      if (first)
        this.stored.put(
          table,
          positions,
          (await first.load(positions, this.signal)).map((column) => extrapolated(column, first, table)),
        );
    }
  }

  slicesOf({ table }: Scan): readonly Table[] | undefined {
    return this.slices.get(table);
  }

  async withSlice<T>({ table, positions }: Scan, use: () => Promise<T>): Promise<T> {
    this.resources.memory.makeRoom(sizeOf(table, positions) + this.resources.memory.available / 2);
    const columns = await table.load(positions, this.signal);
    const unpin = this.resources.memory.pin(columns);
    this.stored.put(table, positions, columns);
    try {
      return await use();
    } finally {
      this.stored.put(table, [], []);
      unpin();
    }
  }

  release(): void {
    for (const unpin of this.unpins.splice(0)) unpin();
  }
}

function columnsRead(plan: Plan): Map<Table, number[]> {
  const read = new Map<Table, number[]>();
  for (const node of nodesOf(plan)) {
    if (node.kind === 'scan') read.set(node.table, [...new Set([...(read.get(node.table) ?? []), ...node.positions])]);
  }
  return read;
}

function sizeOf(table: Table, positions: readonly number[]): number {
  return positions.reduce((sum, position) => sum + table.estimateBytes(position), 0);
}

/** A column with no values and nothing proved, only a guess at its distinct values from those of one slice. */
function extrapolated({ statistics: { distinct } }: StoredColumn, slice: Table, table: Table): StoredColumn {
  const keepsGrowing = distinct > slice.rowCount / 10;
  return StoredColumns.unproved(keepsGrowing ? (distinct * table.rowCount) / slice.rowCount : distinct);
}
