/** Queries with columns of given types, whose answer as a multiset is the same under any plan. */
import { aggregate, peerWindow, positionalWindow } from './aggregates.js';
import {
  connect,
  direction,
  expression,
  link,
  linkOperator,
  localExpression,
  nestedExpression,
  where,
} from './expressions.js';
import {
  type Column,
  canNest,
  freshName,
  mentions,
  nested,
  pickAncestor,
  pickColumn,
  type Query,
  reading,
  type Scope,
  tableSource,
  withoutSubqueries,
} from './scope.js';
import { fromClause } from './sources.js';
import { list, optional, type Sql, shrinkableList, sql, withRole } from './sql.js';
import { anyType, type Type } from './values.js';

/** A SELECT block before its select list is chosen. */
interface Block {
  /** What the select list may read. */
  readonly scope: Scope;
  /** FROM and the clauses after it. */
  readonly clauses: Sql;
  readonly identity: readonly Sql[];
  readonly rows: number;
}

export function query(scope: Scope, types: readonly Type[]): Query {
  const { dice } = scope;
  const nests = canNest(scope);
  const made = dice.weighted<Query>(
    [22, () => select(plainBlock(scope), types, dice.chance(0.15) ? 'DISTINCT ' : '')],
    [9, () => select(groupedBlock(scope, types), types, dice.chance(0.08) ? 'DISTINCT ' : '')],
    [3, () => aggregateBlock(scope, types)],
    [5, () => windowed(dice.chance(0.85) ? plainBlock(scope) : groupedBlock(scope, types), types)],
    [4, () => limited(scope, types)],
    [1, () => distinctOn(plainBlock(scope), types)],
    [nests ? 5 : 0, () => setOperation(scope, types)],
    [nests ? 3 : 0, () => withCommonTable(scope, types)],
    [scope.ancestors.length > 0 ? 1 : 0, () => values(scope, types)],
  );
  return { ...made, sql: withRole('query', made.sql) };
}

/** Conditions that tie this block to its ancestors. */
export function correlations(scope: Scope): Sql[] {
  const { dice, local, ancestors } = scope;
  if (ancestors.length === 0) return [];
  const one = (): Sql => link(dice, local, pickAncestor(scope), linkOperator(dice));
  return dice.weighted<Sql[]>(
    [12, () => [one()]],
    [3, () => [one(), one()]],
    [2, () => [connect(dice, 'OR', [one(), dice.chance(0.5) ? one() : expression(scope, 'boolean', 0)])]],
    [3, () => []],
  );
}

function plainBlock(outer: Scope): Block {
  const { dice } = outer;
  const from = fromClause(outer);
  const scope = reading(outer, from);
  const terms = [...from.conditions, ...correlations(scope)];
  if (canNest(scope) && dice.chance(outer.ancestors.length > 0 ? 0.7 : 0.4))
    terms.push(nestedExpression(scope, 'boolean'));
  if (dice.chance(terms.length > 0 ? 0.15 : 0.4)) terms.push(expression(scope, 'boolean'));
  return { scope, clauses: sql`FROM ${from.sql}${where(dice, terms)}`, identity: from.identity, rows: from.rows };
}

function groupedBlock(outer: Scope, types: readonly Type[]): Block {
  const { dice } = outer;
  const input = plainBlock(outer);
  const keys = dice.several(1, dice.pick([1, 2, 3]), (): Column => {
    const column = pickColumn(dice, input.scope.local, anyType(dice)) ?? dice.pick(input.scope.local);
    if (dice.chance(0.8)) return column;
    return { sql: localExpression(input.scope, column.type), type: column.type, hidden: true };
  });
  const local = [...keys, ...[...types, 'integer' as const].map((type) => aggregate(input.scope, type))];
  const all = list(keys.map((key) => key.sql));
  const hasSets = dice.chance(0.2);
  const [first, last] = [keys[0].sql, keys[keys.length - 1].sql];
  const sets = [
    sql`ROLLUP (${all})`,
    sql`CUBE (${all})`,
    sql`GROUPING SETS ((${all}), (${last}), ())`,
    sql`${first}, ROLLUP (${all})`,
  ];
  if (hasSets) local.push({ sql: sql`grouping(${all})`, type: 'integer', hidden: true });
  const scope = { ...input.scope, local };
  const clauses = sql`${input.clauses} GROUP BY ${hasSets ? dice.pick(sets) : all}${having(scope, 0.35)}`;
  return { scope, clauses, identity: local.map((column) => column.sql), rows: input.rows * (hasSets ? 2 : 1) };
}

