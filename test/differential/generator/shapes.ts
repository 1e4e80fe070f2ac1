/** The patterns that the strategies and techniques look for, in varied spellings, and near misses of them. */
import { aggregate } from './aggregates.js';
import { compare, connect, fill, link, linkOperator, localExpression, typed, where } from './expressions.js';
import { AGGREGATE_FORMS } from './forms.js';
import { type Column, nested, pickColumn, type Query, reading, type Scope } from './scope.js';
import {
  aggregated,
  aggregateTest,
  alone,
  anyTest,
  EXTREMAL,
  equalities,
  exists,
  filters,
  finish,
  finishAggregate,
  from,
  innerSide,
  measure,
  outerSide,
  QUANTIFIED,
  quantifiedTest,
  type Side,
  SMALL,
  selecting,
  test,
  twin,
} from './shape-parts.js';
import { derivedFrom } from './sources.js';
import { list, optional, realias, type Sql, sql, withRole } from './sql.js';
import { anyType, COMPARISONS, INEQUALITIES, type Type } from './values.js';

/** A linear or tree query, whose blocks may also refer to ancestors beyond their parent. */
function tree(scope: Scope, makeTest: typeof anyTest): Query {
  const { dice } = scope;
  let blocksLeft = dice.between(1, 5);
  const children = (path: readonly Side[]): Sql[] => {
    const parent = path[path.length - 1];
    const tests: Sql[] = [];
    while (blocksLeft > 0 && path.length <= 4 && tests.length < 2 && dice.chance(tests.length > 0 ? 0.4 : 1)) {
      blocksLeft--;
      const inner = innerSide(parent);
      const terms = [...(dice.chance(0.9) ? equalities(inner, parent) : []), ...filters(inner)];
      if (dice.chance(0.4)) terms.push(link(dice, inner.columns, dice.pick(path).columns, dice.pick(COMPARISONS)));
      if (dice.chance(0.75)) terms.push(...children([...path, inner]));
      tests.push(makeTest(parent, inner, terms));
    }
    return tests;
  };
  const outer = outerSide(scope);
  return finish(outer, children([outer]));
}

/** Blocks over one table with one correlation, which differ in their filters. */
function siblings(outer: Side): { side: Side; terms: Sql[] }[] {
  const { dice } = outer.scope;
  const first = innerSide(outer);
  const shared = [...equalities(first, outer), ...filters(first)];
  if (dice.chance(0.3)) shared.push(link(dice, first.columns, outer.columns, dice.pick(['<>', '<>', '<'])));
  return dice.several(2, dice.pick([2, 2, 3]), (i) => {
    const side = twin(first);
    const terms = dice.chance(0.07)
      ? equalities(side, outer)
      : shared.map((term) => realias(term, first.alias, side.alias));
    return { side, terms: i === 0 && dice.chance(0.6) ? terms : [...terms, test(side)] };
  });
}

function coalescible(scope: Scope): Query {
  const { dice } = scope;
  const outer = outerSide(scope);
  const signs = dice.pick([
    [false, false],
    [true, true],
    [false, true],
    [false, true],
    [true, false],
  ]);
  const tests = siblings(outer).map(({ side, terms }, i) => exists(side, terms, signs[i]));
  return finish(outer, [connect(dice, dice.pick(['AND', 'OR']), tests)]);
}

function sharedScan(scope: Scope): Query {
  const outer = outerSide(scope);
  const tests: Sql[] = [];
  const shown: Column[] = [];
  for (const { side, terms } of siblings(outer)) {
    const type = anyType(scope.dice);
    if (scope.dice.chance(0.4)) tests.push(anyTest(outer, side, terms));
    else shown.push({ sql: aggregated(side, terms, type), type });
  }
  return finish(outer, tests, shown);
}

