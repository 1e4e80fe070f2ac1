/** `rank(x) WITHIN GROUP (ORDER BY y)` and its kin: the place that `x` would take, found by counting rows. */

import type { FuncCall } from 'libpg-query';
import { BIGINT, DOUBLE } from '../../data/types.js';
import { and, type Expr, holds, ifElse, isNull, literal, not, or } from '../../plan/expr.js';
import type { SortKey } from '../../plan/nodes.js';
import { castTo } from '../../plan/typing/coerce.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { addAggregate, ownerOf } from './aggregates.js';
import { bindAll, bindCondition, unify } from './bind.js';
import type { Block } from './block.js';
import { notDistinct } from './comparisons.js';
import { fail, unsupported } from './errors.js';
import { bindSortValues } from './ordering.js';
import { keyOf } from './shapes.js';

const ONE = literal(1, BIGINT);

export function isHypothetical(name: string): boolean {
  return ['rank', 'dense_rank', 'percent_rank', 'cume_dist'].includes(name);
}

export function bindHypothetical(name: string, written: FuncCall, block: Block): Expr {
  const given = bindAll(written.args, block);
  const order = bindSortValues(written.agg_order, block);
  if (given.length !== order.length) fail('42883', `function ${name} takes one argument for each ordering column`);
  const admitted = written.agg_filter ? [bindCondition(written.agg_filter, block, 'FILTER')] : [];
  const owner = ownerOf([...order.map(({ expr }) => expr), ...admitted], block, 'aggregate functions');
  owner.directArguments.push(...given);

  const pairs = order.map(({ expr }, i) => unify([expr, given[i]], 'WITHIN GROUP').values);
  const ties = pairs.map(([value, probe]) => notDistinct(value, probe));
  const isBefore = or(pairs.map(([value, probe], i) => and([...ties.slice(0, i), precedes(value, probe, order[i])])));
  const count = (tests: Expr[], distinctOf?: Expr): Expr => {
    const counted = distinctOf ? { args: [keyOf(distinctOf)], distinct: true } : { args: [] };
    return addAggregate({ name: 'count', ...counted, filter: and([...admitted, ...tests]) }, BIGINT, owner, block);
  };
  const plusOne = (value: Expr): Expr => resolveCall('+', [value, ONE]);
  const share = (part: Expr, whole: Expr): Expr => resolveCall('/', [castTo(part, DOUBLE, 'implicit'), whole]);

  if (name === 'rank') return plusOne(count([isBefore]));
  if (name === 'percent_rank') return share(count([isBefore]), resolveCall('greatest', [count([]), ONE]));
  if (name === 'cume_dist') return share(plusOne(count([or([isBefore, and(ties)])])), plusOne(count([])));
  if (order.length > 1) unsupported('dense_rank WITHIN GROUP over several columns');
  const [[value]] = pairs;
  const nulls = resolveCall('least', [count([isBefore, isNull(value)]), ONE]);
  return plusOne(resolveCall('+', [count([isBefore], value), nulls]));
}

function precedes(value: Expr, other: Expr, { descending, nullsFirst }: SortKey): Expr {
  const [absent, present] = nullsFirst ? [value, other] : [other, value];
  return ifElse(isNull(absent), not(isNull(present)), holds(resolveCall(descending ? '>' : '<', [value, other])));
}
