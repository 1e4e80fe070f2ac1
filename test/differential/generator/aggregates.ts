/** Aggregate and window calls. */
import { direction, expression, fill, localExpression, typed } from './expressions.js';
import { AGGREGATE_FORMS, HOLISTIC_FORMS, NUMBERING_FORMS, POSITIONAL_FORMS, RANKING_FORMS } from './forms.js';
import { type Column, mentions, type Scope } from './scope.js';
import { list, optional, type Sql, sql, textOf } from './sql.js';
import type { Type } from './values.js';

/** An aggregate over the rows of `scope`. Subqueries may refer to it, unless it holds one. */
export function aggregate(scope: Scope, type: Type): Column {
  const { dice } = scope;
  const forms = (dice.chance(0.18) && HOLISTIC_FORMS[type]) || AGGREGATE_FORMS[type];
  const call = fill(scope, dice.pick(forms), type, (argument) => localExpression(scope, argument), filter(scope));
  // Inside a subquery, count(*) would count the subquery's own rows.
  const hidden = textOf(call).includes('SELECT') || !mentions(call, scope.local);
  return { sql: typed(type, call), type, hidden };
}

function filter(scope: Scope): Sql {
  return scope.dice.chance(0.12) ? optional(sql` FILTER (WHERE ${localExpression(scope, 'boolean')})`) : '';
}

/** A window function whose value does not depend on the order of peers. */
export function peerWindow(scope: Scope, type: Type): Column {
  const { dice } = scope;
  const ranking = dice.chance(0.3) && RANKING_FORMS[type];
  const order = dice.weighted<Sql>(
    [ranking ? 0 : 4, () => ''],
    [3, () => sql`ORDER BY ${list(sortKeys(scope, 1))}`],
    [1, () => sql`ORDER BY ${list(sortKeys(scope, 1))} ${frame(scope, 'GROUPS')}`],
    [1, () => sql`ORDER BY ${localExpression(scope, 'integer')}${direction(dice)} ${frame(scope, 'RANGE')}`],
  );
  return windowCall(scope, type, dice.pick(ranking || AGGREGATE_FORMS[type]), order, !ranking);
}

/** A window function over a total order. A block has one at most: two might number identical rows differently. */
export function positionalWindow(scope: Scope, type: Type, identity: readonly Sql[]): Column {
  const { dice } = scope;
  const keys = [...sortKeys(scope, 0), ...identity.map((key) => sql`${key}${direction(dice)}`)];
  const isAggregate = dice.chance(0.35);
  const order = sql`ORDER BY ${list(keys)} ${isAggregate || dice.chance(0.3) ? frame(scope, 'ROWS') : ''}`;
  const others = type === 'integer' && dice.chance(0.5) ? NUMBERING_FORMS : POSITIONAL_FORMS;
  return windowCall(scope, type, dice.pick(isAggregate ? AGGREGATE_FORMS[type] : others), order, isAggregate);
}

function windowCall(scope: Scope, type: Type, form: string, order: Sql, isAggregate: boolean): Column {
  const keys = scope.dice.several(0, 2, () => key(scope));
  const partition = keys.length > 0 ? optional(sql`PARTITION BY ${list(keys)} `) : '';
  const suffix = sql`${isAggregate ? filter(scope) : ''} OVER (${partition}${order})`;
  const argument = (of: Type): Sql =>
    of === 'text' ? sql`(${localExpression(scope, of)})::text` : localExpression(scope, of);
  return { sql: typed(type, fill(scope, form, type, argument, suffix)), type, hidden: true };
}

function key(scope: Scope): Sql {
  const { dice, local } = scope;
  return dice.chance(0.8) ? dice.pick(local).sql : expression(scope, 'integer');
}

function sortKeys(scope: Scope, atLeast: number): Sql[] {
  return scope.dice.several(atLeast, atLeast + 1, () => sql`${key(scope)}${direction(scope.dice)}`);
}

const BOUNDS = [
  'UNBOUNDED PRECEDING',
  '2 PRECEDING',
  '1 PRECEDING',
  'CURRENT ROW',
  '1 FOLLOWING',
  '3 FOLLOWING',
  'UNBOUNDED FOLLOWING',
];

function frame({ dice }: Scope, unit: string): Sql {
  const start = dice.between(0, BOUNDS.length - 2);
  const end = dice.between(Math.max(1, start), BOUNDS.length - 1);
  const exclusion = dice.chance(0.15) ? optional(` EXCLUDE ${dice.pick(['CURRENT ROW', 'GROUP', 'TIES'])}`) : '';
  return optional(sql`${unit} BETWEEN ${BOUNDS[start]} AND ${BOUNDS[end]}${exclusion}`);
}
