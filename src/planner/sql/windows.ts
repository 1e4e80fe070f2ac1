/** Calls with OVER, and the WINDOW clause. */

import type { FuncCall, Node, WindowDef } from 'libpg-query';
import { ONE_ROW } from '../../plan/build.js';
import { type Expr, newColumn } from '../../plan/expr.js';
import type { Plan, Window, WindowCall } from '../../plan/nodes.js';
import { expressionsOf } from '../../plan/traverse.js';
import { isAggregate, resolveAggregate } from '../../plan/typing/aggregates.js';
import { functionNames } from '../../plan/typing/resolve.js';
import { isWindowFunction, resolveWindowFunction } from '../../plan/typing/windows.js';
import { checkAggregateForm } from './aggregates.js';
import { bindAll, bindCondition } from './bind.js';
import type { Block, Clause } from './block.js';
import { fail, suggest, unsupported } from './errors.js';
import { bindFrame, hasFrame } from './frames.js';
import { asSortKey, bindSortValues } from './ordering.js';
import { keyOf } from './shapes.js';
import { each, fieldsOfRow } from './syntax.js';

const CLAUSES_WITH_WINDOWS: readonly Clause[] = ['SELECT', 'ORDER BY', 'DISTINCT ON'];

export function declareWindows(nodes: readonly Node[] | undefined, block: Block): void {
  for (const written of each(nodes, 'WindowDef')) {
    if (block.windowDefinitions.some(({ name }) => name === written.name)) {
      fail('42P20', `window "${written.name}" is already defined`, written.location);
    }
    block.windowDefinitions.push(withInherited(written, block));
  }
}

function namedWindow(name: string, location: number | undefined, { windowDefinitions }: Block): WindowDef {
  const found = windowDefinitions.find((definition) => definition.name === name);
  if (found) return found;
  const names = windowDefinitions.map((definition) => definition.name as string);
  return fail('42704', `window "${name}" does not exist`, location, suggest(name, names));
}

/** A definition may begin with the name of another, and add what that leaves open. */
function withInherited(written: WindowDef, block: Block): WindowDef {
  const { refname, location } = written;
  if (refname === undefined) return written;
  const base = namedWindow(refname, location, block);
  if (written.partitionClause) fail('42P20', `cannot override PARTITION BY clause of window "${refname}"`, location);
  if (written.orderClause && base.orderClause) {
    fail('42P20', `cannot override ORDER BY clause of window "${refname}"`, location);
  }
  if (hasFrame(base)) fail('42P20', `cannot copy window "${refname}" because it has a frame clause`, location);
  return { ...written, partitionClause: base.partitionClause, orderClause: written.orderClause ?? base.orderClause };
}

export function bindWindowCall(name: string, written: FuncCall, block: Block): Expr {
  checkWindowForm(name, written, block);
  const given = bindAll(written.args, block);
  const filter = written.agg_filter && bindCondition(written.agg_filter, block, 'FILTER');
  const operands = filter ? [...given, filter] : given;
  const { deferred } = block.binding;
  for (const id of deferred.columnsRead(operands).keys()) {
    if (block.isWindowResult(id)) fail('42P20', 'window function calls cannot be nested');
    if (deferred.get(id)?.node.kind === 'expand') unsupported('a set-returning function in a window function call');
  }
  const resolved = isAggregate(name) ? resolveAggregate(name, given) : resolveWindowFunction(name, given);

  const over = written.over as WindowDef;
  const definition = over.name ? namedWindow(over.name, over.location, block) : withInherited(over, block);
  const node = block.within('window definitions', block.names, (): Window => {
    const partitionBy = bindAll(definition.partitionClause?.flatMap(fieldsOfRow), block).map(keyOf);
    const { frame, order } = bindFrame(definition, bindSortValues(definition.orderClause, block), block);
    const column = newColumn(name, resolved.type);
    const call = { column, name: resolved.name, args: resolved.args, frame, ...(filter && { filter }) };
    return { kind: 'window', input: ONE_ROW, partitionBy, orderBy: order.map(asSortKey), calls: [call] };
  });

  const { args } = node.calls[0];
  const parts = [args, node.partitionBy, node.orderBy, expressionsOf(node)];
  const identity = `${resolved.name} ${definition.frameOptions} ${block.identities(...parts)}`;
  const known = block.windows.get(identity) ?? node;
  block.windows.set(identity, known);
  return known.calls[0].column;
}

function checkWindowForm(name: string, written: FuncCall, block: Block): void {
  if (!isWindowFunction(name) && !isAggregate(name)) {
    if (!functionNames().includes(name)) fail('42883', `function ${name} does not exist`);
    fail('42809', `OVER specified, but ${name} is not a window function nor an aggregate function`);
  }
  if (!CLAUSES_WITH_WINDOWS.includes(block.clause))
    fail('42P20', `window functions are not allowed in ${block.clause}`);
  if (written.agg_within_group) unsupported('OVER with an ordered-set aggregate');
  if (written.agg_distinct) unsupported('DISTINCT in a window function');
  if (written.agg_order) unsupported('ORDER BY in the arguments of a window function');
  if (!isWindowFunction(name)) checkAggregateForm(name, written);
  else if (written.agg_filter) unsupported('FILTER with a window function that is not an aggregate');
}

/** Calls over the same partitions in the same order share a node. */
export function placeWindows(input: Plan, block: Block): Plan {
  const nodes = new Map<string, Window & { calls: WindowCall[] }>();
  for (const node of block.windows.values()) {
    const identity = block.identities(node.partitionBy, node.orderBy);
    if (!nodes.has(identity)) nodes.set(identity, { ...node, calls: [] });
    nodes.get(identity)?.calls.push(...node.calls);
  }
  let plan = block.binding.deferred.attach(input, [...nodes.values()].flatMap(expressionsOf));
  for (const node of nodes.values()) plan = { ...node, input: plan };
  return plan;
}
