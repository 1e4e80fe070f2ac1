/** Evaluates constant expressions here and in PostgreSQL, and lists those on which the two differ. */
import { PGlite } from '@electric-sql/pglite';
import { afterAll, beforeAll } from 'vitest';
import { QueryError } from '../../src/data/errors.js';
import { formatValue } from '../../src/data/text-forms.js';
import { isInexactDecimal, type SqlType } from '../../src/data/types.js';
import { implementSetReturning } from '../../src/functions/implement.js';
import { evaluateConstant } from '../../src/plan/evaluate.js';
import type { Expr } from '../../src/plan/expr.js';
import { Catalog } from '../../src/planner/sql/catalog.js';
import { bindSql } from '../../src/planner/sql/statements.js';

export interface Outcome {
  readonly error?: string;
  readonly type?: string;
  /** One value, or all those of a set-returning function. */
  readonly values?: (string | null)[];
}

const POSTGRES_NAMES = { decimal: 'numeric', double: 'double precision', timestamp: 'timestamp without time zone' };

function postgresName(type: SqlType): string {
  return isInexactDecimal(type) ? 'inexact' : (POSTGRES_NAMES[type.kind as 'double'] ?? type.kind);
}

export async function bound(expression: string): Promise<Expr> {
  const { plan } = await bindSql(`SELECT ${expression}`, [], new Catalog());
  if (plan.kind === 'project') return plan.definitions[0].expr;
  if (plan.kind === 'expand') return plan.call;
  throw new Error(`${expression} has a plan of kind ${plan.kind}`);
}

function valuesOf(expr: Expr) {
  if (expr.kind !== 'call' || !/^generate_series$|_to_table$/.test(expr.name)) return [evaluateConstant(expr)];
  const generate = implementSetReturning({ ...expr, argTypes: expr.args.map((arg) => arg.type) });
  return [...generate(...expr.args.map(evaluateConstant))];
}

export async function outcomeOf(expression: string): Promise<Outcome> {
  try {
    const expr = await bound(expression);
    const values = valuesOf(expr).map((value) => (value === null ? null : formatValue(value, expr.type)));
    return { type: postgresName(expr.type), values };
  } catch (error) {
    if (error instanceof QueryError) return { error: error.code };
    throw error;
  }
}

const OUTCOME_FUNCTION = `
  CREATE FUNCTION outcome(expression text) RETURNS json LANGUAGE plpgsql AS $$
  DECLARE result json;
  BEGIN
    EXECUTE format(
      'SELECT json_build_object(''type'', min(pg_typeof(v)::text), ''values'', coalesce(json_agg(v::text), ''[]''))
       FROM (SELECT %s AS v OFFSET 0) t', expression) INTO result;
    RETURN result;
  EXCEPTION WHEN OTHERS THEN
    RETURN json_build_object('error', SQLSTATE);
  END $$`;

function sameValue(ours: string | null, theirs: string | null, type: string | undefined): boolean {
  if (ours === theirs || ours === null || theirs === null) return ours === theirs;
  const trimmed = (number: string) => (number.includes('.') ? number.replace(/\.?0*$/, '') : number);
  if (type === 'numeric') return trimmed(ours) === trimmed(theirs);
  if (type === 'real') return Math.fround(Number(ours)) === Math.fround(Number(theirs));
  const isApproximate = type === 'inexact' || type === 'double precision';
  return isApproximate && Math.abs(Number(ours) - Number(theirs)) <= 1e-14 * Math.abs(Number(theirs));
}

function agree(ours: Outcome, theirs: Outcome): boolean {
  if (!ours.values || !theirs.values) return ours.error === theirs.error;
  const sameType = !theirs.type || theirs.type === (ours.type === 'inexact' ? 'numeric' : ours.type);
  const { values } = theirs;
  return (
    sameType && ours.values.length === values.length && ours.values.every((v, i) => sameValue(v, values[i], ours.type))
  );
}

/** `tolerate` excuses a difference. */
export function usePostgres() {
  let postgres: PGlite;
  beforeAll(async () => {
    postgres = new PGlite();
    await postgres.exec(OUTCOME_FUNCTION);
  });
  afterAll(() => postgres.close());

  return async (expressions: string[], tolerate = (_ours: Outcome, _theirs: Outcome) => false) => {
    const sql = 'SELECT outcome(e) FROM json_array_elements_text($1) e';
    const { rows } = await postgres.query<{ outcome: Outcome }>(sql, [expressions]);
    const differences: string[] = [];
    for (const [i, expression] of expressions.entries()) {
      const [ours, theirs] = [await outcomeOf(expression), rows[i].outcome];
      if (agree(ours, theirs) || tolerate(ours, theirs)) continue;
      differences.push(`${expression} gives ${JSON.stringify(ours)}, not ${JSON.stringify(theirs)}`);
    }
    return differences;
  };
}
