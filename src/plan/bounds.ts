/** Comparisons of a column with a constant, whichever way round they are written. */
import type { Value } from '../data/types.js';
import type { Column, Comparison, Expr } from './expr.js';

export const MIRRORED: Readonly<Record<Comparison, Comparison>> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

export const NEGATED: Readonly<Record<Comparison, Comparison>> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

export function isComparison(name: string): name is Comparison {
  return Object.hasOwn(MIRRORED, name);
}

export interface Oriented {
  readonly subject: Expr;
  readonly operator: Comparison;
  readonly other: Expr;
}

/** The comparison, turned so that the operand that `isSubject` accepts comes first. */
export function orient(expr: Expr, isSubject: (operand: Expr, other: Expr) => boolean): Oriented | undefined {
  if (expr.kind !== 'call' || !isComparison(expr.name)) return undefined;
  const [a, b] = expr.args;
  if (isSubject(a, b)) return { subject: a, operator: expr.name, other: b };
  return isSubject(b, a) ? { subject: b, operator: MIRRORED[expr.name], other: a } : undefined;
}

export interface Bound {
  readonly column: Column;
  readonly operator: Comparison;
  readonly value: Exclude<Value, null>;
}

export function asBound(expr: Expr): Bound | undefined {
  const found = orient(expr, (operand, other) => operand.kind === 'column' && other.kind === 'literal');
  if (found?.subject.kind !== 'column' || found.other.kind !== 'literal' || found.other.value === null)
    return undefined;
  return { column: found.subject, operator: found.operator, value: found.other.value };
}
