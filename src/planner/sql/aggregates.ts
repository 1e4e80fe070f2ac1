/** Calls of aggregates and of `grouping`. Each belongs to the innermost block whose columns it reads. */

import type { FuncCall, GroupingFunc, Node } from 'libpg-query';
import { INTEGER, isFloat, type SqlType, TEXT } from '../../data/types.js';
import { type Column, type Expr, literal, newColumn } from '../../plan/expr.js';
import type { AggregateCall } from '../../plan/nodes.js';
import { isOrderedSet, resolveAggregate } from '../../plan/typing/aggregates.js';
import { castTo } from '../../plan/typing/coerce.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { bindAll, bindCondition } from './bind.js';
import type { Block, Clause } from './block.js';
import { fail } from './errors.js';
import { asSortKey, bindSortValues } from './ordering.js';
import { keyOf } from './shapes.js';
import { fieldsOfRow } from './syntax.js';

const CLAUSES_WITH_AGGREGATES: readonly Clause[] = [
  'SELECT',
  'HAVING',
  'ORDER BY',
  'DISTINCT ON',
  'window definitions',
];
const MOST_GROUPING_ARGUMENTS = 31;

export function bindAggregate(name: string, written: FuncCall, block: Block): Expr {
  checkAggregateForm(name, written);
  const referencesBefore = block.references.length;
  const given = name === 'count' ? bindCounted(written.args, block) : bindAll(written.args, block);
  const order = bindSortValues(written.agg_order, block);
  const filter = written.agg_filter && bindCondition(written.agg_filter, block, 'FILTER');
  if (!written.agg_within_group) block.references.length = referencesBefore;

  const distinct = written.agg_distinct;
  if (distinct && order.some(({ expr }) => !given.some((arg) => block.identity(arg) === block.identity(expr)))) {
    fail('42P10', 'in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list');
  }
  if (written.agg_within_group && order.length > 1) fail('42883', `function ${name} takes one ordering column`);
  const values = written.agg_within_group ? [...order.map(({ expr }) => expr), ...given] : given;
  const { type, ...resolved } = resolveAggregate(name, distinct && name === 'count' ? values.map(keyOf) : values);
  const call = {
    name: resolved.name,
    args: resolved.args,
    ...(distinct && { distinct }),
    ...(filter && { filter }),
    ...(order.length > 0 && { orderBy: order.map(asSortKey) }),
  };
  const owner = ownerOf([...operandsOf(call), ...(filter ? [filter] : [])], block, 'aggregate functions');
  if (written.agg_within_group) owner.directArguments.push(...given);
  return addAggregate(call, type, owner, block);
}

/** `count(DISTINCT (a, b))` counts rows, which are never NULL: each becomes a text that only its equals share. */
function bindCounted(args: readonly Node[] = [], block: Block): Expr[] {
  if (args.length !== 1 || !('RowExpr' in args[0])) return bindAll(args, block);
  const parts = bindAll(fieldsOfRow(args[0]), block).flatMap((field) => {
    const withoutNegativeZero = isFloat(field.type) ? resolveCall('+', [field, literal(0, field.type)]) : field;
    const text = castTo(keyOf(withoutNegativeZero), TEXT, 'explicit');
    return [resolveCall('length', [text]), literal(':', TEXT), text];
  });
  return [resolveCall('concat', [literal('', TEXT), ...parts])];
}

/** Returns the column of the call, which is written in `block` and computed by `owner`. */
export function addAggregate(call: Omit<AggregateCall, 'column'>, type: SqlType, owner: Block, block: Block): Column {
  const { name, args, distinct, filter, orderBy = [] } = call;
  const identity = `${name} ${distinct} ${block.identities(args, orderBy, filter ? [filter] : [])}`;
  const known = owner.aggregates.get(identity) ?? { column: newColumn(name, type), ...call };
  owner.aggregates.set(identity, known);
  return known.column;
}

export function checkAggregateForm(name: string, { agg_within_group = false, agg_star, args }: FuncCall): void {
  if (agg_within_group !== isOrderedSet(name)) {
    fail('42809', `aggregate ${name} ${agg_within_group ? 'cannot have' : 'requires'} WITHIN GROUP`);
  }
  if (name === 'count' && !agg_star && !args) fail('42809', 'count(*) must be used to count rows');
}

export function refuseAggregateOptions(name: string, written: FuncCall): void {
  const option = aggregateOption(written);
  if (option) fail('42809', `${option} specified, but ${name} is not an aggregate function`);
}

function aggregateOption(written: FuncCall): string | undefined {
  if (written.agg_star) return '*';
  if (written.agg_distinct) return 'DISTINCT';
  if (written.agg_order) return written.agg_within_group ? 'WITHIN GROUP' : 'ORDER BY';
  return written.agg_filter && 'FILTER';
}

export function operandsOf({ args, orderBy = [] }: Pick<AggregateCall, 'args' | 'orderBy'>): Expr[] {
  return [...args, ...orderBy.map(({ expr }) => expr)];
}

export function bindGrouping(written: GroupingFunc, block: Block): Expr {
  const args = bindAll(written.args, block);
  if (args.length > MOST_GROUPING_ARGUMENTS) {
    fail('54023', `GROUPING takes at most ${MOST_GROUPING_ARGUMENTS} arguments`);
  }
  const owner = ownerOf(args, block, 'grouping operations');
  const identity = block.identities(args);
  const known = owner.groupings.get(identity) ?? {
    column: newColumn('grouping', INTEGER),
    args,
    location: written.location,
  };
  owner.groupings.set(identity, known);
  return known.column;
}

export function ownerOf(operands: readonly Expr[], block: Block, what: string): Block {
  const { deferred } = block.binding;
  const read = [...deferred.columnsRead(operands).keys()];
  if (read.some((id) => block.isWindowResult(id))) {
    fail('42803', 'aggregate function calls cannot contain window function calls');
  }
  if (read.some((id) => deferred.get(id)?.node.kind === 'expand')) {
    fail('0A000', 'aggregate function calls cannot contain set-returning function calls');
  }
  let owner = block;
  for (let level: Block | undefined = block; level; level = level.outer) {
    const candidate = level;
    if (read.some((id) => candidate.isAggregateResult(id))) fail('42803', 'aggregate function calls cannot be nested');
    if (read.some((id) => candidate.named.has(id))) {
      owner = candidate;
      break;
    }
  }
  if (!CLAUSES_WITH_AGGREGATES.includes(owner.clause)) fail('42803', `${what} are not allowed in ${owner.clause}`);
  return owner;
}
