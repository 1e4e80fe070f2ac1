/** Subqueries as expressions. */
import { compare, expression, simpleTest, typed, where } from './expressions.js';
import { aggregateBlock, correlations, limited, query } from './queries.js';
import { nested, reading, type Scope, tableSource, withoutSubqueries } from './scope.js';
import { list, type Sql, sql } from './sql.js';
import { anyType, COMPARISONS, comparableType, literal, type Type } from './values.js';

export function subquery(scope: Scope, type: Type): Sql {
  return type === 'boolean' && scope.dice.chance(0.95) ? predicate(scope) : scalar(scope, type);
}

function predicate(scope: Scope): Sql {
  const { dice } = scope;
  const types = dice.chance(0.2) ? dice.several(2, 3, () => anyType(dice)) : [anyType(dice)];
  const operands = types.map((type) => comparableType(dice, type));
  const left = (): Sql => sql`(${list(operands.map((type) => expression(scope, type, dice.pick([0, 0, 0, 1]))))})`;
  const rows = (): Sql => query(nested(scope), types).sql;
  return dice.weighted<Sql>(
    [6, () => sql`(${dice.pick(['EXISTS', 'NOT EXISTS'])} (${rows()}))`],
    [6, () => sql`(${left()} ${dice.pick(['IN', 'NOT IN'])} (${rows()}))`],
    [5, () => sql`(${left()} ${dice.pick(COMPARISONS)} ${dice.pick(['ANY', 'ALL', 'ALL', 'SOME'])} (${rows()}))`],
    [
      6,
      () =>
        compare(
          dice,
          expression(scope, operands[0], 0),
          dice.pick(COMPARISONS),
          typed(types[0], scalar(scope, types[0])),
        ),
    ],
    [
      types.length > 1 ? 3 : 0,
      () => sql`(${left()} ${dice.pick(COMPARISONS)} (${aggregateBlock(nested(scope), types).sql}))`,
    ],
  );
}

/** Never has two rows where it is evaluated. */
function scalar(scope: Scope, type: Type): Sql {
  const inner = nested(scope);
  return scope.dice.weighted<Sql>(
    [12, () => sql`(${aggregateBlock(inner, [type]).sql})`],
    [4, () => sql`(${limited(inner, [type], 1).sql})`],
    [2, () => lookup(inner, type)],
    [
      1,
      () =>
        sql`(SELECT ${expression(inner, type)}${where(
          scope.dice,
          scope.dice.several(0, 1, () => expression(inner, 'boolean')),
        )})`,
    ],
    [1, () => guarded(inner, type)],
  );
}

function lookup(scope: Scope, type: Type): Sql {
  const source = tableSource(scope);
  const rows = reading(scope, source);
  const key = expression({ ...withoutSubqueries(scope), local: scope.ancestors[0] ?? [] }, 'integer');
  const filter = scope.dice.chance(0.3) ? sql` AND ${expression(rows, 'boolean')}` : '';
  return sql`(SELECT ${expression(rows, type)} FROM ${source.sql} WHERE ${source.alias}.id = ${key}${filter})`;
}

/** A subquery that may have many rows, in a branch that is taken only when it has not. */
function guarded(scope: Scope, type: Type): Sql {
  const { dice } = scope;
  const source = tableSource(scope);
  const rows = withoutSubqueries(reading(scope, source));
  const body = sql`FROM ${source.sql}${where(dice, [...correlations(rows), simpleTest(rows)])}`;
  const [value, other] = [sql`(SELECT ${expression(rows, type)} ${body})`, literal(dice, type)];
  return dice.pick([
    sql`CASE WHEN (SELECT count(*) ${body}) <= 1 THEN ${value} ELSE ${other} END`,
    sql`CASE WHEN (SELECT count(*) > 1 ${body}) THEN ${other} ELSE ${value} END`,
    ...(type === 'integer' ? [sql`coalesce((SELECT count(*) ${body} HAVING count(*) > 1), ${value})`] : []),
  ]);
}
