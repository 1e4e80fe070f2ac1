/** What limits the moving of an expression: errors, volatility and its behaviour on NULL. */
import { implement } from '../functions/implement.js';
import { type Call, type ColumnSet, type Expr, isCall } from './expr.js';
import type { Plan } from './nodes.js';
import { childrenOf, expressionsOf, perNode } from './traverse.js';

const STRICT_FORMS = new Set(['not', '=', '<>', '<', '<=', '>', '>=']);
const OTHER_FORMS = new Set(['and', 'or', 'is_null', 'not_distinct', 'in', 'case', 'coalesce']);

interface Effects {
  readonly strict: boolean;
  /** It may give NULL for arguments that are not. */
  readonly nullable: boolean;
  readonly canFail: boolean;
  readonly volatile: boolean;
}

function effectsOf({ name, args, type }: Call): Effects {
  if (name === 'row_id') return { strict: false, nullable: false, canFail: false, volatile: true };
  if (STRICT_FORMS.has(name) || OTHER_FORMS.has(name)) {
    return { strict: STRICT_FORMS.has(name), nullable: false, canFail: false, volatile: false };
  }
  return implement({ name, argTypes: args.map((arg) => arg.type), type });
}

function anyCall(effect: 'canFail' | 'volatile'): (expr: Expr) => boolean {
  const known = new WeakMap<Expr, boolean>();
  const test = (expr: Expr): boolean => {
    if (expr.kind !== 'call') return false;
    if (!known.has(expr)) known.set(expr, effectsOf(expr)[effect] || expr.args.some(test));
    return known.get(expr) as boolean;
  };
  return test;
}

export const canFail: (expr: Expr) => boolean = anyCall('canFail');
export const isVolatile: (expr: Expr) => boolean = anyCall('volatile');

/** Running the plan can raise an error in the data. */
export const mayFail: (plan: Plan) => boolean = perNode(
  (plan) =>
    ('type' in plan && plan.type === 'single') || expressionsOf(plan).some(canFail) || childrenOf(plan).some(mayFail),
);

/** The expression is NULL whenever all of `columns` are. */
export function isNullWhenNull(expr: Expr, columns: ColumnSet): boolean {
  if (expr.kind === 'column') return columns.has(expr.id);
  if (expr.kind === 'literal') return expr.value === null;
  const isNull = (arg: Expr): boolean => isNullWhenNull(arg, columns);
  if (expr.name === 'in') return isNull(expr.args[0]);
  if (expr.name === 'and' || expr.name === 'or' || expr.name === 'coalesce') return expr.args.every(isNull);
  return effectsOf(expr).strict && expr.args.some(isNull);
}

/** The predicate is not TRUE whenever all of `columns` are NULL. */
export function rejectsNulls(predicate: Expr, columns: ColumnSet): boolean {
  if (isCall(predicate, 'and')) return predicate.args.some((arg) => rejectsNulls(arg, columns));
  if (isCall(predicate, 'or')) return predicate.args.every((arg) => rejectsNulls(arg, columns));
  if (isCall(predicate, 'not') && isCall(predicate.args[0], 'is_null')) {
    return isNullWhenNull(predicate.args[0].args[0], columns);
  }
  return isNullWhenNull(predicate, columns);
}

export function canBeNull(expr: Expr, notNull: ColumnSet): boolean {
  if (expr.kind === 'column') return !notNull.has(expr.id);
  if (expr.kind === 'literal') return expr.value === null;
  const { name, args } = expr;
  const mayBeNull = (arg: Expr): boolean => canBeNull(arg, notNull);
  if (name === 'is_null' || name === 'not_distinct') return false;
  if (name === 'coalesce') return args.every(mayBeNull);
  if (name === 'case') return args.some((arg, at) => (at % 2 === 1 || at === args.length - 1) && mayBeNull(arg));
  return effectsOf(expr).nullable || args.some(mayBeNull);
}
