/**
 * Which stored columns a plan would gain from having dictionary-coded. It depends only on the plan, so a query that
 * runs again finds them coded and runs as it did the first time.
 */

import { isInline } from '../plan/build.js';
import { isVolatile } from '../plan/effects.js';
import type { Column, Expr } from '../plan/expr.js';
import { columnsIn } from '../plan/expr.js';
import { splitCondition } from '../plan/join-keys.js';
import type { Plan } from '../plan/nodes.js';
import { columnIdsOf } from '../plan/properties.js';
import { expressionsOf, nodesOf } from '../plan/traverse.js';
import type { StoredColumn } from '../storage/table.js';
import { codesOf } from '../storage/table.js';
import { entryCount } from '../storage/vector.js';
import type { Origin } from './estimator.js';
import type { Planning } from './planning.js';

/** Coding a column pays for a query that would hash this share of its rows, or compute a text from that share. */
const HASHED_SHARE = 1 / 16;
const COMPUTED_SHARE = 1 / 2;
const ROWS_A_COMPUTED_VALUE = 2;
/** A dictionary is not extended for tables with this many times fewer rows than it has entries. */
const MOST_ENTRIES_A_ROW = 4;

/** The columns of each list are to have one dictionary. */
export function wantedCodes({ estimator, conditions: { taskRows = Infinity } }: Planning, root: Plan): Origin[][] {
  const groups = new Map<StoredColumn, Origin[]>();
  const originOf = (expr: Expr): Origin[] => {
    const origin = estimator.originOf(expr);
    const { longs, text } = origin?.stored ?? {};
    return origin && origin.use.rows >= taskRows && (longs || (text && !text.sorted)) ? [origin] : [];
  };
  const want = (origins: readonly Origin[], rows: number, share: number): void => {
    if (rows < share * origins.reduce((sum, { use }) => sum + use.rows, 0)) return;
    const all = origins.flatMap((origin) => groups.get(origin.stored) ?? [origin]);
    const group = [...new Map(all.map((origin) => [origin.stored, origin])).values()];
    for (const { stored } of group) groups.set(stored, group);
  };
  for (const node of nodesOf(root)) {
    if (node.kind === 'join') {
      for (const { left, right } of splitCondition(node.condition, columnIdsOf(node.right)).keys) {
        const sides = [left, right].flatMap(originOf);
        const hasCodes = (key: Expr): boolean => originOf(key).length > 0 || estimator.dictionaryOf(key) !== undefined;
        if (hasCodes(left) && hasCodes(right))
          want(
            sides,
            sides.reduce((sum, { use }) => sum + use.passing, 0),
            HASHED_SHARE,
          );
      }
    }
    if (!('input' in node) || isInline(node)) continue;
    const rows = estimator.rows(node.input);
    const keys = node.kind === 'aggregate' ? node.keys : node.kind === 'window' ? node.partitionBy : [];
    for (const key of keys) want(originOf(key), rows, HASHED_SHARE);
    for (const origin of expressionsOf(node).flatMap(columnsComputedOn).flatMap(originOf)) {
      if (ROWS_A_COMPUTED_VALUE * origin.stored.statistics.distinct <= rows) want([origin], rows, COMPUTED_SHARE);
    }
  }
  return [...new Set(groups.values())].filter(isWorthCoding);
}

/** The text columns from which the expression makes other texts, or that it matches with a regular expression. */
function columnsComputedOn(expr: Expr): Column[] {
  if (expr.kind !== 'call') return [];
  const computes =
    (expr.type.kind === 'text' && expr.name !== 'case' && expr.name !== 'coalesce') || expr.name.startsWith('regexp_');
  const [column, another] = columnsIn(expr).values();
  return computes && !another && column?.type.kind === 'text' && !isVolatile(expr)
    ? [column]
    : expr.args.flatMap(columnsComputedOn);
}

function isWorthCoding(group: readonly Origin[]): boolean {
  const dictionaries = group.map(({ stored }) => codesOf(stored)?.dictionary);
  if (dictionaries.every((dictionary) => dictionary && dictionary === dictionaries[0])) return false;
  const rows = group.reduce((sum, { use }) => sum + use.rows, 0);
  return dictionaries.every((dictionary) => !dictionary || entryCount(dictionary) <= MOST_ENTRIES_A_ROW * rows);
}
