import type { ViewStmt } from 'libpg-query';
import { sameType } from '../../data/types.js';
import type { Field } from '../../storage/table.js';
import { bindQuery } from './bind.js';
import { Binding } from './binding.js';
import { fail } from './errors.js';
import { topLevel } from './grammar.js';
import { renamed } from './names.js';
import { fieldsOf, nameToCreate, requireDistinctNames, requireFreeName, type Session } from './session.js';
import { selectOf, stringsOf } from './syntax.js';

/** A view keeps its query as written, and is bound anew at each use, so that it shows its tables as they then are. */
export async function createView(statement: ViewStmt, { catalog }: Session): Promise<void> {
  const name = nameToCreate(statement.view);
  const query = selectOf(statement.query);
  const aliases = stringsOf(statement.aliases);
  const binding = await Binding.of(query, [], catalog);
  const fields = renamed(fieldsOf(bindQuery(query, topLevel(binding))), aliases, `view "${name}"`, '42601');
  requireDistinctNames(fields.map((field) => field.name));

  const earlier = statement.replace && catalog.has(name) ? catalog.find(name) : undefined;
  if (!earlier) requireFreeName(name, catalog);
  else if (earlier.kind !== 'view') fail('42809', `"${name}" is not a view`);
  else requireSameColumns(earlier.fields, fields);
  catalog.put({ kind: 'view', name, query, aliases, fields, reads: binding.reads });
}

/** Other views may read the old columns, so a replacement can only add to them. */
function requireSameColumns(before: readonly Field[], after: readonly Field[]): void {
  const changed = before.find(({ name, type }, i) => after[i]?.name !== name || !sameType(after[i].type, type));
  if (changed) fail('42P16', `cannot drop, rename or change the type of view column "${changed.name}"`);
}