/** The outer block groups by what its IN subquery groups by. */
function groupedView(scope: Scope): Query {
  const { dice } = scope;
  const facts = outerSide(scope, false);
  const [again, owner] = [twin(facts), innerSide(facts)];
  const [key, ownerKey] = [dice.pick(['a', 'b', 's']), `${owner.alias}.${dice.pick(['id', 'id', 'a'])}`];
  const total = sql`${dice.pick(['sum', 'sum', 'count', 'min', 'max'])}(${measure(facts)})`;
  const shared = filters(facts);
  const mirror = (part: Sql): Sql => realias(part, facts.alias, again.alias);
  const view = sql`SELECT ${again.alias}.${key} ${from(again, dice.chance(0.85) ? shared.map(mirror) : filters(again))}
    GROUP BY ${again.alias}.${key} HAVING ${compare(dice, mirror(total), dice.pick(['>', '>=', '<', '<>']), `${dice.between(0, 3)}`)}`;
  const member = sql`${dice.pick([ownerKey, ownerKey, `${facts.alias}.${key}`])} IN (${view})`;
  const terms = [
    compare(dice, ownerKey, '=', `${facts.alias}.${key}`),
    typed('boolean', member),
    ...shared,
    ...filters(owner),
  ];
  const keys: Column[] = [{ sql: ownerKey, type: 'integer' }, ...dice.several(0, 1, () => dice.pick(owner.columns))];
  const clauses = sql`FROM ${list(dice.shuffle([facts.sql, owner.sql]))}${where(dice, terms)} GROUP BY ${list(keys.map((k) => k.sql))}`;
  return selecting(scope, [...keys, { sql: total, type: 'integer' }], clauses, owner.rows);
}

/** The outer block reads all that its subquery reads. */
function subsumed(scope: Scope): Query {
  const { dice } = scope;
  const facts = outerSide(scope, false);
  const [again, other] = [twin(facts), innerSide(facts)];
  const otherAgain = twin(other);
  const mirror = (part: Sql): Sql => realias(realias(part, facts.alias, again.alias), other.alias, otherAgain.alias);
  const key = dice.pick(['a', 'a', 'a', 'b', 'b', 'id', 's', 't', 'g', 'd', 'dt']);
  const otherKey = `${other.alias}.${['a', 'b', 's'].includes(key) && dice.chance(0.7) ? 'id' : key}`;
  const joining = compare(dice, `${facts.alias}.${key}`, '=', otherKey);
  const joined = dice.pick(['neither', 'outer', 'outer', 'both']);
  const shared = [...filters(facts), ...(joined === 'both' ? [joining] : [])];
  const outerTerms = [
    ...shared,
    ...(joined === 'outer' ? [joining, ...filters(other)] : []),
    ...(dice.chance(0.2) ? [test(facts)] : []),
  ];
  const outerTables = joined === 'neither' ? facts.sql : list(dice.shuffle([facts.sql, other.sql]));
  const innerTables = joined === 'both' ? list(dice.shuffle([again.sql, otherAgain.sql])) : again.sql;
  const correlation = compare(
    dice,
    `${again.alias}.${key}`,
    '=',
    joined === 'outer' ? otherKey : `${facts.alias}.${key}`,
  );
  const isGrouped = dice.chance(0.4);
  const innerTerms = [...shared.map(mirror), ...(dice.chance(isGrouped ? 0.1 : 0.7) ? [correlation] : [])];
  const body = sql`FROM ${innerTables}${where(dice, innerTerms)}`;
  const value = measure(facts);
  const total = `${dice.pick(['sum', 'avg', 'min', 'max', 'count'])}(${value})`;
  const left = isGrouped ? `${dice.pick(['sum', 'sum', 'max', 'count'])}(${value})` : value;
  const condition = dice.chance(0.65)
    ? compare(
        dice,
        left,
        dice.pick(COMPARISONS),
        sql`(SELECT ${mirror(total)}${dice.pick(['', '', ' * 0.5', ' - 1'])} ${body})`,
      )
    : sql`${left} ${dice.pick(EXTREMAL)} (SELECT ${mirror(value)} ${body})`;
  if (!isGrouped) {
    const clauses = sql`FROM ${outerTables}${where(dice, [...outerTerms, condition])}`;
    return selecting(scope, [facts.columns[0], dice.pick(facts.columns)], clauses, facts.rows);
  }
  const group = facts.columns.find((column) => column.sql === `${facts.alias}.${key}`) as Column;
  const keys = list(joined === 'outer' ? [group.sql, otherKey] : [group.sql]);
  const clauses = sql`FROM ${outerTables}${where(dice, outerTerms)} GROUP BY ${keys} HAVING ${condition}`;
  return selecting(scope, [group, { sql: left, type: 'integer' }], clauses, facts.rows);
}

