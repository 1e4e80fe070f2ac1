import type { ColumnDef, Constraint, CreateStmt, CreateTableAsStmt } from 'libpg-query';
import type { Batch } from '../../data/vector.js';
import { newColumn } from '../../plan/expr.js';
import { MemoryTable } from '../../storage/memory-table.js';
import { Binding } from './binding.js';
import type { Catalog, ColumnDefinition, TableDefinition, UniqueKey } from './catalog.js';
import { bindChecks, bindDefault } from './constraints.js';
import { fail, unsupported } from './errors.js';
import { renamed } from './names.js';
import {
  bindStatementQuery,
  fieldsOf,
  nameToCreate,
  requireDistinctNames,
  requireFreeName,
  type Session,
} from './session.js';
import { each, match, selectOf, stringsOf } from './syntax.js';
import { resolveType } from './type-names.js';

const SUPPORTED_CONSTRAINTS = /^CONSTR_(NULL|NOTNULL|DEFAULT|CHECK|PRIMARY|UNIQUE)$/;

export function createTable(statement: CreateStmt, { catalog }: Session): void {
  const name = nameToCreate(statement.relation);
  if (statement.if_not_exists && catalog.has(name)) return;
  if (statement.inhRelations || statement.partspec || statement.ofTypename) {
    unsupported('an inheriting, partitioned or typed table');
  }
  const definition = definitionOf(name, statement);

  // Defaults and checks are bound anew for each INSERT. Binding them now reports their faults early.
  const binding = new Binding(catalog, new Map(), []);
  const sampleRow = definition.columns.map((column) => newColumn(column.name, column.type));
  for (const column of definition.columns) bindDefault(column, binding);
  bindChecks(name, definition, sampleRow, binding);
  addTable(name, definition, [], catalog);
}

export async function createTableAs(statement: CreateTableAsStmt, session: Session): Promise<void> {
  const { catalog } = session;
  const { rel, colNames, skipData } = statement.into ?? {};
  if (statement.objtype !== 'OBJECT_TABLE') unsupported('a materialized view');
  const name = nameToCreate(rel);
  if (statement.if_not_exists && catalog.has(name)) return;
  requireFreeName(name, catalog);
  const query = await bindStatementQuery(selectOf(statement.query), session);
  const columns = renamed(fieldsOf(query), stringsOf(colNames), 'the query', '42601');
  requireDistinctNames(columns.map((column) => column.name));
  const batches = skipData ? [] : await session.run(query);
  if (statement.if_not_exists && catalog.has(name)) return;
  addTable(name, { columns, keys: [], checks: [] }, batches, catalog);
}

function addTable(name: string, definition: TableDefinition, batches: readonly Batch[], catalog: Catalog): void {
  requireFreeName(name, catalog);
  const fields = definition.columns.map((column) => ({ name: column.name, type: column.type }));
  const rows = MemoryTable.empty(fields).append(batches);
  catalog.put({ kind: 'table', name, definition, rows, writes: Promise.resolve() });
}

function definitionOf(table: string, { tableElts = [] }: CreateStmt): TableDefinition {
  if (tableElts.some((element) => 'TableLikeClause' in element)) unsupported('CREATE TABLE … LIKE');
  const written = tableElts.flatMap((element) => match(element, 'ColumnDef') ?? []);
  const names = written.map(({ colname }) => colname as string);
  requireDistinctNames(names);
  const constraints = [...written.flatMap(constraintsOf), ...tableElts.flatMap((e) => match(e, 'Constraint') ?? [])];
  const other = constraints.find(({ contype = '' }) => !SUPPORTED_CONSTRAINTS.test(contype));
  if (other)
    unsupported(other.contype === 'CONSTR_FOREIGN' ? 'a foreign key' : 'this kind of constraint', other.location);
  const ofType = (...types: Constraint['contype'][]): Constraint[] =>
    constraints.filter(({ contype }) => types.includes(contype));

  const [, secondPrimary] = ofType('CONSTR_PRIMARY');
  if (secondPrimary)
    fail('42P16', `multiple primary keys for table "${table}" are not allowed`, secondPrimary.location);
  const required = new Set(ofType('CONSTR_NOTNULL', 'CONSTR_PRIMARY').flatMap(({ keys }) => stringsOf(keys)));
  return {
    columns: written.map((column) => columnOf(column, required.has(column.colname as string))),
    keys: ofType('CONSTR_PRIMARY', 'CONSTR_UNIQUE').map((constraint) => uniqueKeyOf(table, constraint, names)),
    checks: ofType('CONSTR_CHECK').flatMap(({ conname, keys, raw_expr: condition }) =>
      condition ? { name: conname ?? [table, ...stringsOf(keys), 'check'].join('_'), condition } : [],
    ),
  };
}

/** A column's constraints, as if they were written for the table. */
function constraintsOf({ colname, constraints }: ColumnDef): Constraint[] {
  return each(constraints, 'Constraint').map((constraint) => ({
    ...constraint,
    keys: [{ String: { sval: colname } }],
  }));
}

function columnOf(written: ColumnDef, notNull: boolean): ColumnDefinition {
  const { type, maxLength } = resolveType(written.typeName ?? {});
  const fallback = constraintsOf(written).find(({ contype }) => contype === 'CONSTR_DEFAULT')?.raw_expr;
  return { name: written.colname as string, type, maxLength, notNull, default: fallback };
}

function uniqueKeyOf(table: string, constraint: Constraint, columns: readonly string[]): UniqueKey {
  const names = stringsOf(constraint.keys);
  const missing = names.find((name) => !columns.includes(name));
  if (missing) fail('42703', `column "${missing}" named in key does not exist`, constraint.location);
  const primary = constraint.contype === 'CONSTR_PRIMARY';
  return {
    name: constraint.conname ?? (primary ? `${table}_pkey` : [table, ...names, 'key'].join('_')),
    positions: names.map((name) => columns.indexOf(name)),
    primary,
    nullsDistinct: !constraint.nulls_not_distinct,
  };
}