function having(scope: Scope, probability: number): Sql {
  if (!scope.dice.chance(probability)) return '';
  return optional(
    sql` HAVING ${scope.dice.chance(0.5) ? nestedExpression(scope, 'boolean') : expression(scope, 'boolean')}`,
  );
}

/** Aggregates without GROUP BY: one row, or none under HAVING. */
export function aggregateBlock(outer: Scope, types: readonly Type[]): Query {
  const input = plainBlock(outer);
  const local = types.map((type) => aggregate(input.scope, type));
  if (outer.dice.chance(0.3)) local.push(aggregate(input.scope, 'integer'));
  const scope = { ...outer, local };
  const items = types.map((type, i) => {
    const item = outer.dice.chance(0.7) ? local[i].sql : output(scope, type);
    return mentions(item, local) ? item : local[i].sql;
  });
  return project(scope, items, types, sql`${input.clauses}${having(scope, 0.12)}`, 1);
}

function output(scope: Scope, type: Type): Sql {
  const { dice, local, ancestors } = scope;
  if (canNest(scope) && dice.chance(ancestors.length > 0 ? 0.3 : 0.7)) return nestedExpression(scope, type);
  const column = dice.chance(0.5) ? pickColumn(dice, local, type) : undefined;
  return column?.sql ?? expression(scope, type);
}

export function project(
  scope: Scope,
  items: readonly Sql[],
  types: readonly Type[],
  clauses: Sql,
  rows: number,
  quantifier: Sql = '',
): Query {
  const names = items.map(() => freshName(scope, 'c'));
  const selectList = shrinkableList(items.map((item, i) => sql`${item} AS ${names[i]}`));
  return { sql: sql`SELECT ${quantifier}${selectList} ${clauses}`, names, types, rows };
}

function select({ scope, clauses, rows }: Block, types: readonly Type[], quantifier: Sql = ''): Query {
  const items = types.map((type) => output(scope, type));
  return project(scope, items, types, clauses, rows, optional(quantifier));
}

function windowed({ scope, clauses, identity, rows }: Block, types: readonly Type[]): Query {
  const { dice } = scope;
  const chosen = dice.between(0, types.length - 1);
  const items = types.map((type, i) => {
    if (i !== chosen) return dice.chance(0.3) ? peerWindow(scope, type).sql : output(scope, type);
    const call = dice.chance(0.5) ? peerWindow(scope, type) : positionalWindow(scope, type, identity);
    return dice.chance(0.8) ? call.sql : sql`coalesce(${call.sql}, ${expression(scope, type)})`;
  });
  return project(scope, items, types, clauses, rows);
}

/** Sort keys under which only identical rows tie. */
export function totalOrder({ dice }: Scope, { names }: Query): Sql {
  const byPosition = dice.chance(0.3);
  return list(dice.shuffle(names.map((name, i) => `${byPosition ? i + 1 : name}${direction(dice)}`)));
}

function distinctOn(block: Block, types: readonly Type[]): Query {
  const { scope } = block;
  const key = localExpression(scope, anyType(scope.dice));
  const inner = select(block, types, sql`DISTINCT ON (${key}) `);
  return { ...inner, sql: sql`${inner.sql} ORDER BY ${key}${direction(scope.dice)}, ${totalOrder(scope, inner)}` };
}