/** The greatest of a grouped view, which is written out twice or named once. */
function topOfView(scope: Scope): Query {
  const { dice } = scope;
  const facts = outerSide(scope, false);
  const key = dice.pick(facts.columns);
  const view = selecting(
    scope,
    [key, aggregate(alone(facts), 'integer')],
    sql`${from(facts, filters(facts))} GROUP BY ${key.sql}`,
    facts.rows,
  );
  const [outer, inner] = [derivedFrom(scope, view), derivedFrom(scope, view)];
  const best = sql`(SELECT ${dice.pick(['max', 'min'])}(${inner.columns[1].sql}) FROM ${inner.sql})`;
  const condition = compare(dice, outer.columns[1].sql, dice.pick(['=', '=', '<', '>=']), best);
  return selecting(scope, outer.columns, sql`FROM ${outer.sql} WHERE ${condition}`, facts.rows);
}

function disjunctiveLink(scope: Scope): Query {
  const { dice } = scope;
  const outer = outerSide(scope);
  const blocks = dice.several(1, 2, () => {
    const inner = innerSide(outer);
    return anyTest(outer, inner, [...equalities(inner, outer), ...filters(inner)]);
  });
  return finish(outer, [connect(dice, 'OR', [...dice.several(1, 2, () => test(outer)), ...blocks])]);
}

function disjunctiveCorrelation(scope: Scope): Query {
  const { dice } = scope;
  const outer = outerSide(scope);
  const inner = innerSide(outer);
  const keyed = (): Sql =>
    connect(dice, 'AND', [...equalities(inner, outer), ...(dice.chance(0.2) ? [test(inner)] : [])]);
  const others = dice.several(1, dice.pick([1, 1, 2]), () => (dice.chance(0.5) ? test(inner) : keyed()));
  const terms = [connect(dice, 'OR', [keyed(), ...others]), ...filters(inner)];
  return dice.chance(0.75) ? finishAggregate(outer, inner, terms) : finish(outer, [anyTest(outer, inner, terms)]);
}

function division(scope: Scope): Query {
  const { dice } = scope;
  const outer = outerSide(scope);
  const divisor = innerSide(outer);
  const dividend = innerSide(divisor);
  const keys = dice.several(1, dice.pick([1, 1, 2]), () => dice.pick(['a', 'b', 's', 't', 'ok']));
  const [wanted, held] = [divisor, dividend].map(({ alias }) => keys.map((key) => `${alias}.${key}`));
  const wantedTerms = [test(divisor), ...(dice.chance(0.15) ? equalities(divisor, outer) : filters(divisor))];
  const heldTerms = [link(dice, dividend.columns, outer.columns, dice.chance(0.85) ? '=' : '<='), ...filters(dividend)];
  const [wantedFrom, heldFrom] = [from(divisor, wantedTerms), from(dividend, heldTerms)];
  const matches = keys.map((_, i) => compare(dice, held[i], '=', wanted[i]));
  const [all, some] = [sql`ARRAY(SELECT ${held[0]} ${heldFrom})`, sql`ARRAY(SELECT ${wanted[0]} ${wantedFrom})`];
  const condition = dice.weighted<Sql>(
    [4, () => exists(divisor, [...wantedTerms, exists(dividend, [...heldTerms, ...matches], true)], true)],
    [1, () => exists(divisor, [...wantedTerms, sql`${wanted[0]} NOT IN (SELECT ${held[0]} ${heldFrom})`], true)],
    [2, () => sql`NOT EXISTS (SELECT ${list(wanted)} ${wantedFrom} EXCEPT SELECT ${list(held)} ${heldFrom})`],
    [2, () => dice.pick([sql`${all} @> ${some}`, sql`${some} <@ ${all}`])],
  );
  return finish(outer, [dice.chance(0.15) ? sql`NOT (${condition})` : condition]);
}

