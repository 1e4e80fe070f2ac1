import { BINDING } from '../../plan/build.js';
import { isTrue } from '../../plan/expr.js';
import type { JoinFields, JoinType, Plan } from '../../plan/nodes.js';
import { perNode } from '../../plan/traverse.js';
import { showCall, showExpr, showList, showOrder } from './expression-text.js';

export interface Description {
  readonly name: string;
  readonly detail: string;
}

const JOIN_NAMES: Readonly<Record<JoinType, string>> = {
  inner: '',
  left: 'Outer',
  full: 'Full',
  single: 'Single',
  semi: 'Semi',
  anti: 'Anti',
  mark: 'Mark',
};

const phrase = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' ');

/** Filters, projections and forks are part of the operator below them, and a shared result is its source. */
export function isOperator({ kind }: Plan): boolean {
  return kind !== 'filter' && kind !== 'project' && kind !== 'fork' && kind !== 'diverted' && kind !== 'shared';
}

function joinDetail({ condition, test }: JoinFields): string {
  return phrase(!isTrue(condition) && showExpr(condition), test && `testing ${showExpr(test)}`);
}

export const describe: (plan: Plan) => Description = perNode(describeNode);

function describeNode(plan: Plan): Description {
  switch (plan.kind) {
    case 'scan':
      return { name: 'Scan', detail: plan.name };
    case 'values':
      return plan === BINDING
        ? { name: 'OuterRow', detail: '' }
        : { name: 'Values', detail: `${plan.rows.length} × ${plan.columns.length}` };
    case 'filter':
      return { name: 'Filter', detail: showExpr(plan.predicate) };
    case 'project':
      return {
        name: 'Project',
        detail: plan.definitions.map(({ column, expr }) => `${column.name} = ${showExpr(expr)}`).join(', '),
      };
    case 'expand':
      return { name: 'Expand', detail: showExpr(plan.call) };
    case 'join':
      return {
        name: `${JOIN_NAMES[plan.type]}Join`,
        detail: phrase(joinDetail(plan), plan.method && `[${plan.method}]`),
      };
    case 'apply':
      return { name: `${JOIN_NAMES[plan.type]}Apply`, detail: joinDetail(plan) };
    case 'aggregate': {
      const calls = plan.aggregates.map(showCall).join(', ');
      return {
        name: 'GBA',
        detail: phrase(
          calls,
          plan.keys.length > 0 && `by ${showList(plan.keys)}`,
          plan.doomed && `[doomed if ${showExpr(plan.doomed)}]`,
          plan.totals && '[totals]',
        ),
      };
    }
    case 'window': {
      const { calls, partitionBy, orderBy } = plan;
      return {
        name: 'Window',
        detail: phrase(
          calls.map(showCall).join(', '),
          partitionBy.length > 0 && `by ${showList(partitionBy)}`,
          orderBy.length > 0 && `in order of ${showOrder(orderBy)}`,
        ),
      };
    }
    case 'sort':
      return { name: 'Sort', detail: showOrder(plan.keys) };
    case 'limit':
      return {
        name: 'Limit',
        detail: phrase(showExpr(plan.count), showExpr(plan.offset) !== 'NULL' && `offset ${showExpr(plan.offset)}`),
      };
    case 'union':
      return { name: 'Union', detail: '' };
    case 'shared':
      return { name: 'Shared', detail: '' };
    case 'recursive':
      return { name: 'Recursive', detail: plan.distinct ? 'distinct' : '' };
    case 'workTable':
      return { name: 'WorkTable', detail: plan.isHistory ? 'all rounds' : '' };
    case 'fork':
      return { name: 'Fork', detail: `${plan.stream} unless ${showExpr(plan.predicate)}` };
    case 'diverted':
      return { name: 'Diverted', detail: '' };
  }
}