export function limited(outer: Scope, types: readonly Type[], atMost?: number): Query {
  const { dice } = outer;
  const block = dice.chance(0.8) ? plainBlock(outer) : groupedBlock(outer, types);
  const inner = select(block, types);
  const leading = dice.chance(0.5)
    ? optional(sql`${localExpression(block.scope, anyType(dice))}${direction(dice)}, `)
    : '';
  const count = (): Sql =>
    dice.chance(0.75) ? dice.pick(['1', '1', '2', '2', '3', '5']) : sql`abs(${nestedExpression(outer, 'integer')} % 4)`;
  const limit = dice.weighted<Sql>(
    [atMost ? 1 : 0, () => `LIMIT ${atMost}`],
    [atMost ? 0 : 9, () => optional(sql`LIMIT ${count()}`)],
    [atMost ? 0 : 1, () => optional(`FETCH FIRST ${dice.between(0, 3)} ROWS ${dice.pick(['ONLY', 'WITH TIES'])}`)],
  );
  const offset = dice.chance(0.25) ? optional(sql` OFFSET ${count()}`) : '';
  return { ...inner, sql: sql`${inner.sql} ORDER BY ${leading}${totalOrder(outer, inner)} ${limit}${offset}` };
}

function setOperation(scope: Scope, types: readonly Type[]): Query {
  const { dice } = scope;
  scope.statement.blocksLeft--;
  const [left, right] = [query(scope, types), query(scope, types)];
  const operator = `${dice.pick(['UNION', 'UNION', 'INTERSECT', 'EXCEPT', 'EXCEPT'])}${dice.pick(['', ' ALL'])}`;
  const tail = dice.chance(0.15) ? optional(sql` ORDER BY ${totalOrder(scope, left)} LIMIT ${dice.between(1, 4)}`) : '';
  return { ...left, sql: sql`(${left.sql}) ${operator} (${right.sql})${tail}`, rows: left.rows + right.rows };
}

function values(scope: Scope, types: readonly Type[]): Query {
  const rows = scope.dice.several(1, 3, () => sql`(${list(types.map((type) => expression(scope, type)))})`);
  return { sql: sql`VALUES ${shrinkableList(rows)}`, names: types.map((_, i) => `column${i + 1}`), types, rows: 3 };
}

function withCommonTable(scope: Scope, types: readonly Type[]): Query {
  const { dice } = scope;
  const name = freshName(scope, 'w');
  const isRecursive = dice.chance(0.25);
  const columns: Type[] = ['integer', ...dice.several(0, 2, () => anyType(dice))];
  const body = isRecursive ? recursion(nested(scope), name) : query(nested(scope), columns);
  const inner: Scope = { ...scope, commonTables: [...scope.commonTables, { ...body, sql: name }] };
  const main = select(dice.chance(0.75) ? plainBlock(inner) : groupedBlock(inner, types), types);
  const hint = isRecursive ? '' : dice.pick(['', '', 'MATERIALIZED ', 'NOT MATERIALIZED ']);
  return {
    ...main,
    sql: sql`${optional(sql`WITH ${isRecursive ? 'RECURSIVE ' : ''}${name} AS ${hint}(${body.sql}) `)}${main.sql}`,
  };
}

/** Walks the edges from `id` to another column, for a few steps or until no row is new. */
function recursion(scope: Scope, name: string): Query {
  const { dice } = scope;
  const [start, edges] = [tableSource(scope), tableSource(scope)];
  const names = [freshName(scope, 'c'), freshName(scope, 'c')];
  const [node, steps] = names.map((column) => `${name}.${column}`);
  const seedFilter = where(dice, correlations(withoutSubqueries(reading(scope, start))));
  const seed = sql`SELECT ${start.alias}.a AS ${names[0]}, 0 AS ${names[1]} FROM ${start.sql}${seedFilter}`;
  const filter = dice.chance(0.5) ? optional(sql` AND ${expression(reading(scope, edges), 'boolean')}`) : '';
  const from = sql`FROM ${name} JOIN ${edges.sql} ON ${edges.alias}.id = ${node}${filter}`;
  const step = dice.chance(0.5)
    ? sql`UNION SELECT ${edges.alias}.b, ${steps} ${from}`
    : sql`${dice.pick(['UNION', 'UNION ALL'])} SELECT ${edges.alias}.b, ${steps} + 1 ${from} WHERE ${steps} < 3`;
  return { sql: sql`${seed} ${step}`, names, types: ['integer', 'integer'], rows: start.rows * 2 };
}