function extremum(scope: Scope): Query {
  const outer = outerSide(scope);
  const inner = innerSide(outer);
  const terms = [...(scope.dice.chance(0.6) ? equalities(inner, outer) : []), ...filters(inner)];
  return finish(outer, [quantifiedTest(outer, inner, terms, [...EXTREMAL, '= ALL', '<> ANY'])]);
}

/** ANY or ALL over a grouped block, or a block that reads no table above one that does. */
function floatingSelect(scope: Scope): Query {
  const { dice } = scope;
  const outer = outerSide(scope);
  const inner = innerSide(outer);
  const terms = [...equalities(inner, outer), ...filters(inner)];
  if (dice.chance(0.4)) {
    const floating = sql`(SELECT ${measure(outer)} + ${aggregated(inner, terms, 'integer')}${where(dice, filters(outer))})`;
    return finish(outer, [], [{ sql: floating, type: 'integer' }]);
  }
  const grouping = dice.chance(0.7) ? sql` GROUP BY ${dice.pick(inner.columns).sql}` : '';
  const block = sql`SELECT ${aggregate(alone(inner), 'integer').sql} ${from(inner, terms)}${grouping}${monotoneHaving(inner)}`;
  return finish(outer, [sql`${measure(outer)} ${dice.pick(QUANTIFIED)} (${block})`]);
}

function monotoneHaving(side: Side): Sql {
  const { dice } = side.scope;
  const flag = (): Sql => sql`CASE WHEN ${test(side)} THEN 1 ELSE 0 END`;
  const total = (): Sql =>
    dice.pick([
      'count(*)',
      sql`${dice.pick(['sum', 'max', 'min', 'count'])}(${dice.chance(0.5) ? flag() : measure(side)})`,
    ]);
  const terms = dice.several(1, dice.pick([1, 1, 2]), () =>
    compare(dice, total(), dice.pick(COMPARISONS), `${dice.between(0, 2)}`),
  );
  return optional(sql` HAVING ${connect(dice, dice.pick(['AND', 'AND', 'OR']), terms)}`);
}

function groupsWithHaving(scope: Scope): Query {
  const { dice } = scope;
  const side = outerSide(scope);
  const keys = dice.several(1, 2, () => dice.pick(side.columns));
  const totals = dice.several(0, 3, () => aggregate(alone(side), anyType(dice)));
  const clauses = sql`${from(side, filters(side))} GROUP BY ${list(keys.map((key) => key.sql))}${monotoneHaving(side)}`;
  return selecting(scope, [...keys, ...totals], clauses, side.rows);
}

function reportingWindows(scope: Scope): Query {
  const { dice } = scope;
  const side = outerSide(scope);
  const partition = dice.chance(0.5)
    ? ''
    : sql`PARTITION BY ${list(dice.several(1, 2, () => dice.pick(side.columns).sql))}`;
  const calls = dice.several(1, 3, (): Column => {
    const type = anyType(dice);
    const argument = (of: Type): Sql => localExpression(alone(side), of);
    return { sql: fill(side.scope, dice.pick(AGGREGATE_FORMS[type]), type, argument, sql` OVER (${partition})`), type };
  });
  return finish(side, [], calls);
}

function notIn(scope: Scope): Query {
  const { dice } = scope;
  const outer = outerSide(scope);
  const inner = innerSide(outer);
  const types = dice.several(1, 3, () => anyType(dice));
  const [left, right] = [outer, inner].map((side) => list(types.map((type) => localExpression(alone(side), type))));
  const correlation = dice.chance(0.4) ? [link(dice, inner.columns, outer.columns, linkOperator(dice))] : [];
  const block = sql`SELECT ${right} ${from(inner, [...correlation, ...filters(inner)])}`;
  return finish(outer, [
    dice.pick([sql`(${left}) NOT IN (${block})`, sql`(${left}) <> ALL (${block})`, sql`NOT ((${left}) IN (${block}))`]),
  ]);
}

