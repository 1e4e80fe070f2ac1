import type { SelectStmt } from 'libpg-query';
import type { BoundQuery } from './binding.js';
import type { QueryBinder, Surroundings } from './block.js';
import { bindWith } from './ctes.js';
import { unsupported } from './errors.js';
import { LIMITS, tooComplex } from './limits.js';
import { bindSelect, orderResult } from './select.js';
import { bindSetOperation, isSetOperation } from './set-operations.js';
import { bindValues } from './values.js';

export function bindAnyQuery(
  statement: SelectStmt,
  around: Surroundings,
  bindOperation = bindSetOperation,
): BoundQuery {
  const { binding } = around;
  if (statement.intoClause) unsupported('SELECT INTO', statement.intoClause.rel?.location);
  if (++binding.queryDepth > LIMITS.queryDepth) throw tooComplex('levels of nested queries', LIMITS.queryDepth);
  const query = bindBody(statement, bindWith(statement.withClause, around), bindOperation);
  binding.queryDepth--;
  return query;
}

function bindBody(statement: SelectStmt, around: Surroundings, bindOperation: QueryBinder): BoundQuery {
  if (statement.valuesLists) return orderResult(bindValues(statement.valuesLists, around), statement, around);
  if (isSetOperation(statement)) return orderResult(bindOperation(statement, around), statement, around);
  return bindSelect(statement, around);
}
