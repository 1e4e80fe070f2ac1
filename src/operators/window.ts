/** Windows: rows are hashed by their partition keys, or gathered when there are none, and each worker sorts its own. */

import { byValue, exactForm, type Form, generalForm, magnitude, orNull } from '../codegen/form.js';
import { decimal, isExactNumber, MAX_PRECISION } from '../data/types.js';
import { readRelation } from '../exchange/read-rows.js';
import { layoutOf, type Relation, rowsOf } from '../exchange/relation.js';
import { hashRoute } from '../exchange/routes.js';
import type { Stream } from '../exchange/stream.js';
import { collect } from '../exchange/write-rows.js';
import type { WindowSpec } from '../functions/windows/evaluate.js';
import type { FrameBoundOf } from '../functions/windows/frame-bounds.js';
import { call, type Expr, fingerprint } from '../plan/expr.js';
import type { FrameBound, Window, WindowCall } from '../plan/nodes.js';
import { needsOnlyFirstRows } from '../plan/properties.js';
import { expressionsOf } from '../plan/traverse.js';
import { ComputedInputs } from './computed-inputs.js';
import type { Demand } from './demand.js';
import { demandOn } from './demand.js';
import { rowsPassing } from './dynamic-filter.js';
import type { Execution } from './execution.js';
import { partitionsFor } from './partition-count.js';
import { dropOutranked, firstRows } from './window-limit.js';

const WINDOW_WEIGHT = 4;
/** Without a default, these give a value of their first argument. */
const PICKING = new Set(['min', 'max', 'lag', 'lead', 'first_value', 'last_value', 'nth_value']);
const COUNTING = new Set(['row_number', 'rank', 'dense_rank', 'count']);

/** An INTERVAL is a partition key only as a subquery's binding, where '1 day' is not '24 hours'. So its digits are compared. */
function asDigits(key: Expr): Expr {
  return key.type.kind === 'interval' ? call('coalesce', [key], decimal(MAX_PRECISION, 0)) : key;
}

export async function openWindow(execution: Execution, operator: Window, demand: Demand): Promise<Stream> {
  const plan = { ...operator, partitionBy: operator.partitionBy.map(asDigits) };
  const exprs = expressionsOf(plan);
  const partitionKeys = new Set(plan.partitionBy.map(fingerprint));
  const filters = demand.filters.filter(({ columns }) => columns.every((key) => partitionKeys.has(fingerprint(key))));
  const inputs = new ComputedInputs(exprs, demandOn(plan.input, demand).columns);
  const stream = inputs.addTo(
    await execution.input(plan.input, demandOn(plan.input, { ...demand, filters }, exprs), operator),
  );

  const keys = plan.partitionBy.map((expr) => inputs.columnOf(expr));
  if (needsOnlyFirstRows(plan)) return firstRows(execution, operator, inputs, stream, keys);
  const partitions = partitionsFor(execution, Math.min(stream.maxRows, rowsPassing(execution, plan.input, filters)));
  const route = keys.length > 0 ? hashRoute(keys, partitions) : undefined;
  const contenders = dropOutranked(execution, plan, inputs, stream, keys);
  const relation = await collect(execution.scheduler, contenders, inputs.columns, { route });

  const described = inputs.describe(relation.forms);
  const added = plan.calls.map((own) => resultForm(own, inputs, relation));
  const spec = { ...specOf(plan, inputs), types: described.map(({ type }) => type) };
  const arrangement = { kind: 'window', inputs: described, spec, results: added.map(layoutOf) } as const;
  const columns = [...inputs.columns, ...plan.calls.map(({ column }) => column)];
  return {
    ...readRelation(relation, columns, { keyed: true, arranged: { arrangement, added } }),
    weight: WINDOW_WEIGHT,
  };
}

function specOf(plan: Window, inputs: ComputedInputs): Omit<WindowSpec, 'types'> {
  const at = (expr: Expr): number => inputs.positionOf(expr);
  const bound = (edge: FrameBound): FrameBoundOf<number> =>
    'offset' in edge ? { ...edge, offset: at(edge.offset) } : edge;
  return {
    partitionBy: plan.partitionBy.map(at),
    orderBy: plan.orderBy.map(({ expr, ...order }) => ({ ...order, position: at(expr) })),
    calls: plan.calls.map(({ name, args, filter, column, frame }) => ({
      name,
      args: args.map(at),
      filter: filter && at(filter),
      type: column.type,
      frame: { ...frame, start: bound(frame.start), end: bound(frame.end) },
    })),
  };
}

function resultForm({ name, args, column: { type } }: WindowCall, inputs: ComputedInputs, relation: Relation): Form {
  const rows = rowsOf(relation);
  if (COUNTING.has(name)) return exactForm(type, false, { min: 0, max: rows });
  const argument = args.length > 0 ? relation.forms[inputs.positionOf(args[0])] : undefined;
  if (argument?.kind === 'integer' && isExactNumber(type)) {
    const most = magnitude(argument) * rows;
    if (name === 'sum') return exactForm(type, true, { min: 0 - most, max: most });
  }
  const picksOne = PICKING.has(name) && args.length < 3;
  if (argument && picksOne && argument.kind !== 'wide')
    return orNull(name === 'min' || name === 'max' ? byValue(argument) : argument);
  return generalForm(type, true);
}
