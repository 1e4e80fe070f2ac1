/** FROM clauses. */
import { connect, expression, link, linkOperator, nestedExpression } from './expressions.js';
import { query } from './queries.js';
import {
  canAfford,
  canNest,
  freshName,
  nested,
  type Query,
  reading,
  type Scope,
  type Source,
  tableSource,
  withoutSubqueries,
} from './scope.js';
import { shapedQuery } from './shapes.js';
import { list, optional, type Sql, sql } from './sql.js';
import { anyType, type Type } from './values.js';

export interface From extends Source {
  /** The join conditions that belong in WHERE. */
  readonly conditions: readonly Sql[];
}

export function fromClause(scope: Scope): From {
  const { dice } = scope;
  let from: From = { ...item(scope), conditions: [] };
  for (let joins = dice.pick([0, 0, 0, 0, 0, 1, 1, 1, 2, 3]); joins > 0 && canAfford(scope, from.rows * 40); joins--) {
    // After a comma, a later ON could not see the earlier tables.
    from = dice.chance(0.2) && joins === 1 ? commaJoin(scope, from) : { ...join(scope, from), conditions: [] };
  }
  return from;
}

/** The local columns of `scope` are those that a LATERAL item may read. */
function item(scope: Scope): Source {
  const { dice, commonTables } = scope;
  const nests = canNest(scope);
  return dice.weighted<Source>(
    [28, () => tableSource(scope)],
    [nests ? 6 : 0, () => derived(scope)],
    [nests && canAfford(scope, 2000) ? 1 : 0, () => derivedFrom(scope, shapedQuery(withoutSubqueries(nested(scope))))],
    [commonTables.length > 0 ? 40 : 0, () => aliased(scope, dice.pick(commonTables))],
    [1, () => series(scope)],
  );
}

function derived(scope: Scope): Source {
  const types: Type[] = ['integer', ...scope.dice.several(0, 2, () => anyType(scope.dice))];
  return derivedFrom(scope, query(nested(scope), types));
}

export function derivedFrom(scope: Scope, inner: Query): Source {
  return aliased(scope, { ...inner, sql: sql`(${inner.sql})` });
}

function aliased(scope: Scope, { sql: relation, names, types, rows }: Query): Source {
  const alias = freshName(scope, 'x');
  const columns = names.map((name, i) => ({ sql: `${alias}.${name}`, type: types[i] }));
  return { sql: sql`${relation} ${alias}`, columns, identity: columns.map((column) => column.sql), rows };
}

function series(scope: Scope): Source {
  const alias = freshName(scope, 'x');
  const last = sql`${expression(withoutSubqueries(scope), 'integer', 0)} % 5`;
  const call = sql`generate_series(${scope.dice.pick(['0', '1'])}, ${last}) ${alias}(n)`;
  return { sql: call, columns: [{ sql: `${alias}.n`, type: 'integer' }], identity: [`${alias}.n`], rows: 5 };
}

function combine(left: Source, right: Source, joined: Sql): Source {
  return {
    sql: joined,
    columns: [...left.columns, ...right.columns],
    identity: [...left.identity, ...right.identity],
    rows: Math.max(1, left.rows) * Math.max(1, right.rows),
  };
}

/** The scope of a join's right side, which cannot see its left side. */
function beside(scope: Scope, left: Source): Scope {
  return { ...reading(scope, left), local: [] };
}

function commaJoin(scope: Scope, left: Source): From {
  const { dice } = scope;
  const right = item(beside(scope, left));
  const conditions = dice.chance(0.9) ? [link(dice, left.columns, right.columns, linkOperator(dice))] : [];
  return { ...combine(left, right, sql`${left.sql}${optional(sql`, ${right.sql}`)}`), conditions };
}

function join(scope: Scope, left: Source): Source {
  const { dice } = scope;
  const joined = (right: Source, clause: Sql): Source =>
    combine(left, right, sql`${left.sql}${optional(sql` ${clause}`)}`);
  if (canNest(scope) && dice.chance(0.3)) {
    const right = dice.chance(0.1) ? series(reading(scope, left)) : derived(reading(scope, left));
    if (dice.chance(0.3)) return joined(right, sql`CROSS JOIN LATERAL ${right.sql}`);
    const condition = dice.chance(0.6) ? 'true' : expression(reading(scope, left, right), 'boolean');
    return joined(right, sql`${dice.pick(['JOIN', 'LEFT JOIN', 'LEFT JOIN'])} LATERAL ${right.sql} ON ${condition}`);
  }
  const kind = dice.pick(['JOIN', 'JOIN', 'JOIN', 'LEFT JOIN', 'LEFT JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN']);
  const right = dice.chance(0.12) ? bracketedJoin(beside(scope, left)) : item(beside(scope, left));
  const both = reading(scope, left, right);
  // PostgreSQL refuses a full join without an equality, and shrinking drops such candidates.
  const terms = [link(dice, left.columns, right.columns, kind === 'FULL JOIN' ? '=' : linkOperator(dice))];
  if (dice.chance(0.35)) terms.push(dice.chance(0.4) ? nestedExpression(both, 'boolean') : expression(both, 'boolean'));
  const connective = kind !== 'FULL JOIN' && dice.chance(0.15) ? 'OR' : 'AND';
  return joined(right, sql`${kind} ${right.sql} ON ${connect(dice, connective, terms)}`);
}

/** A join in brackets, by ON, USING or NATURAL. */
function bracketedJoin(scope: Scope): Source {
  const { dice } = scope;
  const left = tableSource(scope);
  const right = tableSource(beside(scope, left));
  const kind = dice.pick(['JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN']);
  if (dice.chance(0.5)) {
    return combine(
      left,
      right,
      sql`(${left.sql} ${kind} ${right.sql} ON ${link(dice, left.columns, right.columns, '=')})`,
    );
  }
  const keys = dice.pick([['a'], ['b'], ['id'], ['a', 't']]);
  const [alias, first, second] = [freshName(scope, 'x'), freshName(scope, 'c'), freshName(scope, 'c')];
  const narrow = ({ sql: table }: Source, extra: string): Sql =>
    sql`(SELECT ${list(keys)}, s AS ${extra} FROM ${table})`;
  const [one, other] = [sql`${narrow(left, first)} l`, sql`${narrow(right, second)} r`];
  const joined = dice.chance(0.5)
    ? sql`${one} NATURAL ${kind} ${other}`
    : sql`${one} ${kind} ${other} USING (${list(keys)})`;
  const columns = [...keys, first, second].map(
    (name) => ({ sql: `${alias}.${name}`, type: name === 't' ? 'text' : 'integer' }) as const,
  );
  const identity = columns.map((column) => column.sql);
  return { ...combine(left, right, sql`(${joined}) ${alias}`), columns, identity };
}
