/** Calls as error messages show them. */
import type { Expr } from '../plan/expr.js';
import { raise } from './failures.js';
import { typeName } from './types.js';

export function isOperator(name: string): boolean {
  return /^[-+*/<>=~!@#%^&|`?]+$/.test(name);
}

export function writtenCall(name: string, args: readonly Expr[]): string {
  const types = args.map(({ type }) => typeName(type));
  return isOperator(name) ? types.toSpliced(-1, 0, name).join(' ') : `${name}(${types.join(', ')})`;
}

export function noSuchCall(name: string, args: readonly Expr[]): never {
  const written = writtenCall(name, args);
  raise('42883', isOperator(name) ? `operator does not exist: ${written}` : `function ${written} does not exist`);
}
