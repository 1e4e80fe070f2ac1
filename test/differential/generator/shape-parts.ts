/** The pieces that shapes.ts builds its patterns from. */
import { aggregate } from './aggregates.js';
import { compare, expression, link, localExpression, simpleTest, typed, where } from './expressions.js';
import { project } from './queries.js';
import {
  type Column,
  nested,
  pickTable,
  type Query,
  reading,
  type Scope,
  type Source,
  type TableSource,
  tableSource,
} from './scope.js';
import { type Sql, sql } from './sql.js';
import type { Table } from './tables.js';
import { anyType, COMPARISONS, INEQUALITIES, type Type } from './values.js';

/** One table of a pattern, and the scope of expressions over its rows. */
export interface Side extends TableSource {
  readonly scope: Scope;
}

const MEASURES = ['a', 'b', 's', 'id'];
/** The patterns join several tables without counting the cost, so only their first table may be a large one. */
export const SMALL = 40;

export function outerSide(scope: Scope, mayBeLarge: boolean = scope.dice.chance(0.3)): Side {
  const source = tableSource(scope, pickTable(scope, mayBeLarge ? undefined : SMALL));
  return { ...source, scope: reading(scope, source) };
}

export function innerSide({ scope: outer }: Side, table: Table = pickTable(outer, SMALL)): Side {
  const source = tableSource(outer, table);
  return { ...source, scope: reading(nested(outer), source) };
}

/** Another reading of the same table, as deep as `side`. */
export function twin(side: Side): Side {
  const source = tableSource(side.scope, side.table);
  return { ...source, scope: { ...side.scope, local: source.columns } };
}

/** The scope of expressions that read nothing but this table. */
export function alone({ scope }: Side): Scope {
  return { ...scope, ancestors: [], depthLeft: 0 };
}

export function test(side: Side): Sql {
  return side.scope.dice.chance(0.8) ? simpleTest(alone(side)) : expression(alone(side), 'boolean', 1);
}

/** Extra filters, which must not keep a pattern from being recognised, nor be lost by it. */
export function filters(side: Side): Sql[] {
  return side.scope.dice.chance(0.35)
    ? [side.scope.dice.chance(0.85) ? test(side) : expression(side.scope, 'boolean')]
    : [];
}

export function equalities(inner: Side, outer: Source): Sql[] {
  const { dice } = inner.scope;
  return dice.several(1, dice.pick([1, 1, 1, 2]), () => link(dice, inner.columns, outer.columns, '='));
}

export function measure({ alias, scope }: Side): string {
  return `${alias}.${scope.dice.pick(MEASURES)}`;
}

export function from(side: Side, terms: readonly Sql[]): Sql {
  return sql`FROM ${side.sql}${where(side.scope.dice, terms)}`;
}

export function exists(side: Side, terms: readonly Sql[], negated: boolean = side.scope.dice.chance(0.5)): Sql {
  const item = side.scope.dice.pick(['1', '*', `${side.alias}.a`]);
  return typed('boolean', sql`${negated ? 'NOT ' : ''}EXISTS (SELECT ${item} ${from(side, terms)})`);
}

export function aggregated(side: Side, terms: readonly Sql[], type: Type): Sql {
  const scope = side.scope.dice.chance(0.85) ? alone(side) : side.scope;
  return typed(type, sql`(SELECT ${aggregate(scope, type).sql} ${from(side, terms)})`);
}

export function aggregateTest(outer: Side, inner: Side, terms: readonly Sql[]): Sql {
  const { dice } = outer.scope;
  const type = dice.chance(0.6) ? dice.pick<Type>(['integer', 'integer', 'ratio']) : anyType(dice);
  const left = localExpression(alone(outer), type === 'ratio' ? 'integer' : type);
  return compare(dice, left, dice.pick(COMPARISONS), aggregated(inner, terms, type));
}

export function quantifiedTest(outer: Side, inner: Side, terms: readonly Sql[], operators: readonly string[]): Sql {
  const { dice } = outer.scope;
  const type = anyType(dice);
  const [left, right] = [localExpression(alone(outer), type), localExpression(alone(inner), type)];
  return typed('boolean', sql`(${left} ${dice.pick(operators)} (SELECT ${right} ${from(inner, terms)}))`);
}

export const EXTREMAL = INEQUALITIES.flatMap((operator) => [`${operator} ALL`, `${operator} ANY`]);
export const QUANTIFIED = [...EXTREMAL, 'IN', 'IN', 'NOT IN', 'NOT IN', '= ALL', '<> ANY', '<> ALL', '= ANY'];

export function anyTest(outer: Side, inner: Side, terms: readonly Sql[]): Sql {
  return outer.scope.dice.weighted<Sql>(
    [2, () => aggregateTest(outer, inner, terms)],
    [1, () => exists(inner, terms)],
    [1, () => quantifiedTest(outer, inner, terms, QUANTIFIED)],
  );
}

/** Selects from `outer`, with each test in WHERE or, where TRUE, FALSE and NULL all show, in the select list. */
export function finish(outer: Side, tests: readonly Sql[], shown: readonly Column[] = []): Query {
  const { dice } = outer.scope;
  const inWhere = dice.chance(0.7) ? tests : [];
  const columns = [
    dice.chance(0.7) ? outer.columns[0] : dice.pick(outer.columns),
    ...shown,
    ...(inWhere === tests ? [] : tests.map((part): Column => ({ sql: part, type: 'boolean' }))),
  ];
  return selecting(outer.scope, columns, from(outer, [...inWhere, ...filters(outer)]), outer.rows);
}

export function selecting(scope: Scope, columns: readonly Column[], clauses: Sql, rows: number): Query {
  return project(
    scope,
    columns.map((column) => column.sql),
    columns.map((column) => column.type),
    clauses,
    rows,
  );
}

/** Shows the aggregate of `inner`, or compares with it. */
export function finishAggregate(outer: Side, inner: Side, terms: readonly Sql[]): Query {
  const { dice } = outer.scope;
  if (dice.chance(0.35)) return finish(outer, [aggregateTest(outer, inner, terms)]);
  const type = anyType(dice);
  return finish(outer, [], [{ sql: aggregated(inner, terms, type), type }]);
}
