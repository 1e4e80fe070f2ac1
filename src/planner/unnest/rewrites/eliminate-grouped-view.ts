/**
 * eliminate-grouped-view (Bellamkonda §3). The subquery groups a table that the outer block joins and groups again.
 *
 *   GBA sum(x)                              GBA sum(s)
 *     SemiJoin o = k                          Join o = k
 *       Join o = t.k             =>             O
 *         O, T                                  Filter having
 *       Filter having                             GBA by k: …, s = sum(x)
 *         GBA by k of T                             T
 *
 * The outer block reads nothing of T but its key and what it aggregates, so a group stands for all its rows: each
 * duplicate in O meets the partial result once, as it met each row once. A NULL key passes neither equality.
 */

import { partition } from '../../../data/lists.js';
import { decomposeWithDefaults, isDecomposable, readsOfCall, substituteInCall } from '../../../plan/aggregate-calls.js';
import { groupBy, project } from '../../../plan/build.js';
import { isVolatile } from '../../../plan/effects.js';
import { type ColumnId, conjuncts, type Expr, idsOf, readsAny, readsOnly, substitute } from '../../../plan/expr.js';
import { splitCondition } from '../../../plan/join-keys.js';
import { columnIdsOf, columnsOf, isClosed } from '../../../plan/properties.js';
import { renamed } from '../../../plan/reuse.js';
import { isSubquery } from '../as-aggregate.js';
import { alignments, impliedBy, joinBlockOf, planOf } from './join-block.js';
import type { Rewrite } from './rewrite.js';

export const eliminateGroupedView: Rewrite = {
  technique: 'eliminate-grouped-view',
  apply(node, { notes }) {
    if (node.kind !== 'aggregate' || !node.aggregates.every(isDecomposable)) return undefined;
    const semi = node.input;
    if (!isSubquery(semi) || semi.type !== 'semi' || !isClosed(semi.right)) return undefined;
    const {
      leaves: [view, another],
      terms: having,
    } = joinBlockOf(semi.right);
    if (another || view.kind !== 'aggregate' || view.keys.length === 0) return undefined;
    const { keys } = splitCondition(semi.condition, columnIdsOf(view));
    const links = view.keys.map(({ id }) => keys.find(({ right }) => right.kind === 'column' && right.id === id)?.term);

    const host = joinBlockOf(semi.left);
    const isImplied = impliedBy(host.terms);
    for (const { shared, others, names, terms } of alignments(host, joinBlockOf(view.input))) {
      const rename = (expr: Expr): Expr => substitute(expr, names);
      const viewKeys = renamed(view.keys, names);
      const own = idsOf(shared.flatMap(columnsOf));
      const hidden = { has: (id: ColumnId): boolean => own.has(id) && !idsOf(viewKeys).has(id) };
      const outside = [
        ...partition(host.terms, impliedBy(terms))[1],
        ...[...having, ...conjuncts(semi.condition)].map(rename),
      ];
      const isSameGroup = links.every((link) => link && isImplied(rename(link))) && terms.every(isImplied);
      const readsViewAlone = node.aggregates
        .flatMap(readsOfCall)
        .every((expr) => readsOnly(expr, own) && !isVolatile(expr));
      if (!isSameGroup || !readsViewAlone || [...outside, ...node.keys].some((expr) => readsAny(expr, hidden)))
        continue;

      const { parts, merges, defaults } = decomposeWithDefaults(node.aggregates);
      const groups = groupBy(planOf({ leaves: shared, terms }), viewKeys, [
        ...view.aggregates.map((call) => substituteInCall(call, names)),
        ...parts,
      ]);
      notes.settle(semi, 'eliminate-grouped-view');
      return project(
        { ...node, input: planOf({ leaves: [groups, ...others], terms: outside }), aggregates: merges },
        defaults,
      );
    }
    return undefined;
  },
};
