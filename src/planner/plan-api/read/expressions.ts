import { raise } from '../../../data/failures.js';
import { typeNamed } from '../../../data/shown-types.js';
import { BOOLEAN, type SqlType } from '../../../data/types.js';
import { type Expr, literal, TRUE } from '../../../plan/expr.js';
import type { SortKey } from '../../../plan/nodes.js';
import { castTo, unconstrainedNumeric } from '../../../plan/typing/coerce.js';
import { parseArray } from '../../sql/arrays.js';
import { unify } from '../../sql/bind.js';
import { parameterLiteral, parameterValue } from '../../sql/parameters.js';
import { readable } from '../../sql/shapes.js';
import { asCondition, resolveNamed } from '../calls.js';
import type { Expression, Order, Selection } from '../format.js';
import type { Scope } from './scope.js';

type Conversion = Extract<Expression, { type: string }>;

export function readExpr(given: Expression, scope: Scope): Expr {
  if (typeof given !== 'object' || given === null) return parameterLiteral(given, 0);
  if ('column' in given) return readable(scope.column(given.column));
  if ('parameter' in given) return scope.binding.parameter(given.parameter);
  if (!('call' in given)) return convert(readExpr(operandOf(given), scope), given);
  if (given.call === 'in_array') return readMembership(given.args, scope);
  return resolveNamed(given.call, readAll(given.args, scope), scope.binding);
}

export function readAll(given: readonly Expression[], scope: Scope): Expr[] {
  return given.map((item) => readExpr(item, scope));
}

export function readCondition(given: Expression | undefined, scope: Scope): Expr {
  return given === undefined ? TRUE : asCondition(readExpr(given, scope));
}

export function readSelection(given: Selection, scope: Scope): { name: string; expr: Expr } {
  if (typeof given === 'string') return { name: given, expr: scope.column(given) };
  return { name: given.name, expr: readExpr(given.value, scope) };
}

/** The keys are the values as written: see `asSortKey`. */
export function readOrder(given: readonly Order[] | undefined, scope: Scope): SortKey[] {
  return (given ?? []).map(({ value, descending = false, nullsFirst = descending }) => ({
    expr: readExpr(value, scope),
    descending,
    nullsFirst,
  }));
}

function operandOf(conversion: Conversion): Expression {
  return 'cast' in conversion ? conversion.cast : conversion.widen;
}

function convert(value: Expr, conversion: Conversion): Expr {
  const type =
    conversion.type === 'DECIMAL' ? unconstrainedNumeric(value.type) : (typeNamed(conversion.type) as SqlType);
  return 'cast' in conversion
    ? castTo(value, type, 'explicit')
    : unify([value, literal(null, type)], 'widen').values[0];
}

/** `x = ANY ($1)`. */
function readMembership(args: readonly Expression[], scope: Scope): Expr {
  if (args.length !== 2) raise('42883', 'in_array takes a value and a parameter');
  const value = readExpr(args[0], scope);
  const elements = readElements(args[1], scope);
  return elements ? resolveNamed('in', [value, ...elements], scope.binding) : literal(null, BOOLEAN);
}

/** Null for a NULL array. A conversion of the array is one of each element. */
function readElements(given: Expression, scope: Scope): Expr[] | null {
  if (typeof given === 'object' && given !== null) {
    if ('type' in given) return readElements(operandOf(given), scope)?.map((item) => convert(item, given)) ?? null;
    if ('parameter' in given) {
      const array = parameterValue(scope.binding.params, given.parameter);
      if (Array.isArray(array)) return Array.from(array, (item) => parameterLiteral(item, given.parameter));
      if (array === null) return null;
      if (typeof array === 'string') return parseArray(array);
    }
  }
  return raise('42809', 'in_array needs a parameter whose value is an array');
}