/** A join inside the subquery, of which only one table is correlated. */
function innerJoin(scope: Scope): Query {
  const { dice } = scope;
  const outer = outerSide(scope);
  const first = innerSide(outer);
  const second = innerSide(first);
  const correlation = link(dice, first.columns, outer.columns, dice.chance(0.5) ? '=' : dice.pick(COMPARISONS));
  const both = {
    ...first,
    sql: list(dice.shuffle([first.sql, second.sql])),
    scope: reading(nested(outer.scope), first, second),
  };
  return finishAggregate(outer, both, [correlation, ...equalities(second, first), ...filters(second)]);
}

function runningTotal(scope: Scope): Query {
  const { dice } = scope;
  const outer = outerSide(scope);
  const inner = outer.rows <= SMALL && dice.chance(0.4) ? innerSide(outer, outer.table) : innerSide(outer);
  const type = dice.pick<Type>(['integer', 'integer', 'decimal', 'date', 'double', 'text', 'bigint']);
  const [position, bound] = [inner, outer].map(({ columns }) => (pickColumn(dice, columns, type) as Column).sql);
  const range = dice.weighted<Sql[]>(
    [3, () => [compare(dice, position, dice.pick(INEQUALITIES), bound)]],
    [
      type === 'integer' || type === 'date' ? 1 : 0,
      () => [sql`${position} BETWEEN ${bound} - ${dice.between(0, 2)} AND ${bound} + 1`],
    ],
    [
      1,
      () => [
        compare(dice, position, dice.pick(['>', '>=']), localExpression(alone(outer), type)),
        compare(dice, position, dice.pick(['<', '<=']), bound),
      ],
    ],
  );
  return finishAggregate(outer, inner, [
    ...range,
    ...(dice.chance(0.4) ? equalities(inner, outer) : []),
    ...filters(inner),
  ]);
}

function allButOwn(scope: Scope): Query {
  const { dice } = scope;
  const outer = outerSide(scope);
  const inner = outer.rows <= SMALL && dice.chance(0.6) ? innerSide(outer, outer.table) : innerSide(outer);
  const unequal = link(dice, inner.columns, outer.columns, '<>');
  return finishAggregate(outer, inner, [
    unequal,
    ...(dice.chance(0.8) ? equalities(inner, outer) : []),
    ...filters(inner),
  ]);
}

/** Named after what they aim at. */
export const SHAPES: Readonly<Record<string, (scope: Scope) => Query>> = {
  'group-first': (scope) => tree(scope, anyTest),
  'join-first': (scope) => tree(scope, aggregateTest),
  nest: (scope) =>
    tree(scope, (outer, inner, terms) =>
      scope.dice.chance(0.4) ? exists(inner, terms) : quantifiedTest(outer, inner, terms, QUANTIFIED),
    ),
  'having-short-circuit': groupsWithHaving,
  'window-pushdown': reportingWindows,
  'null-aware-anti-join': notIn,
  'coalesce-subqueries': coalescible,
  'eliminate-grouped-view': groupedView,
  'subquery-to-window': (scope) => (scope.dice.chance(0.85) ? subsumed(scope) : topOfView(scope)),
  bypass: disjunctiveLink,
  'split-correlation': disjunctiveCorrelation,
  'conditional-nest': sharedScan,
  division,
  'quantifier-to-extremum': extremum,
  'pass-through': floatingSelect,
  'reuse-invariants': innerJoin,
  'sorted-aggregate': runningTotal,
  'all-but-own': allButOwn,
};

export function shapedQuery(scope: Scope, name: string = scope.dice.pick(Object.keys(SHAPES))): Query {
  const made = SHAPES[name](scope);
  return { ...made, sql: withRole('query', made.sql) };
}
