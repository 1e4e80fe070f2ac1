import { filter, join } from '../../../plan/build.js';
import { not, TRUE } from '../../../plan/expr.js';
import type { Apply } from '../../../plan/nodes.js';
import { joinOn } from '../../sql/joins.js';
import { markJoin } from '../../sql/shapes.js';
import type { NodeOf } from '../format.js';
import { readCondition } from './expressions.js';
import { barringRecursion, type Reader, readChild } from './place.js';
import { malformed } from './shapes.js';

/** The joins that SQL has no words for become the Applies that its subqueries become, and are unnested like them. */
export const readJoin: Reader<'join' | 'apply'> = (node, place) => {
  checkDetails(node);
  const { type } = node;
  const barred = barringRecursion(place, `this side of a ${type} ${node.kind}`);
  const left = readChild(node.left, 'left', type === 'right' || type === 'full' ? barred : place);
  const leftScope = place.outer.with(left.outputs);
  const right = readChild(node.right, 'right', {
    ...(type === 'inner' || type === 'right' || (type === 'semi' && node.kind === 'join') ? place : barred),
    outer: node.kind === 'apply' ? leftScope : place.outer,
  });
  const outputs = [...left.outputs, ...right.outputs].map(({ name, column }) => ({ name, column }));
  const scope = place.outer.with(outputs);
  const on = readCondition(node.on, scope);

  if (type === 'inner' || type === 'left' || type === 'right' || type === 'full') {
    return { plan: joinOn(type, left.plan, right.plan, on), outputs };
  }
  const leftOutputs = outputs.slice(0, left.outputs.length);
  if (node.kind === 'join' && (type === 'semi' || type === 'anti')) {
    return { plan: join(type, left.plan, right.plan, on), outputs: leftOutputs };
  }
  const partners = filter(right.plan, on);
  const guard = 'guard' in node && node.guard !== undefined && { guard: readCondition(node.guard, leftScope) };
  if (type === 'single') {
    const plan: Apply = { kind: 'apply', type, left: left.plan, right: partners, condition: TRUE, ...guard };
    return { plan, outputs };
  }
  const test = node.test === undefined ? undefined : readCondition(node.test, scope);
  const marked = { ...markJoin(left.plan, partners, test), ...guard };
  if (node.mark !== undefined)
    return { plan: marked, outputs: [...leftOutputs, { name: node.mark, column: marked.mark }] };
  return { plan: filter(marked, type === 'semi' ? marked.mark : not(marked.mark)), outputs: leftOutputs };
};

function checkDetails(node: NodeOf<'join' | 'apply'>): void {
  const { type, mark, test } = node;
  if (type === 'mark' && mark === undefined) malformed('"mark" is missing');
  if (type !== 'mark' && (mark !== undefined || test !== undefined))
    malformed('only type mark takes "mark" and "test"');
  if ('guard' in node && node.guard !== undefined && type !== 'mark' && type !== 'single') {
    malformed('only types single and mark take "guard"');
  }
}
