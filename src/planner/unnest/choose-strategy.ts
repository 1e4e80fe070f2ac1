/** Gives each subquery a strategy, from the outermost in: the forced one where it is valid, and else the cheapest. */

import { filter } from '../../plan/build.js';
import { type Expr, TRUE } from '../../plan/expr.js';
import type { Apply, Plan } from '../../plan/nodes.js';
import { isClosed } from '../../plan/properties.js';
import type { Strategy } from '../../plan/techniques.js';
import { childrenOf, mapChildren, nodesOf, perNode } from '../../plan/traverse.js';
import { costOf } from '../optimizer/finish.js';
import { Notes, type Planning } from '../optimizer/planning.js';
import { pushDown } from '../optimizer/pushdown.js';
import { StoredColumns } from '../optimizer/stored-columns.js';
import { isSubquery } from './as-aggregate.js';
import { groupFirst } from './strategies/group-first.js';
import { iterate } from './strategies/iterate.js';
import { joinFirst, nest } from './strategies/join-first.js';
import { magic } from './strategies/magic.js';
import type { Unnest } from './strategies/strategy.js';

const UNNESTERS: Readonly<Record<Strategy, Unnest>> = {
  'group-first': groupFirst,
  iterate,
  magic,
  nest,
  'join-first': joinFirst,
};

/** Below a subquery with more than this many of its own, trying every mix would take longer than it saves. */
const MOST_COSTED_INNER = 3;
/** Each strategy is costed with all that comes before the subquery, which a long select list would make cubic. */
const MOST_JOINS_BEFORE = 24;
/** Over fewer rows than this, any strategy ends before the others could be costed. */
const COSTED_FROM_ROWS = 2000;

export interface Unnested {
  readonly plan: Plan;
  readonly notes: Notes;
}

const hasSubquery: (plan: Plan) => boolean = perNode((plan) => isSubquery(plan) || childrenOf(plan).some(hasSubquery));

export function isWorthCosting({ estimator }: Planning, plan: Plan): boolean {
  return nodesOf(plan).some(
    (node) => (node.kind === 'scan' || node.kind === 'expand') && estimator.rows(node) >= COSTED_FROM_ROWS,
  );
}

export function unnest(planning: Planning, plan: Plan): Unnested {
  if (!hasSubquery(plan)) return { plan, notes: new Notes() };
  const memo = planning.memoOf<Unnested>(unnest);
  const result = memo.get(plan) ?? unnestNode(planning, plan);
  memo.set(plan, result);
  return result;
}

function unnestNode(planning: Planning, plan: Plan): Unnested {
  const notes = new Notes();
  const adopt = (unnested: Unnested): Plan => {
    notes.adopt(unnested.notes);
    return unnested.plan;
  };
  // Some uses of a source get here before a pushdown and some after. All must end with the identical plan.
  if (plan.kind === 'shared')
    return { plan: mapChildren(plan, (source) => adopt(unnest(planning, pushDown(planning, source)))), notes };
  const [apply, above] = plan.kind === 'filter' ? [plan.input, plan.predicate] : [plan, TRUE];
  if (!isSubquery(apply)) return { plan: mapChildren(plan, (child) => adopt(unnest(planning, child))), notes };
  const left = adopt(unnest(planning, apply.left));
  return { plan: adopt(choose(planning, { ...apply, left }, above)), notes };
}

function choose(planning: Planning, apply: Apply, above: Expr): Unnested {
  const attempt = (strategy: Strategy): Unnested | undefined => {
    const notes = new Notes();
    notes.settle(apply, strategy);
    const replacement = UNNESTERS[strategy](planning, { apply, above }, notes);
    if (!replacement) return undefined;
    const deeper = unnest(planning, pushDown(planning, filter(replacement, above)));
    notes.adopt(deeper.notes);
    return { plan: deeper.plan, notes };
  };
  const general = (): Unnested => attempt('magic') as Unnested;
  if (planning.conservative) return general();
  const isCorrelated = !isClosed(apply.right) || apply.label?.type.startsWith('J');
  if (!isCorrelated) return attempt('group-first') ?? general();
  const { unnesting = 'auto' } = planning.options;
  const wanted =
    unnesting === 'auto' && apply.test && planning.forces('null-aware-anti-join') ? 'group-first' : unnesting;
  const forced = wanted === 'auto' ? undefined : attempt(wanted);
  if (forced) return forced;
  if (planning.estimator.stored === StoredColumns.UNKNOWN || planning.conditions.isSpilling)
    return attempt('group-first') ?? general();

  const inner = nodesOf(apply.right).filter(isSubquery).length;
  const isSmall = !isWorthCosting(planning, apply);
  // Iterating takes the fewest stages, but its work multiplies with each level.
  if (isSmall && inner === 0) return attempt('iterate') ?? attempt('group-first') ?? general();
  const isLate =
    nodesOf(apply.left).filter(({ kind }) => kind === 'join' || kind === 'apply').length > MOST_JOINS_BEFORE;
  if (isSmall || isLate || inner > MOST_COSTED_INNER) return attempt('group-first') ?? general();
  const options = (Object.keys(UNNESTERS) as Strategy[]).flatMap((strategy) => attempt(strategy) ?? []);
  const costs = options.map(({ plan }) => costOf(planning, plan));
  return options[costs.indexOf(Math.min(...costs))] ?? options[0];
}
