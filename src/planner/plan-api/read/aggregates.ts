/** The nodes whose calls see many rows: aggregate and window. */

import { notSupported, raise } from '../../../data/failures.js';
import { scalarAggregate } from '../../../plan/build.js';
import { type Expr, fingerprint, newColumn } from '../../../plan/expr.js';
import type { AggregateCall, Frame, FrameBound, Plan, SortKey, Window } from '../../../plan/nodes.js';
import { isOrderedSet, resolveAggregate } from '../../../plan/typing/aggregates.js';
import { isWindowFunction, resolveWindowFunction } from '../../../plan/typing/windows.js';
import { measuredAlong } from '../../sql/frames.js';
import { asSortKey } from '../../sql/ordering.js';
import { asRowCount } from '../../sql/row-limits.js';
import { DEFAULT_FRAME, groupRows, keyOf, shownAs, typed, withOwnColumns } from '../../sql/shapes.js';
import type * as format from '../format.js';
import { readAll, readCondition, readExpr, readOrder, readSelection } from './expressions.js';
import { type Reader, readInput } from './place.js';
import type { Scope } from './scope.js';

export const readAggregate: Reader<'aggregate'> = (node, place) => {
  const { plan: input, scope } = readInput(node, place);
  const by = node.by.map((key) => readSelection(key, scope));
  const calls = node.calls.map((call) => readAggregateCall(call, scope));
  const { plan, columns: keys } = withOwnColumns(input, by);
  const shown = keys.map(shownAs);
  return {
    plan: keys.length === 0 ? scalarAggregate(plan, calls) : groupRows(plan, keys, shown, calls),
    outputs: [
      ...by.map(({ name }, at) => ({ name, column: shown[at] })),
      ...calls.map(({ column }) => ({ name: column.name, column })),
    ],
  };
};

function readAggregateCall(given: format.AggregateCall, scope: Scope): AggregateCall {
  const { call, distinct } = given;
  const order = readOrder(given.orderBy, scope);
  const args = readAll(given.args, scope);
  if (isOrderedSet(call) && (order.length !== 1 || distinct)) {
    raise('42809', `${call} needs one value in "orderBy", and cannot be distinct`);
  }
  if (distinct && args.length === 0) raise('42809', 'a distinct aggregate needs an argument');
  if (distinct && order.some(({ expr }) => !args.some((arg) => fingerprint(arg) === fingerprint(expr)))) {
    raise('42P10', 'a distinct aggregate can be ordered only by its arguments');
  }
  const values = isOrderedSet(call) ? [order[0].expr, ...args] : args;
  const { type, ...resolved } = resolveAggregate(call, distinct && call === 'count' ? values.map(keyOf) : values);
  return {
    column: newColumn(given.name, type),
    ...resolved,
    ...(distinct && { distinct }),
    ...filterOf(given, scope),
    ...(order.length > 0 && { orderBy: order.map(asSortKey) }),
  };
}

function filterOf({ filter }: { filter?: format.Expression }, scope: Scope): { filter?: Expr } {
  return filter === undefined ? {} : { filter: readCondition(filter, scope) };
}

export const readWindow: Reader<'window'> = (node, place) => {
  const { plan: input, outputs, scope } = readInput(node, place);
  const partitionBy = readAll(node.partitionBy ?? [], scope).map(keyOf);
  const written = readOrder(node.orderBy, scope);
  // A RANGE frame may convert the value that it is measured along, and then its call needs a node of its own.
  const windows = new Map<string, Omit<Window, 'input'>>();
  const added = node.calls.map((given) => {
    const { type, ...resolved } = resolveOver(given, readAll(given.args, scope));
    const { frame, order } = readFrame(given.frame, written, place.outer);
    const call = { column: newColumn(given.name, type), ...resolved, ...filterOf(given, scope), frame };
    const identity = order.map(({ expr }) => fingerprint(expr)).join();
    const calls = [...(windows.get(identity)?.calls ?? []), call];
    windows.set(identity, { kind: 'window', partitionBy, orderBy: order.map(asSortKey), calls });
    return { name: given.name, column: call.column };
  });
  const plan = [...windows.values()].reduce<Plan>((below, window) => ({ ...window, input: below }), input);
  return { plan, outputs: [...outputs, ...added] };
};

function resolveOver({ call, filter }: format.WindowCall, args: readonly Expr[]) {
  if (isOrderedSet(call)) notSupported('an ordered-set aggregate over a window');
  if (!isWindowFunction(call)) return resolveAggregate(call, args);
  return filter === undefined ? resolveWindowFunction(call, args) : notSupported(`a filter for ${call}`);
}

/** Offsets are the same for all rows, so they see only outer columns. */
function readFrame(
  given: format.WindowFrame | undefined,
  order: SortKey[],
  outer: Scope,
): { frame: Frame; order: SortKey[] } {
  if (!given) return { frame: DEFAULT_FRAME, order };
  const { unit, exclude = 'none' } = given;
  const edges = [given.start, given.end];
  const [from, to] = edges.map(directionOf);
  if (from > to && !edges.includes('unbounded')) raise('42P20', 'the frame ends before it starts');
  if (unit === 'groups' && order.length === 0) raise('42P20', 'a frame of groups needs "orderBy"');

  let keys = order;
  let offsets = edges.flatMap((edge) => (typeof edge === 'string' ? [] : readExpr(offsetOf(edge), outer)));
  if (unit !== 'range') offsets = offsets.map((offset) => asRowCount(offset, unit));
  else if (offsets.length > 0) {
    if (order.length !== 1) raise('42P20', 'a range with an offset needs one value in "orderBy"');
    const [expr, ...distances] = measuredAlong(typed(order[0].expr), offsets);
    keys = [{ ...order[0], expr }];
    offsets = distances;
  }
  const [start, end] = edges.map((edge): FrameBound => {
    if (typeof edge === 'string') return { kind: edge };
    return { kind: 'preceding' in edge ? 'preceding' : 'following', offset: offsets.shift() as Expr };
  });
  return { frame: { unit, start, end, exclude }, order: keys };
}

function offsetOf(edge: Exclude<format.FrameEdge, string>): format.Expression {
  return 'preceding' in edge ? edge.preceding : edge.following;
}

function directionOf(edge: format.FrameEdge): number {
  if (typeof edge === 'string') return 0;
  return 'preceding' in edge ? -1 : 1;
}
