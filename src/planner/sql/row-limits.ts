/** LIMIT, OFFSET and FETCH. */

import type { Node, SelectStmt } from 'libpg-query';
import { BIGINT, isNumeric, typeName } from '../../data/types.js';
import { ZERO } from '../../plan/aggregate-calls.js';
import { filter, ONE_ROW } from '../../plan/build.js';
import { and, coalesce, compare, type Expr, literal, newColumn, TRUE } from '../../plan/expr.js';
import type { Limit, Plan, SortKey } from '../../plan/nodes.js';
import { castTo } from '../../plan/typing/coerce.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { bindExpr } from './bind.js';
import type { Block } from './block.js';
import { at, fail } from './errors.js';
import { constantValue, isConstant } from './evaluation.js';
import { lateralJoin, numberRows, sort } from './shapes.js';
import { locationOf } from './syntax.js';

const NONE = literal(null, BIGINT);

export function hasRowLimit({ limitCount, limitOffset }: SelectStmt): boolean {
  return limitCount !== undefined || limitOffset !== undefined;
}

export function sortAndLimit(input: Plan, keys: readonly SortKey[], statement: SelectStmt, block: Block): Plan {
  if (!hasRowLimit(statement)) return sort(input, keys);
  block.clause = 'OFFSET';
  const offset = bindRowCount(statement.limitOffset, block, 'OFFSET');
  block.clause = 'LIMIT';
  const count = bindRowCount(statement.limitCount, block, 'LIMIT');
  const limit: Limit =
    statement.limitOption === 'LIMIT_OPTION_WITH_TIES'
      ? { kind: 'limit', input: sort(leadingWithTies(input, keys, count, offset), keys), count: NONE, offset }
      : { kind: 'limit', input: sort(input, keys), count, offset };
  const subqueries = block.binding.deferred.attach(ONE_ROW, [count, offset]);
  return subqueries === ONE_ROW ? limit : sort(lateralJoin('inner', subqueries, limit), keys);
}

function bindRowCount(node: Node | undefined, block: Block, clause: 'LIMIT' | 'OFFSET'): Expr {
  if (!node) return NONE;
  return at(locationOf(node), () => {
    const count = asRowCount(bindExpr(node, block), clause);
    block.refuseOwnColumns(count, clause);
    if (!isConstant(count)) return count;
    const value = constantValue(count);
    if (Number(value) < 0) fail(clause === 'LIMIT' ? '2201W' : '2201X', `${clause} must not be negative`);
    return literal(value, BIGINT);
  });
}

export function asRowCount(expr: Expr, construct: string): Expr {
  if (!isNumeric(expr.type) && expr.type.kind !== 'unknown') {
    fail('42804', `argument of ${construct} must be type BIGINT, not ${typeName(expr.type)}`);
  }
  return castTo(expr, BIGINT, 'assignment');
}

/** The rows up to the last that the count admits, and its peers: just those whose rank is within the count. */
function leadingWithTies(input: Plan, keys: readonly SortKey[], count: Expr, offset: Expr): Plan {
  if (count.kind === 'literal' && count.value === null) {
    fail('2201W', 'row count cannot be null in FETCH FIRST … WITH TIES');
  }
  const rank = newColumn('rank', BIGINT);
  const end = resolveCall('+', [count, coalesce(offset, ZERO)]);
  const isWithin = and([compare('>', count, ZERO), compare('<=', rank, end)]);
  return filter(numberRows(input, rank, [], keys, 'rank'), coalesce(isWithin, TRUE));
}
