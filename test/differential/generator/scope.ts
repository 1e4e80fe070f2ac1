import type { Dice } from './dice.js';
import { type Sql, textOf } from './sql.js';
import { rowCount, type Table } from './tables.js';
import type { Type } from './values.js';

/** What an expression may read: a column, or in a grouped block a key or an aggregate. */
export interface Column {
  readonly sql: Sql;
  readonly type: Type;
  /** It has the SQL type that its table declares. */
  readonly stored?: boolean;
  /** A subquery may not refer to it. */
  readonly hidden?: boolean;
}

/** A FROM clause, or one item of it. */
export interface Source {
  readonly sql: Sql;
  readonly columns: readonly Column[];
  /** Rows that agree in these agree in every column. */
  readonly identity: readonly Sql[];
  /** The most rows that it can have, roughly. */
  readonly rows: number;
}

export interface Query {
  readonly sql: Sql;
  readonly names: readonly string[];
  readonly types: readonly Type[];
  readonly rows: number;
}

/** What the blocks of one statement share. */
interface Statement {
  names: number;
  blocksLeft: number;
}

export interface Scope {
  readonly dice: Dice;
  readonly tables: readonly Table[];
  readonly statement: Statement;
  readonly commonTables: readonly Query[];
  readonly local: readonly Column[];
  /** The columns of the enclosing blocks, nearest first. */
  readonly ancestors: readonly (readonly Column[])[];
  readonly depthLeft: number;
  /** How often nested loops would evaluate an expression here. */
  readonly work: number;
}

const MAX_DEPTH = 4;
/** Keeps PostgreSQL, which runs a subquery once for each outer row, within milliseconds. */
const MAX_WORK = 150_000;

export function rootScope(dice: Dice, tables: readonly Table[], blocks: number): Scope {
  const statement = { names: 0, blocksLeft: blocks };
  return { dice, tables, statement, commonTables: [], local: [], ancestors: [], depthLeft: MAX_DEPTH, work: 1 };
}

export function freshName({ statement }: Scope, prefix: string): string {
  return `${prefix}${++statement.names}`;
}

export function canNest(scope: Scope): boolean {
  return scope.depthLeft > 0 && scope.statement.blocksLeft > 0 && canAfford(scope, 8);
}

export function canAfford({ work }: Scope, rows: number): boolean {
  return work * rows <= MAX_WORK;
}

/** The scope of a subquery, before its FROM clause. */
export function nested(scope: Scope): Scope {
  scope.statement.blocksLeft--;
  const visible = scope.local.filter(({ hidden }) => !hidden);
  const ancestors = visible.length > 0 ? [visible, ...scope.ancestors] : scope.ancestors;
  return { ...scope, local: [], ancestors, depthLeft: scope.depthLeft - 1 };
}

export function reading(scope: Scope, ...sources: Source[]): Scope {
  const work = sources.reduce((product, { rows }) => product * Math.max(1, rows), scope.work);
  return { ...scope, local: sources.flatMap(({ columns }) => columns), work };
}

export function withoutSubqueries(scope: Scope): Scope {
  return { ...scope, depthLeft: 0 };
}

export function pickTable(scope: Scope, mostRows = Number.POSITIVE_INFINITY): Table {
  const { dice, tables } = scope;
  const tiniest = tables[tables.length - 1];
  const fitting = tables.filter((t) => t !== tiniest && rowCount(t) <= mostRows && canAfford(scope, rowCount(t)));
  return fitting.length === 0 || dice.chance(0.06) ? tiniest : dice.pick(fitting);
}

export interface TableSource extends Source {
  readonly alias: string;
  readonly table: Table;
}

export function tableSource(scope: Scope, table: Table = pickTable(scope)): TableSource {
  const alias = freshName(scope, 'x');
  const columns = table.columns.map(({ name, type }) => ({ sql: `${alias}.${name}`, type, stored: true }));
  return { sql: `${table.name} ${alias}`, columns, identity: [`${alias}.id`], rows: rowCount(table), alias, table };
}

export function pickColumn(dice: Dice, columns: readonly Column[], type: Type): Column | undefined {
  const candidates = columns.filter((column) => column.type === type);
  return candidates.length > 0 ? dice.pick(candidates) : undefined;
}

/** The columns of any one ancestor, most often the nearest. */
export function pickAncestor({ dice, ancestors }: Scope): readonly Column[] {
  if (ancestors.length === 0) return [];
  return dice.chance(0.5) ? ancestors[0] : dice.pick(ancestors);
}

export function mentions(part: Sql, columns: readonly Column[]): boolean {
  const text = textOf(part);
  return columns.some((column) => text.includes(textOf(column.sql)));
}
