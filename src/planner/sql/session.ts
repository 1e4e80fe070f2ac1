/** What the kinds of statement have in common. */

import type { RangeVar, SelectStmt } from 'libpg-query';
import type { Batch } from '../../data/vector.js';
import type { Query } from '../../plan/nodes.js';
import type { Field } from '../../storage/table.js';
import { bindQuery } from './bind.js';
import { Binding, type BoundQuery } from './binding.js';
import type { Catalog } from './catalog.js';
import { fail } from './errors.js';
import { topLevel } from './grammar.js';
import type { Placeholders } from './placeholders.js';
import { readable } from './shapes.js';
import { isOwnSchema, relationName } from './syntax.js';

/** Runs a plan. Each batch has a vector for each output, and is the caller's to keep. */
type Run = (query: Query) => Promise<Batch[]>;

export interface Session {
  readonly params: readonly unknown[];
  readonly catalog: Catalog;
  readonly run: Run;
  readonly placeholders?: Placeholders;
}

export async function bindStatementQuery(
  query: SelectStmt,
  { params, catalog, placeholders }: Omit<Session, 'run'>,
): Promise<Query> {
  return asQuery(bindQuery(query, topLevel(await Binding.of(query, params, catalog, placeholders))));
}

export function asQuery({ plan, outputs }: BoundQuery): Query {
  for (const { column } of outputs) readable(column);
  return { plan, outputs: outputs.map(({ name, column }) => ({ name, column })) };
}

export function fieldsOf({ outputs }: Query): Field[] {
  return outputs.map(({ name, column }) => ({ name, type: column.type }));
}

export function nameToCreate(relation: RangeVar = {}): string {
  const { schemaname, location } = relation;
  if (!isOwnSchema(schemaname)) fail('3F000', `schema "${schemaname}" does not exist`, location);
  return relationName(relation);
}

export function requireFreeName(name: string, catalog: Catalog): void {
  if (catalog.has(name)) fail('42P07', `relation "${name}" already exists`);
}

export function requireDistinctNames(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) fail('42701', `column "${name}" specified more than once`);
    seen.add(name);
  }
}
