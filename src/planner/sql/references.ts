/** Which column a name means. */

import type { ColumnRef } from 'libpg-query';
import type { Block } from './block.js';
import { fail, suggest, unsupported } from './errors.js';
import type { NamedTable, NamedValue, Namespace } from './names.js';
import { concatenate, MATCHERS, NO_NAMES, named } from './names.js';
import { isOwnSchema, stringsOf } from './syntax.js';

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
