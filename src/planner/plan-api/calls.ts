/** What the name of a call means in a plan: one of a few forms, or else what it means in SQL. */

import { raise } from '../../data/failures.js';
import { BOOLEAN, typeName, UNKNOWN } from '../../data/types.js';
import { and, call, type Expr, FALSE, isNull, literal, not, or } from '../../plan/expr.js';
import { isAggregate } from '../../plan/typing/aggregates.js';
import { castTo, comparable } from '../../plan/typing/coerce.js';
import { isWindowFunction } from '../../plan/typing/windows.js';
import { noSuchCall } from '../../plan/typing/written-call.js';
import { unify } from '../sql/bind.js';
import type { Binding } from '../sql/binding.js';
import { resolveScalar } from '../sql/calls.js';
import { notDistinct } from '../sql/comparisons.js';
import { typed } from '../sql/shapes.js';

interface Form {
  readonly least: number;
  readonly most?: number;
  resolve(args: Expr[]): Expr;
}

const FORMS = new Map<string, Form>([
  ['and', { least: 0, resolve: (args) => and(args.map(asCondition)) }],
  ['or', { least: 0, resolve: (args) => or(args.map(asCondition)) }],
  ['not', { least: 1, most: 1, resolve: ([arg]) => not(asCondition(arg)) }],
  ['is_null', { least: 1, most: 1, resolve: ([arg]) => isNull(typed(arg)) }],
  ['not_distinct', { least: 2, most: 2, resolve: ([left, right]) => notDistinct(left, right) }],
  ['in', { least: 1, resolve: (args) => (args.length > 1 ? call('in', comparable(args), BOOLEAN) : FALSE) }],
  ['case', { least: 2, resolve: resolveCase }],
  ['coalesce', { least: 1, resolve: resolveCoalesce }],
]);

export function resolveNamed(name: string, args: Expr[], binding: Binding): Expr {
  if (isAggregate(name) || isWindowFunction(name)) {
    raise('42803', `${name} belongs among the calls of ${isAggregate(name) ? 'an aggregate or ' : ''}a window node`);
  }
  const form = FORMS.get(name);
  if (!form) return resolveScalar(name, args, binding);
  return args.length < form.least || args.length > (form.most ?? Infinity)
    ? noSuchCall(name, args)
    : form.resolve(args);
}

export function asCondition(expr: Expr): Expr {
  if (expr.type.kind === 'boolean' || expr.type.kind === 'unknown') return castTo(expr, BOOLEAN, 'implicit');
  return raise('42804', `a condition must be of type BOOLEAN, not ${typeName(expr.type)}`);
}

/** when, then, when, then, …, and perhaps an else. */
function resolveCase(given: Expr[]): Expr {
  const args = given.length % 2 === 0 ? [...given, literal(null, UNKNOWN)] : given;
  const isResult = (at: number): boolean => at % 2 === 1 || at === args.length - 1;
  const { type, values } = unify(
    args.filter((_, at) => isResult(at)),
    'CASE',
  );
  return call(
    'case',
    args.map((arg, at) => (isResult(at) ? values[at >> 1] : asCondition(arg))),
    type,
  );
}

function resolveCoalesce(args: Expr[]): Expr {
  const { type, values } = unify(args, 'COALESCE');
  return values.length === 1 ? values[0] : call('coalesce', values, type);
}
