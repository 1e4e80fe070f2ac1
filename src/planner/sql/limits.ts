import { QueryError } from '../../data/errors.js';

/** Each lies well above real use, and well below what would exhaust the stack or stall the planner. */
export const LIMITS = {
  sqlBytes: 8 * 1024 * 1024,
  /** Queries within queries: subqueries, derived tables, CTEs and views. */
  queryDepth: 200,
  expressionDepth: 1000,
  /** In one FROM clause. */
  joinedTables: 100,
  /** In one statement, once its views are expanded. */
  queryBlocks: 20_000,
  groupingSets: 4096,
  /** In one select list, once its stars are expanded. */
  outputColumns: 16_384,
} as const;

export function tooComplex(what: string, limit: number, code = '54001'): QueryError {
  return new QueryError(code, `the statement is too complex: it has more than ${limit} ${what}`);
}
