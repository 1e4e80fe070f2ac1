/** Calls as error messages show them. */

import { raise } from '../../data/failures.js';
import { typeName } from '../../data/types.js';
import type { Expr } from '../expr.js';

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
