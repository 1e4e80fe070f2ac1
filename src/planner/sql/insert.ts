import type { InsertStmt, Node, SelectStmt } from 'libpg-query';
import { BOOLEAN, INTEGER, type Value } from '../../data/types.js';
import { valueReader } from '../../data/values.js';
import type { Batch } from '../../data/vector.js';
import { ONE_ROW, withColumns } from '../../plan/build.js';
import { type Column, type Expr, literal, newColumn } from '../../plan/expr.js';
import type { Plan } from '../../plan/nodes.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { bindExpr, bindQuery } from './bind.js';
import { Binding } from './binding.js';
import type { Surroundings } from './block.js';
import { Block } from './block.js';
import type { Catalog, ColumnDefinition, CreatedTable } from './catalog.js';
import { assigned, bindChecks, bindDefault, claimKeys, columnRequirements, type Requirement } from './constraints.js';
import { bindWith } from './ctes.js';
import { at, fail, inStoredSql, suggest, unsupported } from './errors.js';
import { topLevel } from './grammar.js';
import { named } from './names.js';
import { hasRowLimit } from './row-limits.js';
import { requireDistinctNames, type Session } from './session.js';
import { valueOfOutput } from './set-operations.js';
import { keyOf, withOwnColumns } from './shapes.js';
import { each, locationOf, relationName, selectOf } from './syntax.js';
import { cellsOf, planOfRows } from './values.js';

/** Rows, with a value for each of the first columns that the statement fills. */
interface Given {
  readonly plan: Plan;
  readonly values: readonly Expr[];
}

/** Adds all the rows or none. INSERTs into one table take turns, so that each sees those before it. */
export async function insert(statement: InsertStmt, session: Session): Promise<void> {
  if (statement.onConflictClause) unsupported('ON CONFLICT', statement.onConflictClause.location);
  if (statement.returningClause) unsupported('RETURNING');
  const table = at(statement.relation?.location, () => tableToFill(statement, session.catalog));
  const done = table.writes.then(() => addRows(statement, table, session));
  table.writes = done.catch(() => undefined);
  await done;
}

function tableToFill({ relation = {} }: InsertStmt, catalog: Catalog): CreatedTable {
  const name = relationName(relation);
  const found = catalog.find(name);
  if (!found) fail('42P01', `relation "${name}" does not exist`, undefined, suggest(name, catalog.names()));
  if (found.kind === 'table') return found;
  const kind = found.kind === 'view' ? 'view' : 'registered table';
  return fail('0A000', `cannot insert into ${kind} "${name}"`, undefined, 'Copy it with CREATE TABLE … AS first.');
}

async function addRows(statement: InsertStmt, table: CreatedTable, { params, catalog, run }: Session): Promise<void> {
  const { name, definition } = table;
  const binding = await Binding.of(statement, params, catalog);
  const targets = targetColumns(statement.cols, table);
  const given = bindGiven(statement, targets, bindWith(statement.withClause, topLevel(binding)));

  const whole = definition.columns.map((column) => ({
    name: column.name,
    expr: given.values[targets.indexOf(column)] ?? inStoredSql(() => bindDefault(column, binding)),
  }));
  const compute = (input: Plan, values: typeof whole) => {
    const exprs = values.map(({ expr }) => expr);
    return withOwnColumns(binding.deferred.attach(input, exprs), values);
  };
  const row = compute(given.plan, whole);
  const stored = withColumns(
    row.plan,
    definition.columns.map((column, i) => cutToLength(row.columns[i], column)),
  );
  const requirements = [
    ...definition.columns.flatMap((column, i) => columnRequirements(name, column, row.columns[i])),
    ...inStoredSql(() => bindChecks(name, definition, stored.columns, binding)),
  ];
  const keyPositions = [...new Set(definition.keys.flatMap(({ positions }) => positions))];
  const evidence = [...requirements.map(({ test }) => test), ...keyPositions.map((i) => keyOf(stored.columns[i]))];
  const { plan, columns } = compute(
    stored.plan,
    [...stored.columns, ...evidence].map((expr) => ({ name: 'value', expr })),
  );

  const batches = await run({ plan, outputs: columns.map((column) => ({ name: column.name, column })) });
  const width = definition.columns.length;
  for (const [i, requirement] of requirements.entries()) enforce(requirement, batches, width + i);
  claimKeys(definition.keys, ({ positions }) => {
    const places = positions.map((position) => width + requirements.length + keyPositions.indexOf(position));
    return rowsOf(batches, columns, places);
  });
  table.rows = table.rows.append(batches);
}

function targetColumns(written: readonly Node[] | undefined, table: CreatedTable): readonly ColumnDefinition[] {
  const { columns } = table.definition;
  if (!written) return columns;
  const targets = each(written, 'ResTarget').map(({ name = '', indirection, location }) => {
    if (indirection) unsupported('a subscript or field selection', location);
    const found = named(columns, name);
    if (found.length === 1) return found[0];
    const hint = suggest(
      name,
      columns.map((column) => column.name),
    );
    return fail('42703', `column "${name}" of relation "${table.name}" does not exist`, location, hint);
  });
  requireDistinctNames(targets.map(({ name }) => name));
  return targets;
}

function bindGiven(
  { selectStmt, cols }: InsertStmt,
  targets: readonly ColumnDefinition[],
  around: Surroundings,
): Given {
  if (!selectStmt) return { plan: ONE_ROW, values: [] };
  const requireWidth = (width: number): void => {
    if (width > targets.length) fail('42601', 'INSERT has more expressions than target columns');
    if (cols && width < targets.length) fail('42601', 'INSERT has more target columns than expressions');
  };
  const query = selectOf(selectStmt);
  if (!isPlainValues(query)) {
    const { plan, outputs } = bindQuery(query, around);
    requireWidth(outputs.length);
    return { plan, values: outputs.map((output, i) => assigned(valueOfOutput(output), targets[i])) };
  }
  const cells = cellsOf(query.valuesLists ?? []);
  requireWidth(cells[0].length);
  const block = new Block(around);
  block.clause = 'VALUES';
  const bindCell = (cell: Node, i: number): Expr =>
    'SetToDefault' in cell
      ? inStoredSql(() => bindDefault(targets[i], around.binding))
      : at(locationOf(cell), () => assigned(bindExpr(cell, block), targets[i]));
  const columns = cells[0].map((_, i) => newColumn(targets[i].name, targets[i].type));
  const rows = cells.map((row) => row.map(bindCell));
  return { plan: planOfRows(rows, columns, around.binding.deferred), values: columns };
}

/** Its values take their types straight from the table, and may be DEFAULT. */
function isPlainValues(query: SelectStmt): boolean {
  return query.valuesLists !== undefined && !query.withClause && !query.sortClause && !hasRowLimit(query);
}

/** Only spaces are ever cut: a value that is too long without them is refused. */
function cutToLength(value: Expr, { maxLength }: ColumnDefinition): Expr {
  return maxLength === undefined ? value : resolveCall('left', [value, literal(maxLength, INTEGER)]);
}

function enforce({ code, message }: Requirement, batches: readonly Batch[], place: number): void {
  for (const { rows, vectors } of batches) {
    const read = valueReader(vectors[place], BOOLEAN);
    for (let row = 0; row < rows; row++) if (read(row) === false) fail(code, message);
  }
}

function* rowsOf(batches: readonly Batch[], columns: readonly Column[], places: readonly number[]): Iterable<Value[]> {
  for (const { rows, vectors } of batches) {
    const readers = places.map((place) => valueReader(vectors[place], columns[place].type));
    for (let row = 0; row < rows; row++) yield readers.map((read) => read(row));
  }
}
