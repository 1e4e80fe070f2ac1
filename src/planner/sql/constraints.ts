/** What a table asks of new rows. The plan of an INSERT computes the evidence, which is judged here. */

import { QueryError } from '../../data/errors.js';
import { INTEGER, TEXT, typeName, type Value } from '../../data/types.js';
import { type Column, type Expr, isNull, literal, not } from '../../plan/expr.js';
import { castTo } from '../../plan/typing/coerce.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { bindCondition, bindExpr } from './bind.js';
import type { Binding } from './binding.js';
import { Block } from './block.js';
import type { ColumnDefinition, TableDefinition, UniqueKey } from './catalog.js';
import { fail } from './errors.js';
import { topLevel } from './grammar.js';
import { namespaceOf } from './names.js';

/** A row for which `test` is FALSE is refused. */
export interface Requirement {
  readonly test: Expr;
  readonly code: string;
  readonly message: string;
}

export function assigned(value: Expr, { name, type }: ColumnDefinition): Expr {
  try {
    // A copy, because a literal cast to the very type of a bare NUMERIC would keep its own scale.
    return castTo(value, { ...type }, 'assignment');
  } catch (error) {
    if (!(error instanceof QueryError) || !error.code.startsWith('42')) throw error;
    return fail(
      '42804',
      `column "${name}" is of type ${typeName(type)} but expression is of type ${typeName(value.type)}`,
    );
  }
}

export function bindDefault(column: ColumnDefinition, binding: Binding): Expr {
  if (!column.default) return literal(null, column.type);
  const block = new Block(topLevel(binding));
  block.clause = 'DEFAULT expressions';
  return assigned(bindExpr(column.default, block), column);
}

export function bindChecks(
  table: string,
  definition: TableDefinition,
  row: readonly Column[],
  binding: Binding,
): Requirement[] {
  const block = new Block(topLevel(binding));
  block.clause = 'check constraints';
  block.names = namespaceOf(
    table,
    definition.columns.map(({ name }, i) => ({ name, expr: row[i] })),
  );
  return definition.checks.map(({ name, condition }) => ({
    test: bindCondition(condition, block, 'CHECK'),
    code: '23514',
    message: `new row for relation "${table}" violates check constraint "${name}"`,
  }));
}

export function columnRequirements(
  table: string,
  { name, notNull, maxLength }: ColumnDefinition,
  value: Expr,
): Requirement[] {
  const requirements: Requirement[] = [];
  if (maxLength !== undefined) {
    const length = resolveCall('length', [resolveCall('rtrim', [value, literal(' ', TEXT)])]);
    const test = resolveCall('<=', [length, literal(maxLength, INTEGER)]);
    requirements.push({
      test,
      code: '22001',
      message: `value too long for column "${name}" of ${maxLength} characters`,
    });
  }
  if (notNull) {
    const message = `null value in column "${name}" of relation "${table}" violates not-null constraint`;
    requirements.push({ test: not(isNull(value)), code: '23502', message });
  }
  return requirements;
}

/** The values that each key has in its table. A table with keys begins empty, so all have passed through here. */
const takenValues = new WeakMap<UniqueKey, Set<string>>();

/** Notes the key values of new rows: all of them, or none if one is taken. */
export function claimKeys(keys: readonly UniqueKey[], valuesOf: (key: UniqueKey) => Iterable<Value[]>): void {
  const claims = keys.map((key) => {
    const taken = takenValues.get(key) ?? new Set<string>();
    takenValues.set(key, taken);
    const fresh = new Set<string>();
    for (const values of valuesOf(key)) {
      if (key.nullsDistinct && values.includes(null)) continue;
      const text = JSON.stringify(values.map((value) => (value === null ? null : String(value))));
      if (taken.has(text) || fresh.has(text))
        fail('23505', `duplicate key value violates unique constraint "${key.name}"`);
      fresh.add(text);
    }
    return { taken, fresh };
  });
  for (const { taken, fresh } of claims) for (const text of fresh) taken.add(text);
}
