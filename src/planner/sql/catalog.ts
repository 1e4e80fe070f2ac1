import type { Node, SelectStmt } from 'libpg-query';
import { QueryError } from '../../data/errors.js';
import { UserFunctions } from '../../plan/typing/user-functions.js';
import type { MemoryTable } from '../../storage/memory-table.js';
import type { Field, TableSource } from '../../storage/table.js';

export type Relation = RegisteredSource | CreatedTable | View;

interface RegisteredSource {
  readonly kind: 'source';
  readonly name: string;
  readonly source: TableSource;
}

export interface CreatedTable {
  readonly kind: 'table';
  readonly name: string;
  readonly definition: TableDefinition;
  /** Replaced by each INSERT. */
  rows: MemoryTable;
  /** Settles when the INSERTs begun so far have ended. */
  writes: Promise<unknown>;
}

export interface TableDefinition {
  readonly columns: readonly ColumnDefinition[];
  readonly keys: readonly UniqueKey[];
  readonly checks: readonly { readonly name: string; readonly condition: Node }[];
}

export interface ColumnDefinition extends Field {
  readonly notNull?: boolean;
  readonly maxLength?: number;
  readonly default?: Node;
}

export interface UniqueKey {
  readonly name: string;
  readonly positions: readonly number[];
  readonly primary: boolean;
  readonly nullsDistinct: boolean;
}

export interface View {
  readonly kind: 'view';
  readonly name: string;
  readonly query: SelectStmt;
  /** The names given to its first columns. */
  readonly aliases: readonly string[];
  readonly fields: readonly Field[];
  /** The relations that its query names. */
  readonly reads: ReadonlySet<string>;
}

/** The relations of one database, which share one set of names. */
export class Catalog {
  readonly functions = new UserFunctions();
  readonly #relations = new Map<string, Relation>();

  /** Replaces any relation of this name. */
  register(name: string, source: TableSource): void {
    this.put({ kind: 'source', name, source });
  }

  put(relation: Relation): void {
    this.remove(relation.name);
    this.#relations.set(relation.name, relation);
  }

  remove(name: string): void {
    const relation = this.#relations.get(name);
    if (relation?.kind === 'source') relation.source.release?.();
    this.#relations.delete(name);
  }

  has(name: string): boolean {
    return this.#relations.has(name);
  }

  /** The relation of this name, or else the only one whose name differs just in case. */
  find(name: string): Relation | undefined {
    const exact = this.#relations.get(name);
    if (exact) return exact;
    const alike = this.list().filter((relation) => relation.name.toLowerCase() === name.toLowerCase());
    return alike.length === 1 ? alike[0] : undefined;
  }

  list(): Relation[] {
    return [...this.#relations.values()];
  }

  names(): string[] {
    return [...this.#relations.keys()];
  }

  async fields(name: string): Promise<readonly Field[]> {
    const relation = this.find(name);
    if (!relation) throw new QueryError('42P01', `relation "${name}" does not exist`);
    if (relation.kind === 'view') return relation.fields;
    return (relation.kind === 'table' ? relation.rows : await relation.source.snapshot()).fields;
  }

  viewsReading(name: string): View[] {
    return this.list().filter((relation): relation is View => relation.kind === 'view' && relation.reads.has(name));
  }
}
