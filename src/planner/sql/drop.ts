import type { DropStmt } from 'libpg-query';
import { fail, suggest, unsupported } from './errors.js';
import type { Session } from './session.js';
import { isOwnSchema, itemsOf, stringsOf } from './syntax.js';

/** Drops all the named relations or none. Dropping a registered table leaves its file alone. */
export function drop({ removeType, objects = [], missing_ok, behavior }: DropStmt, { catalog }: Session): void {
  if (removeType !== 'OBJECT_TABLE' && removeType !== 'OBJECT_VIEW')
    unsupported('DROP of anything but a table or view');
  const kind = removeType === 'OBJECT_VIEW' ? 'view' : 'table';
  const doomed = new Set<string>();
  for (const object of objects) {
    const parts = stringsOf(itemsOf(object));
    const relation = isOwnSchema(parts.at(-2)) ? catalog.find(parts[parts.length - 1]) : undefined;
    if (!relation) {
      if (missing_ok) continue;
      const name = parts.join('.');
      fail('42P01', `${kind} "${name}" does not exist`, undefined, suggest(name, catalog.names()));
    }
    if ((relation.kind === 'view') !== (kind === 'view')) fail('42809', `"${relation.name}" is not a ${kind}`);
    doomed.add(relation.name);
  }
  for (const name of doomed) {
    for (const view of catalog.viewsReading(name)) {
      if (behavior !== 'DROP_CASCADE' && !doomed.has(view.name)) {
        const hint = 'Use DROP … CASCADE to drop the view too.';
        fail('2BP01', `cannot drop ${kind} ${name} because view ${view.name} depends on it`, undefined, hint);
      }
      doomed.add(view.name);
    }
  }
  for (const name of doomed) catalog.remove(name);
}
