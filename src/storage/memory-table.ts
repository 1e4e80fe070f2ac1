import { availableParallelism } from 'node:os';
import type { Batch, Vector } from '../data/vector.js';
import { LazyTable } from './lazy-table.js';
import { buildColumns } from './loading/build-columns.js';
import { columnTasks } from './loading/column-tasks.js';
import { likelyBytes } from './loading/expectations.js';
import { Loaders } from './loading/loaders.js';
import type { VectorPart } from './loading/parts.js';
import { scanVectors } from './loading/parts.js';
import type { Field, StoredColumn, Table } from './table.js';

/** The vectors of one column, newest first. Snapshots share their older links. */
interface Link {
  readonly vector: Vector;
  readonly rows: number;
  readonly older: Link | undefined;
}

/** Its threads start only for a large table and end by themselves, so nobody needs to close it. */
const loaders = new Loaders(availableParallelism(), columnTasks({ vectors: scanVectors }));

/** A table made by SQL. Appending only links the new rows on: a column is put together when it is next read. */
export class MemoryTable implements Table {
  private readonly columns: LazyTable;

  private constructor(
    readonly fields: readonly Field[],
    readonly rowCount: number,
    private readonly links: (Link | undefined)[],
  ) {
    this.columns = new LazyTable({
      fields,
      rowCount,
      read: (positions, signal) => positions.map((position) => this.consolidate(position, signal)),
      estimateBytes: (position) => likelyBytes(fields[position], this.parts(position)),
    });
  }

  static empty(fields: readonly Field[]): MemoryTable {
    return new MemoryTable(fields, 0, Array(fields.length).fill(undefined));
  }

  /** A new table with these rows at its end. The batches are kept, not copied. */
  append(batches: readonly Batch[]): MemoryTable {
    const links = [...this.links];
    let { rowCount } = this;
    for (const { rows, vectors } of batches) {
      if (rows === 0) continue;
      for (let i = 0; i < links.length; i++) links[i] = { vector: vectors[i], rows, older: links[i] };
      rowCount += rows;
    }
    return new MemoryTable(this.fields, rowCount, links);
  }

  load(positions: readonly number[], signal?: AbortSignal): Promise<StoredColumn[]> {
    return this.columns.load(positions, signal);
  }

  loaded(position: number): StoredColumn | undefined {
    return this.columns.loaded(position);
  }

  recode(position: number, old: StoredColumn, column: StoredColumn): void {
    this.columns.recode(position, old, column);
    if (this.links[position]?.vector === old)
      this.links[position] = { vector: column, rows: this.rowCount, older: undefined };
  }

  estimateBytes(position: number): number {
    return this.columns.estimateBytes(position);
  }

  slices(): Table[] {
    return [this];
  }

  private parts(position: number): VectorPart[] {
    const parts: VectorPart[] = [];
    for (let link = this.links[position]; link; link = link.older) parts.push(vectorPart(link.vector, link.rows));
    return parts.reverse();
  }

  private async consolidate(position: number, signal?: AbortSignal): Promise<StoredColumn> {
    const { fields, rowCount } = this;
    const parts = this.parts(position);
    const column = await buildColumns({ fields, rowCount, parts: () => parts }, [position], loaders, signal)[0];
    this.links[position] = { vector: column, rows: rowCount, older: undefined };
    return column;
  }
}

function vectorPart(vector: Vector, rows: number): VectorPart {
  const textBytes = vector.text && !vector.values ? vector.text.offsets[rows] - vector.text.offsets[0] : undefined;
  return { kind: 'vectors', rows, vectors: [vector], hints: [{ textBytes }] };
}
