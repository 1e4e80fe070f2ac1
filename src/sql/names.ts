/** Which column a name means. */
import type { ColumnRef } from 'libpg-query';
import { type Column, type ColumnId, type Expr, substitute } from '../plan/expr.js';
import type { Output } from './binding.js';
import type { Block } from './block.js';
import { fail, suggest, unsupported } from './errors.js';
import { isOwnSchema, stringsOf } from './syntax.js';

/** Its value is a column, except where USING or NATURAL has merged two. */
export interface NamedValue {
  readonly name: string;
  readonly expr: Expr;
  /** The name of the table that it comes from. */
  readonly table?: string;
}

export interface NamedTable {
  readonly name: string;
  readonly columns: readonly NamedValue[];
  readonly primaryKey?: readonly Column[];
}

export interface Namespace {
  readonly tables: readonly NamedTable[];
  /** What a name without a qualifier may mean, in the order of `*`. */
  readonly columns: readonly NamedValue[];
}

export const NO_NAMES: Namespace = { tables: [], columns: [] };

type Matcher = (candidate: string, name: string) => boolean;

/** The parser cuts a name to 63 bytes, at the end of a character. */
const SHORTEST_CUT_NAME = 60;

const exactly: Matcher = (candidate, name) => candidate === name;

/** A file's column may be named in another case, and its name may be longer than SQL's. */
const loosely: Matcher = (candidate, name) => {
  const mayBeCut = candidate.length > name.length && Buffer.byteLength(name) >= SHORTEST_CUT_NAME;
  return (mayBeCut ? candidate.slice(0, name.length) : candidate).toLowerCase() === name.toLowerCase();
};

/** An exact match anywhere comes before a loose one. */
const MATCHERS = [exactly, loosely];

export function namespaceOf(table: string | undefined, values: readonly NamedValue[]): Namespace {
  const columns = values.map(({ name, expr }) => ({ name, expr, table }));
  return { tables: table === undefined ? [] : [{ name: table, columns }], columns };
}

export function valuesOf(outputs: readonly Output[]): NamedValue[] {
  return outputs.map(({ name, column }) => ({ name, expr: column }));
}

/** Both, with no check that their tables' names differ. */
export function concatenate(left: Namespace, right: Namespace): Namespace {
  return { tables: left.tables.concat(right.tables), columns: left.columns.concat(right.columns) };
}

export function sideBySide(left: Namespace, right: Namespace): Namespace {
  for (const { name } of right.tables) {
    if (left.tables.some((table) => table.name === name)) {
      fail('42712', `table name "${name}" specified more than once`);
    }
  }
  return concatenate(left, right);
}

/** The same names for other columns. */
export function redirect({ tables, columns }: Namespace, replacements: ReadonlyMap<ColumnId, Column>): Namespace {
  const moved = (value: NamedValue): NamedValue => ({ ...value, expr: substitute(value.expr, replacements) });
  return {
    columns: columns.map(moved),
    tables: tables.map(({ name, columns, primaryKey }) => ({
      name,
      columns: columns.map(moved),
      primaryKey: primaryKey?.map((column) => replacements.get(column.id) ?? column),
    })),
  };
}

/** Gives the first columns new names. */
export function renamed<T extends { readonly name: string }>(
  columns: readonly T[],
  aliases: readonly string[],
  owner: string,
  code = '42P10',
): readonly T[] {
  if (aliases.length > columns.length) {
    fail(code, `${owner} has ${columns.length} columns available but ${aliases.length} columns specified`);
  }
  return columns.map((column, i) => (i < aliases.length ? { ...column, name: aliases[i] } : column));
}

export function named<T extends { readonly name: string }>(candidates: readonly T[], name: string): T[] {
  const exact = candidates.filter((candidate) => candidate.name === name);
  return exact.length > 0 ? exact : candidates.filter((candidate) => loosely(candidate.name, name));
}

interface Found<T> {
  readonly item: T;
  readonly owner: Block;
}

/** Looks in the block, then outwards. */
function lookUp<T extends { readonly name: string }>(
  block: Block,
  name: string,
  candidates: (names: Namespace) => readonly T[],
  ambiguous: () => never,
): Found<T> | undefined {
  for (const matches of MATCHERS) {
    for (let owner: Block | undefined = block; owner; owner = owner.outer) {
      const found = candidates(owner.names).filter((candidate) => matches(candidate.name, name));
      if (found.length > 1) ambiguous();
      if (found.length === 1) return { item: found[0], owner };
    }
  }
  return undefined;
}

function visibleFrom(block: Block): Namespace {
  return block.outer ? concatenate(block.names, visibleFrom(block.outer)) : block.names;
}

function namesOf(items: readonly { readonly name: string }[]): string[] {
  return items.map(({ name }) => name);
}

function findTable(qualifiers: readonly string[], block: Block, location?: number): Found<NamedTable> {
  if (qualifiers.length > 2) unsupported('a reference to another database', location);
  const name = qualifiers[qualifiers.length - 1];
  const ambiguous = (): never => fail('42P09', `table reference "${name}" is ambiguous`, location);
  const found = isOwnSchema(qualifiers.at(-2)) && lookUp(block, name, ({ tables }) => tables, ambiguous);
  if (found) return found;
  const hint = suggest(name, namesOf(visibleFrom(block).tables));
  return fail('42P01', `missing FROM-clause entry for table "${name}"`, location, hint);
}

function findUnqualified(name: string, block: Block, location?: number): Found<NamedValue> {
  const ambiguous = (): never => fail('42702', `column reference "${name}" is ambiguous`, location);
  const found = lookUp(block, name, ({ columns }) => columns, ambiguous);
  if (found) return found;
  const { tables, columns } = visibleFrom(block);
  if (namesOf(tables).includes(name)) unsupported(`the whole row of "${name}" as a value`, location);
  return fail('42703', `column "${name}" does not exist`, location, suggest(name, namesOf(columns)));
}

function findQualified(
  qualifiers: readonly string[],
  name: string,
  block: Block,
  location?: number,
): Found<NamedValue> {
  const { item: table, owner } = findTable(qualifiers, block, location);
  const found = named(table.columns, name);
  if (found.length > 1) fail('42702', `column reference "${name}" is ambiguous`, location);
  if (found.length === 1) return { item: found[0], owner };
  return fail('42703', `column ${table.name}.${name} does not exist`, location, suggest(name, namesOf(table.columns)));
}

export function isStar({ fields = [] }: ColumnRef): boolean {
  return 'A_Star' in fields[fields.length - 1];
}

export function resolveColumn(reference: ColumnRef, block: Block): NamedValue {
  const { location } = reference;
  if (isStar(reference)) unsupported('a whole row as a value', location);
  const qualifiers = stringsOf(reference.fields);
  const name = qualifiers.pop() as string;
  const { item, owner } =
    qualifiers.length === 0 ? findUnqualified(name, block, location) : findQualified(qualifiers, name, block, location);
  owner.noteReference(item, location);
  return item;
}

export function expandStar({ fields, location }: ColumnRef, block: Block): readonly NamedValue[] {
  const qualifiers = stringsOf(fields).slice(0, -1);
  if (qualifiers.length === 0 && block.names === NO_NAMES) {
    fail('42601', 'SELECT * with no tables specified is not valid', location);
  }
  const { item, owner } =
    qualifiers.length === 0 ? { item: block.names, owner: block } : findTable(qualifiers, block, location);
  for (const value of item.columns) owner.noteReference(value, location);
  return item.columns;
}
