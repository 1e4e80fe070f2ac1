/** The names that the tables of a FROM clause bring into view. */

import type { Alias } from 'libpg-query';
import { type Column, type ColumnId, type Expr, substitute } from '../../plan/expr.js';
import type { Plan } from '../../plan/nodes.js';
import type { Output } from './binding.js';
import { fail } from './errors.js';
import { stringsOf } from './syntax.js';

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
export const MATCHERS = [exactly, loosely];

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

export interface Source {
  readonly plan: Plan;
  readonly names: Namespace;
}

export function aliased(values: readonly NamedValue[], alias: Alias | undefined, ownName?: string): Namespace {
  const name = alias?.aliasname ?? ownName;
  const columns = alias?.colnames ? renamed(values, stringsOf(alias.colnames), `table "${name}"`) : values;
  return namespaceOf(name, columns);
}
