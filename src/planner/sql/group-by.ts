/** The GROUP BY clause, as its distinct keys and the sets of them to group by. */

import type { Node, SelectStmt } from 'libpg-query';
import type { Expr } from '../../plan/expr.js';
import { bindExpr } from './bind.js';
import { fail } from './errors.js';
import { LIMITS, tooComplex } from './limits.js';
import { named } from './names.js';
import { typed } from './shapes.js';
import { bareName, locationOf, match } from './syntax.js';
import type { TargetList } from './targets.js';

/** Positions in `keys`. */
export type GroupingSet = readonly number[];

export interface GroupBy {
  readonly keys: readonly Expr[];
  readonly sets: readonly GroupingSet[];
  /** The keys that were given by the name or number of an entry of the select list, by that entry's position. */
  readonly keyOfTarget: ReadonlyMap<number, number>;
}

export function bindGroupBy({ groupClause = [], groupDistinct }: SelectStmt, targets: TargetList): GroupBy {
  const { block } = targets;
  const keys: Expr[] = [];
  const positions = new Map<string, number>();
  const keyOfTarget = new Map<number, number>();
  block.clause = 'GROUP BY';

  const keysIn = (node: Node): GroupingSet => {
    const row = match(node, 'RowExpr');
    if (row) return (row.args ?? []).flatMap(keysIn);
    const { expr, target } = bindKey(node, targets);
    const key = typed(expr);
    // Two entries of the select list are two keys, even if they are written alike.
    const written = block.identity(expr);
    const isRepeat = targets.all.slice(0, target ?? 0).some((earlier) => block.identity(earlier.expr) === written);
    const identity = isRepeat ? `target ${target}` : written;
    const position = positions.get(identity) ?? keys.push(key) - 1;
    positions.set(identity, position);
    if (target !== undefined) keyOfTarget.set(target, position);
    return [position];
  };
  const setsIn = (node: Node): GroupingSet[] => {
    const written = match(node, 'GroupingSet');
    if (!written) return [keysIn(node)];
    const { kind, content = [] } = written;
    if (kind === 'GROUPING_SET_SETS') return content.flatMap(setsIn);
    const parts = content.map(keysIn);
    if (kind === 'GROUPING_SET_CUBE') return product(parts.map((part) => [part, []]));
    return [...parts.map((_, dropped) => parts.slice(0, parts.length - dropped).flat()), []];
  };

  const sets = product(groupClause.map(setsIn)).map((set) => [...new Set(set)].sort((a, b) => a - b));
  return {
    keys,
    keyOfTarget,
    sets: groupDistinct ? [...new Map(sets.map((set) => [set.join(), set])).values()] : sets,
  };
}

/** Every way to take one set from each list. */
function product(lists: readonly (readonly GroupingSet[])[]): GroupingSet[] {
  let sets: GroupingSet[] = [[]];
  for (const list of lists) {
    if (sets.length * list.length > LIMITS.groupingSets) throw tooComplex('grouping sets', LIMITS.groupingSets);
    sets = sets.flatMap((set) => list.map((other) => [...set, ...other]));
  }
  return sets;
}

/** Unlike in ORDER BY, a name means an input column before it means an output column. */
function bindKey(node: Node, targets: TargetList): { expr: Expr; target?: number } {
  const { block } = targets;
  const name = bareName(node);
  const isInput = name !== undefined && named(block.names.columns, name).length > 0;
  const position = isInput ? undefined : targets.referredToBy(node);
  if (position === undefined) return { expr: bindExpr(node, block) };

  const { expr } = targets.all[position];
  for (const id of block.binding.deferred.columnsRead([expr]).keys()) {
    if (block.isAggregateResult(id)) fail('42803', 'aggregate functions are not allowed in GROUP BY', locationOf(node));
    if (block.isWindowResult(id)) fail('42P20', 'window functions are not allowed in GROUP BY', locationOf(node));
  }
  return { expr, target: position };
}
