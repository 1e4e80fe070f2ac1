/** One SELECT: its clauses are bound first, and then become plan nodes in the order in which SQL evaluates them. */

import type { SelectStmt } from 'libpg-query';
import { type Expr, TRUE } from '../../plan/expr.js';
import type { Plan } from '../../plan/nodes.js';
import { bindCondition } from './bind.js';
import type { BoundQuery, Output } from './binding.js';
import type { Surroundings } from './block.js';
import { Block } from './block.js';
import { filterWithSubqueries } from './deferred.js';
import { fail } from './errors.js';
import { bindFrom } from './from.js';
import { bindGroupBy } from './group-by.js';
import { Grouping } from './grouping.js';
import { namespaceOf, valuesOf } from './names.js';
import { bindOrdering, type Ordering, removeDuplicates, sortKeysOf } from './ordering.js';
import { hasRowLimit, sortAndLimit } from './row-limits.js';
import { isSetOperation } from './set-operations.js';
import { isUntyped, withOwnColumns } from './shapes.js';
import { bindTargets, type Target, TargetList } from './targets.js';
import { declareWindows, placeWindows } from './windows.js';

export function bindSelect(statement: SelectStmt, around: Surroundings): BoundQuery {
  const block = new Block(around);
  const { deferred } = block.binding;
  const source = bindFrom(statement.fromClause ?? [], block);
  block.names = source.names;
  declareWindows(statement.windowClause, block);

  const targets = bindTargets(statement.targetList, block);
  let plan = filterWithSubqueries(source.plan, bindPredicate('WHERE', statement, block), deferred);
  const having = bindPredicate('HAVING', statement, block);
  const ordering = bindOrdering(statement, targets);
  const groupBy = bindGroupBy(statement, targets);

  if (block.readsWorkTable && block.aggregates.size > 0) {
    fail('42P19', "aggregate functions are not allowed in a recursive query's recursive term");
  }
  if (statement.groupClause || statement.havingClause || block.aggregates.size + block.groupings.size > 0) {
    const grouping = new Grouping(plan, groupBy, block);
    targets.rewrite((expr, position) => grouping.ofTarget(expr, position));
    const condition = grouping.of(having);
    grouping.rewriteWindows();
    plan = filterWithSubqueries(grouping.plan(), condition, deferred);
  }
  return finish(placeWindows(plan, block), targets, ordering, statement);
}

/** The ORDER BY and LIMIT of a set operation or of VALUES. */
export function orderResult(query: BoundQuery, statement: SelectStmt, around: Surroundings): BoundQuery {
  if (!statement.sortClause && !hasRowLimit(statement)) return query;
  const block = new Block(around);
  block.names = namespaceOf(undefined, valuesOf(query.outputs));
  const targets = new TargetList(block.names.columns, block);
  const ordering = bindOrdering(statement, targets);
  if (isSetOperation(statement) && targets.all.length > targets.shown) {
    fail('0A000', 'the ORDER BY of a UNION, INTERSECT or EXCEPT takes only result columns, not expressions');
  }
  if (block.aggregates.size + block.groupings.size > 0) fail('42803', 'aggregate functions are not allowed in VALUES');
  return finish(placeWindows(query.plan, block), targets, ordering, statement);
}

function bindPredicate(clause: 'WHERE' | 'HAVING', statement: SelectStmt, block: Block): Expr {
  const node = clause === 'WHERE' ? statement.whereClause : statement.havingClause;
  block.clause = clause;
  return node ? bindCondition(node, block, clause) : TRUE;
}

function finish(input: Plan, targets: TargetList, ordering: Ordering, statement: SelectStmt): BoundQuery {
  const { all, shown, block } = targets;
  const exprs = all.map(({ expr }) => expr);
  const computed = withOwnColumns(block.binding.deferred.attach(input, exprs), all);
  const { plan, columns } = removeDuplicates(computed, ordering);
  const isCompared = (position: number): boolean =>
    ordering.distinct !== undefined || ordering.sortBy.some((item) => item.position === position);
  const outputOf = ({ name, expr }: Target, position: number): Output => {
    const column = columns[position];
    return isUntyped(expr) && !isCompared(position) ? { name, column, untyped: expr } : { name, column };
  };
  return {
    plan: sortAndLimit(plan, sortKeysOf(ordering.sortBy, columns), statement, block),
    outputs: all.slice(0, shown).map(outputOf),
  };
}
