import type { Dice } from './dice.js';
import { GENERIC_FORMS, SCALAR_FORMS } from './forms.js';
import { type Column, canNest, mentions, pickAncestor, pickColumn, type Scope } from './scope.js';
import { list, optional, type Sql, sql, withRole } from './sql.js';
import { subquery } from './subqueries.js';
import {
  anyType,
  COMMON_VALUES,
  COMPARISONS,
  comparableType,
  INEQUALITIES,
  literal,
  spell,
  type Type,
} from './values.js';

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** Marks `part` as an expression of `type`, which shrinks to a constant or to a part of itself. */
export function typed(type: Type, part: Sql): Sql {
  const constants = COMMON_VALUES[type].slice(0, 2).map((value) => spell(type, value));
  return withRole(type, part, constants);
}

/** `size` bounds the levels of operators. */
export function expression(scope: Scope, type: Type, size: number = scope.dice.pick([0, 0, 1, 1, 2])): Sql {
  const { dice } = scope;
  const operand = (operandType: Type): Sql => expression(scope, operandType, dice.between(0, size - 1));
  const part = dice.weighted<Sql>(
    [size === 0 ? 20 : 0, () => (type === 'boolean' && dice.chance(0.8) ? simpleTest(scope) : leaf(scope, type))],
    [size > 0 ? 12 : 0, () => fill(scope, dice.pick(SCALAR_FORMS[type]), type, operand)],
    [size > 0 ? (type === 'boolean' ? 1 : 6) : 0, () => fill(scope, dice.pick(GENERIC_FORMS), type, operand)],
    [size > 0 && type === 'boolean' ? 9 : 0, () => comparison(scope, operand)],
    [canNest(scope) ? 2 : 0, () => subquery(scope, type)],
  );
  return typed(type, part);
}

/** An expression that is, or directly holds, a subquery, while the statement has room for one. */
export function nestedExpression(scope: Scope, type: Type): Sql {
  if (!canNest(scope)) return expression(scope, type);
  const { dice } = scope;
  if (dice.chance(0.7)) return typed(type, subquery(scope, type));
  const operand = (operandType: Type): Sql =>
    canNest(scope) && dice.chance(0.6)
      ? typed(operandType, subquery(scope, operandType))
      : expression(scope, operandType, 0);
  const forms = type === 'boolean' ? SCALAR_FORMS.boolean.slice(0, 6) : [...GENERIC_FORMS, ...SCALAR_FORMS[type]];
  return typed(type, fill(scope, dice.pick(forms), type, operand));
}

/** An expression that reads a column of this block. As a key or an aggregate's argument, no other means the same. */
export function localExpression(scope: Scope, type: Type): Sql {
  const { dice, local } = scope;
  const column = pickColumn(dice, local, type);
  if (column && dice.chance(0.6)) return column.sql;
  const part = dice.chance(0.15) ? nestedExpression(scope, type) : expression(scope, type);
  if (mentions(part, local)) return part;
  return column?.sql ?? typed(type, sql`CASE WHEN ${dice.pick(local).sql} IS NOT NULL THEN ${part} END`);
}

function leaf(scope: Scope, type: Type): Sql {
  const { dice, local } = scope;
  if (dice.chance(0.1)) return literal(dice, type);
  const [first, second] = dice.chance(0.8) ? [local, pickAncestor(scope)] : [pickAncestor(scope), local];
  return (pickColumn(dice, first, type) ?? pickColumn(dice, second, type))?.sql ?? literal(dice, type);
}

/** A column against a constant or another column: what scans, statistics and dictionaries have fast paths for. */
export function simpleTest(scope: Scope): Sql {
  const { dice, local } = scope;
  if (local.length === 0) return leaf(scope, 'boolean');
  const column = pickColumn(dice, local, anyType(dice)) ?? dice.pick(local);
  const otherType = comparableType(dice, column.type);
  const other = dice.chance(0.6) ? literal(dice, otherType) : leaf(scope, otherType);
  return compare(dice, column.sql, dice.pick([...COMPARISONS, '<>', '<>', '>=', '<=']), other);
}

function comparison({ dice }: Scope, operand: (type: Type) => Sql): Sql {
  const type = anyType(dice);
  return compare(dice, operand(type), dice.pick(COMPARISONS), operand(comparableType(dice, type)));
}

/** Spelled with its operands in either order. */
export function compare(dice: Dice, left: Sql, operator: string, right: Sql): Sql {
  const part = dice.chance(0.5)
    ? sql`(${left} ${operator} ${right})`
    : sql`(${right} ${MIRRORED[operator] ?? operator} ${left})`;
  return typed('boolean', part);
}

/** Spelled with its terms in any order. */
export function connect(dice: Dice, connective: 'AND' | 'OR', terms: readonly Sql[]): Sql {
  const whole = dice.shuffle(terms).reduce((left, right) => typed('boolean', sql`${left} ${connective} ${right}`));
  return connective === 'OR' ? typed('boolean', sql`(${whole})`) : whole;
}

export function where(dice: Dice, terms: readonly Sql[]): Sql {
  return terms.length > 0 ? optional(sql` WHERE ${connect(dice, 'AND', terms)}`) : '';
}

/** A comparison between a column of each side: a join condition, or a correlation. */
export function link(dice: Dice, left: readonly Column[], right: readonly Column[], operator: string): Sql {
  const types = [dice.chance(0.5) ? 'integer' : anyType(dice), ...dice.shuffle(left).map(({ type }) => type)];
  for (const type of types) {
    const [one, other] = [pickColumn(dice, left, type), pickColumn(dice, right, comparableType(dice, type))];
    if (!one || !other) continue;
    const shifted =
      type === 'integer' && dice.chance(0.12) ? sql`${one.sql} ${dice.pick(['+ 1', '% 2', '/ 2'])}` : one.sql;
    return compare(dice, shifted, operator, other.sql);
  }
  return typed('boolean', sql`((${dice.pick(left).sql} IS NULL) ${operator} (${dice.pick(right).sql} IS NULL))`);
}

export function linkOperator(dice: Dice): string {
  return dice.chance(0.65) ? '=' : dice.pick([...INEQUALITIES, '<>', 'IS NOT DISTINCT FROM']);
}

export function direction(dice: Dice): string {
  return dice.pick(['', '', '', ' DESC', ' DESC', ' NULLS FIRST', ' DESC NULLS LAST']);
}

/** Writes out one of the forms of forms.ts, with `suffix` for its `@`. */
export function fill(scope: Scope, form: string, result: Type, operand: (type: Type) => Sql, suffix: Sql = ''): Sql {
  const { dice } = scope;
  const variables: Readonly<Record<string, Type>> = { T: result, U: anyType(dice) };
  const recurring = new Map<string, Sql>();
  const expand = (hole: string): Sql => {
    if (hole.includes('|')) return dice.pick(hole.split('|'));
    if (hole === 'int4') {
      const stored = pickColumn(
        dice,
        scope.local.filter((column) => column.stored),
        'integer',
      );
      return stored && dice.chance(0.7) ? stored.sql : sql`(${operand('integer')} % 1000)::integer`;
    }
    if (!hole.includes('#')) return operand(variables[hole] ?? hole);
    if (!recurring.has(hole)) recurring.set(hole, expand(hole.split('#')[0]));
    return recurring.get(hole) as Sql;
  };
  const pieces = form.split(/(\{.*?\}|@)/).map((piece) => {
    if (piece === '@') return suffix;
    return piece.startsWith('{') ? expand(piece.slice(1, -1)) : piece;
  });
  return list(pieces, '');
}
