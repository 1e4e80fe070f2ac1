import { QueryError } from '../data/errors.js';
import { evaluateConstant } from './evaluate.js';
import type { Limit } from './nodes.js';

export function hasConstantLimits({ count, offset }: Limit): boolean {
  return count.kind === 'literal' && offset.kind === 'literal';
}

/** The bounds of a Limit that reads no outer column. */
export function limitsOf(plan: Limit): { count: number; offset: number } {
  const count = Number(evaluateConstant(plan.count) ?? Infinity);
  const offset = Number(evaluateConstant(plan.offset) ?? 0);
  if (count < 0) throw new QueryError('2201W', 'LIMIT must not be negative');
  if (offset < 0) throw new QueryError('2201X', 'OFFSET must not be negative');
  return { count, offset };
}
