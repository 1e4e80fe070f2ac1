/** The FROM clause. */

import type { Alias, Node, RangeSubselect, RangeVar } from 'libpg-query';
import { ONE_ROW } from '../../plan/build.js';
import { newColumn } from '../../plan/expr.js';
import { bindQuery } from './bind.js';
import type { BoundQuery } from './binding.js';
import type { Block, Surroundings } from './block.js';
import type { View } from './catalog.js';
import { cteNames, findCte } from './ctes.js';
import { at, fail, inStoredSql, suggest, unsupported } from './errors.js';
import { bindJoin, joinOn } from './joins.js';
import { LIMITS, tooComplex } from './limits.js';
import type { Source } from './names.js';
import { aliased, type Namespace, NO_NAMES, renamed, sideBySide, valuesOf } from './names.js';
import { relationName, selectOf } from './syntax.js';
import { bindTableFunction } from './table-functions.js';

export function bindFrom(items: readonly Node[], block: Block): Source {
  if (items.length === 0) return { plan: ONE_ROW, names: NO_NAMES };
  countTables(items.length, block);
  let source = bindFromItem(items[0], NO_NAMES, block);
  for (const item of items.slice(1)) {
    const next = bindFromItem(item, source.names, block);
    source = { plan: joinOn('inner', source.plan, next.plan), names: sideBySide(source.names, next.names) };
  }
  return source;
}

/** `earlier` is what stands to the left of the item, which it may read if it is LATERAL. */
function bindFromItem(item: Node, earlier: Namespace, block: Block): Source {
  if ('JoinExpr' in item) {
    countTables(1, block);
    return bindJoin(item.JoinExpr, earlier, block, bindFromItem);
  }
  if ('RangeVar' in item) return at(item.RangeVar.location, () => bindRelation(item.RangeVar, block));
  if ('RangeSubselect' in item) return bindDerivedTable(item.RangeSubselect, earlier, block);
  if ('RangeFunction' in item) return block.within('FROM', earlier, () => bindTableFunction(item.RangeFunction, block));
  return unsupported('RangeTableSample' in item ? 'TABLESAMPLE' : 'this kind of FROM item');
}

function countTables(added: number, block: Block): void {
  block.tableCount += added;
  if (block.tableCount > LIMITS.joinedTables) throw tooComplex('tables in one FROM clause', LIMITS.joinedTables);
}

function sourceOf({ plan, outputs }: BoundQuery, alias: Alias | undefined, ownName?: string): Source {
  return { plan, names: aliased(valuesOf(outputs), alias, ownName) };
}

function bindDerivedTable({ subquery, lateral, alias }: RangeSubselect, earlier: Namespace, block: Block): Source {
  const query = block.within('FROM', lateral ? earlier : NO_NAMES, () => bindQuery(selectOf(subquery), block.inside));
  return sourceOf(query, alias);
}

function bindRelation(written: RangeVar, block: Block): Source {
  const { binding, surroundings } = block;
  const { alias, location } = written;
  const name = relationName(written);
  const cte = written.schemaname === undefined ? findCte(name, surroundings) : undefined;
  if (cte) {
    const use = cte.use(location);
    block.readsWorkTable ||= use.plan.kind === 'workTable';
    return sourceOf(use, alias, name);
  }

  const snapshot = binding.snapshots.get(name);
  if (!snapshot) {
    const hint = suggest(name, [...cteNames(surroundings), ...binding.catalog.names()]);
    fail('42P01', `relation "${name}" does not exist`, location, hint);
  }
  if (snapshot.kind === 'unreadable') throw snapshot.error;
  if (binding.openViews.length === 0) binding.reads.add(snapshot.name);
  if (snapshot.kind === 'view') return sourceOf(bindView(snapshot, surroundings), alias, name);

  const { table } = snapshot;
  const columns = table.fields.map((field) => newColumn(field.name, field.type));
  const values = columns.map((column) => ({ name: column.name, expr: column }));
  const names = aliased(values, alias, name);
  const primaryKey = snapshot.primaryKey?.map((position) => columns[position]);
  return {
    plan: { kind: 'scan', name: snapshot.name, table, columns, positions: columns.map((_, position) => position) },
    names: primaryKey ? { ...names, tables: [{ ...names.tables[0], primaryKey }] } : names,
  };
}

function bindView({ name, query, aliases }: View, { binding, grammar }: Surroundings): BoundQuery {
  if (binding.openViews.includes(name)) fail('42P17', `view "${name}" is defined in terms of itself`);
  binding.openViews.push(name);
  const { plan, outputs } = inStoredSql(() => bindQuery(query, { binding, grammar }));
  binding.openViews.pop();
  return { plan, outputs: renamed(outputs, aliases, `view "${name}"`) };
}
