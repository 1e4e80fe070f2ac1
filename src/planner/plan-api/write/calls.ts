/** The calls of aggregate and window nodes. */

import type { AggregateCall, Frame, FrameBound, SortKey, WindowCall } from '../../../plan/nodes.js';
import { isAggregate, isOrderedSet, resolveAggregate } from '../../../plan/typing/aggregates.js';
import { resolveWindowFunction } from '../../../plan/typing/windows.js';
import { DEFAULT_FRAME } from '../../sql/shapes.js';
import type * as format from '../format.js';
import type { ExpressionWriter } from './expressions.js';

export function writeOrder(keys: readonly SortKey[], writer: ExpressionWriter): format.Order[] {
  return keys.map(({ expr, descending, nullsFirst }) => ({
    value: writer.write(expr),
    ...(descending && { descending }),
    ...(nullsFirst !== descending && { nullsFirst }),
  }));
}

function writeCommon({ name, args, filter }: AggregateCall | WindowCall, writer: ExpressionWriter) {
  const resolve = isAggregate(name) ? resolveAggregate : resolveWindowFunction;
  const written = writer.writeArguments(args, (loose) => resolve(name, loose));
  return {
    call: name,
    args: isOrderedSet(name) ? written.slice(1) : written,
    ...(filter && { filter: writer.write(filter) }),
  };
}

export function writeAggregateCall(call: AggregateCall, writer: ExpressionWriter): Omit<format.AggregateCall, 'name'> {
  const { distinct, orderBy } = call;
  return {
    ...writeCommon(call, writer),
    ...(distinct && { distinct }),
    ...(orderBy && { orderBy: writeOrder(orderBy, writer) }),
  };
}

export function writeWindowCall(call: WindowCall, writer: ExpressionWriter): Omit<format.WindowCall, 'name'> {
  const { unit, start, end, exclude } = call.frame;
  const edge = (bound: FrameBound): format.FrameEdge => {
    if (!('offset' in bound)) return bound.kind;
    const offset = writer.write(writer.bare(bound.offset));
    return bound.kind === 'preceding' ? { preceding: offset } : { following: offset };
  };
  const frame = { unit, start: edge(start), end: edge(end), ...(exclude !== 'none' && { exclude }) };
  return { ...writeCommon(call, writer), ...(!isDefault(call.frame) && { frame }) };
}

function isDefault({ unit, start, end, exclude }: Frame): boolean {
  const usual = DEFAULT_FRAME;
  return (
    unit === usual.unit && start.kind === usual.start.kind && end.kind === usual.end.kind && exclude === usual.exclude
  );
}
