import type { Dice } from './dice.js';
import { expression, simpleTest, where } from './expressions.js';
import { correlations, query, totalOrder } from './queries.js';
import { nested, reading, rootScope, type Scope, tableSource } from './scope.js';
import { SHAPES, shapedQuery } from './shapes.js';
import { hasRole, optional, type Sql, sql, withRole } from './sql.js';
import type { Table } from './tables.js';
import { anyType } from './values.js';

/** What a statement may be like: anything, free of subqueries, apt to raise an error, or one of the patterns. */
export const KINDS = ['general', 'flat', 'errors', ...Object.keys(SHAPES)];

export function pickKind(dice: Dice): string {
  return dice.weighted(
    [48, () => 'general'],
    [7, () => 'flat'],
    [2, () => 'errors'],
    [43, () => dice.pick(Object.keys(SHAPES))],
  );
}

export function generateStatement(dice: Dice, tables: readonly Table[], kind: string): Sql {
  if (kind === 'errors') return withRole('raises-in-any-order', hazard(rootScope(dice, tables, 0)));
  const scope = rootScope(dice, tables, kind === 'flat' ? 0 : dice.pick([1, 1, 2, 2, 3, 3, 4, 5, 7]));
  const made =
    kind in SHAPES
      ? shapedQuery(scope, kind)
      : query(
          scope,
          dice.several(1, 4, () => anyType(dice)),
        );
  if (dice.chance(0.85)) return made.sql;
  const order = optional(withRole('total-order', sql` ORDER BY ${totalOrder(scope, made)}`));
  return withRole('query', sql`SELECT * FROM (${made.sql}) sorted${order}`);
}

export function isOrdered(statement: Sql): boolean {
  return hasRole(statement, 'total-order');
}

/** Whether an error in PostgreSQL is the statement's answer, and no accident of PostgreSQL's plan. */
export function raisesInAnyOrder(statement: Sql): boolean {
  return hasRole(statement, 'raises-in-any-order');
}

/** One expression that may raise an error, in a select list: it is evaluated for the rows that pass WHERE, only. */
function hazard(root: Scope): Sql {
  const { dice } = root;
  const outer = tableSource(root);
  const scope = reading(root, outer);
  const inner = tableSource(scope);
  const rows = reading(nested(scope), inner);
  const [x, y] = [outer.alias, inner.alias];
  const body = sql`FROM ${inner.sql}${where(dice, [...correlations(rows), simpleTest(rows)])}`;
  const item = dice.weighted<Sql>(
    [5, () => sql`(SELECT ${dice.pick(['', 'DISTINCT '])}${expression(rows, anyType(dice), 0)} ${body})`],
    [1, () => sql`(SELECT count(*) ${body} GROUP BY ${y}.ok)`],
    [1, () => sql`(SELECT ${x}.id / count(*) ${body})`],
    [1, () => sql`(SELECT sum(${x}.id / ${y}.a) ${body})`],
    [2, () => dice.pick([`${x}.g + ${x}.a`, `${x}.g * ${x}.g`, `- ${x}.g`, `${x}.g::integer`, `${x}.d::numeric(5,2)`])],
    [
      1,
      () => dice.pick([`${x}.id / ${x}.a`, `${x}.d % ${x}.b`, `${x}.f / ${x}.s`, `${x}.f::integer`, `${x}.t::integer`]),
    ],
  );
  return sql`SELECT ${x}.id, ${item} FROM ${outer.sql}${where(
    dice,
    dice.several(0, 2, () => simpleTest(scope)),
  )}`;
}
