/**
 * join-first (Muralikrishna §4–5; Khaitan §III–V). Outer-joins the blocks downwards, then aggregates upwards in GBAs
 * keyed by row ids. A tree query finishes one branch before it starts the next, so each table is read once.
 *
 *   R                      GBA by r: count of S
 *     count of S             GBA by (r, s): avg of U
 *       count of T    =>       OuterJoin U
 *       avg of U                 GBA by (r, s): count of T
 *                                  OuterJoin T
 *                                    OuterJoin S
 *                                      R
 *
 * Row ids keep duplicate outer rows apart. A row that finds no partner, or fails, adds to no aggregate, but makes its
 * ancestor's group exist; `routing` says how it gets there. Where no GBA above needs empty groups, the join is inner.
 *
 * nest (Cao and Badia) joins downwards in the same way, but leaves the rows where they are. The rows of a group then
 * follow one another, and each linking predicate is tested in the same pass. Padding is marked, and is no member.
 */
import { BIGINT } from '../../../data/types.js';
import { onlyWhere, readsOfCall } from '../../../plan/aggregate-calls.js';
import { filter, join, project } from '../../../plan/build.js';
import { and, call, columnsIn, type Expr, isNull, newColumn, not, TRUE } from '../../../plan/expr.js';
import { splitCondition } from '../../../plan/join-keys.js';
import type { JoinMethod, Plan } from '../../../plan/nodes.js';
import { columnIdsOf, columnsOf } from '../../../plan/properties.js';
import type { Strategy } from '../../../plan/techniques.js';
import type { Notes } from '../../optimizer/planning.js';
import type { Lifted } from '../lift.js';
import { type Block, blockOf, type Step } from './block-tree.js';
import { plainJoin } from './group-first.js';
import { conventional, type Destination, DROP, direct, type Flow, type Router } from './routing.js';
import type { Subquery, Unnest } from './strategy.js';

interface Scheme {
  readonly strategy: Strategy;
  readonly router: Router;
  readonly method?: JoinMethod;
  readonly notes: Notes;
}

export const joinFirst: Unnest = (planning, subquery, notes) => {
  const router = planning.options.routing === 'conventional' ? conventional : direct(planning);
  return unnestTree(subquery, { strategy: 'join-first', router, method: 'partitioned', notes });
};

export const nest: Unnest = (_, subquery, notes) =>
  unnestTree(subquery, { strategy: 'nest', router: conventional, notes });

function unnestTree({ apply, above }: Subquery, scheme: Scheme): Plan | undefined {
  const block = blockOf(apply, above);
  return block && filter(descend(scheme, { plan: apply.left }, block, DROP).plan, block.predicate);
}

/** The outer rows, each with the block's aggregates. Those that cannot pass its predicate may be gone already. */
function descend(scheme: Scheme, outer: Flow, block: Block, higher: Destination): Flow {
  scheme.notes.settle(block.apply, scheme.strategy);
  const id = newColumn('row', BIGINT);
  const numbered = project(outer.plan, [{ column: id, expr: call('row_id', [], BIGINT) }]);
  const destination = block.needsEmptyGroups ? scheme.router(columnsOf(numbered)) : higher;

  const { plan: source, isPresent } = withPresence(block.source);
  const condition = and([outer.alive ?? TRUE, ...block.source.terms]);
  const joined = {
    ...join(destination === DROP ? 'inner' : 'left', numbered, source, condition),
    method: scheme.method,
  };
  const matched = destination === DROP ? { plan: joined } : destination.sift({ plan: joined }, isPresent, 'anti-join');
  const rows = block.steps.reduce((flow, step) => take(scheme, flow, step, destination), matched);

  const reads = [...columnsIn(and(block.aggregate.aggregates.flatMap(readsOfCall).map(isNull))).values()];
  const { plan: input, alive = TRUE } = block.needsEmptyGroups ? destination.gather(rows, reads) : rows;
  const aggregates = block.aggregate.aggregates.map((aggregate) => onlyWhere(aggregate, alive));
  const groups = { ...block.aggregate, input, keys: [id], carried: columnsOf(outer.plan), aggregates, scalar: false };
  return { plan: project(groups, block.definitions), alive: outer.alive };
}

function take(scheme: Scheme, flow: Flow, step: Step, destination: Destination): Flow {
  switch (step.kind) {
    case 'filter':
      return destination.sift(flow, step.predicate, 'failed');
    case 'project':
      return { ...flow, plan: project(flow.plan, step.definitions) };
    case 'constant':
      scheme.notes.settle(step.apply, 'group-first');
      return { ...flow, plan: plainJoin({ ...step.apply, left: flow.plan }) };
    case 'block':
      return destination.sift(descend(scheme, flow, step.block, destination), step.block.predicate, 'failed');
  }
}

/** Tells a partner from padding: by a key, which no partner has NULL, or else by a column of its own. */
function withPresence({ plan, terms }: Lifted): { plan: Plan; isPresent: Expr } {
  const key = splitCondition(and(terms), columnIdsOf(plan)).keys.find(
    ({ right, nullsMatch }) => right.kind === 'column' && !nullsMatch,
  );
  if (key) return { plan, isPresent: not(isNull(key.right)) };
  const column = newColumn('present', TRUE.type);
  return { plan: project(plan, [{ column, expr: TRUE }]), isPresent: column };
}
