/** Splits each average into a sum and a count, and computes an aggregate that is written twice only once. */
import { resolveAggregate } from '../expressions/aggregates/index.js';
import { castTo } from '../expressions/coerce.js';
import { resolveCall } from '../expressions/resolve.js';
import { decimal, isExactNumber, isInteger } from '../expressions/types.js';
import { readsOfCall } from '../plan/aggregate-calls.js';
import { project } from '../plan/build.js';
import { isVolatile } from '../plan/effects.js';
import { type Column, type Expr, fingerprint, newColumn } from '../plan/expr.js';
import type { Aggregate, AggregateCall, Definition, Plan } from '../plan/nodes.js';
import { transformUp } from '../plan/traverse.js';

const COUNT_DIGITS = 19;

export function tidyAggregates(root: Plan): Plan {
  return transformUp(root, (node) => (node.kind === 'aggregate' && !node.doomed ? tidyAggregate(node) : node));
}

export function tidyAggregate(plan: Aggregate): Plan {
  const calls = new Map<unknown, AggregateCall>();
  const definitions: Definition[] = [];
  const include = (call: AggregateCall): Column => {
    const shape = [
      call.name,
      call.distinct ?? false,
      call.args.length,
      call.filter !== undefined,
      call.orderBy?.map((key) => [key.descending, key.nullsFirst]),
    ];
    const key = readsOfCall(call).some(isVolatile)
      ? call
      : `${shape}:${readsOfCall(call).map(fingerprint)}:${call.column.type.kind}`;
    if (!calls.has(key)) calls.set(key, call);
    return (calls.get(key) as AggregateCall).column;
  };
  for (const call of plan.aggregates) {
    const expr = isSplittable(call) ? quotient(call, include) : include(call);
    if (expr !== call.column) definitions.push({ column: call.column, expr });
  }
  return definitions.length === 0 ? plan : project({ ...plan, aggregates: [...calls.values()] }, definitions);
}

function isSplittable({ name, args: [value] }: AggregateCall): boolean {
  return name === 'avg' && (isExactNumber(value.type) || value.type.kind === 'double') && !isVolatile(value);
}

function quotient(average: AggregateCall, include: (call: AggregateCall) => Column): Expr {
  const [sum, count] = ['sum', 'count'].map((name) => {
    const { args, type } = resolveAggregate(name, average.args);
    return include({ ...average, column: newColumn(name, type), name, args, orderBy: undefined });
  });
  const dividend = isInteger(sum.type) ? castTo(sum, decimal(COUNT_DIGITS, 0), 'implicit') : sum;
  return { ...resolveCall('/', [dividend, count]), type: average.column.type };
}
