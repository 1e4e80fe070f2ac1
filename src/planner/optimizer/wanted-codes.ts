/**
 * Which stored columns a plan would gain from having dictionary-coded. That is settled on a plan's first run, so a query
 * that runs again finds its columns as they were, and its counters repeat.
 */

import { entryCount } from '../../data/vector.js';
import { isComparison } from '../../plan/bounds.js';
import { isInline } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import type { Column, Expr } from '../../plan/expr.js';
import { columnsIn, isCall } from '../../plan/expr.js';
import { keyColumnsOf, splitCondition } from '../../plan/join-keys.js';
import type { Plan } from '../../plan/nodes.js';
import { columnIdsOf } from '../../plan/properties.js';
import { expressionsOf, nodesOf } from '../../plan/traverse.js';
import type { StoredColumn } from '../../storage/table.js';
import { codesOf } from '../../storage/table.js';
import type { Origin } from './estimator.js';
import type { Planning } from './planning.js';

/** Coding a column pays for a query that would hash this share of its rows, or compute a text from that share. */
const HASHED_SHARE = 1 / 16;
const COMPUTED_SHARE = 1 / 2;
const ROWS_A_COMPUTED_VALUE = 1.5;
/** A dictionary is not extended for tables with this many times fewer rows than it has entries. */
const MOST_ENTRIES_A_ROW = 4;

/** Searching a column once costs less than coding it, so that waits until a second plan does. This has the first. */
const firstReaders = new WeakMap<StoredColumn, WeakSet<Plan>>();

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
    if (node.kind === 'union') {
      for (const [at, { id }] of node.columns.entries()) {
        const sources = node.branches.map(({ columns }) => originOf(columns[at]));
        if (keyColumnsOf(root).has(id) && sources.every(({ length }) => length > 0))
          want(sources.flat(), estimator.rows(node), HASHED_SHARE);
      }
    }
    if (!('input' in node) || isInline(node)) continue;
    const rows = estimator.rows(node.input);
    const keys = node.kind === 'aggregate' ? node.keys : node.kind === 'window' ? node.partitionBy : [];
    for (const key of keys) want(originOf(key), rows, HASHED_SHARE);
    for (const { column, expr } of node.kind === 'project' ? node.definitions : []) {
      if (keyColumnsOf(root).has(column.id))
        for (const result of resultsOf(expr)) want(originOf(result), rows, HASHED_SHARE);
    }
    for (const { column, isCheap } of expressionsOf(node).flatMap(usesOfText)) {
      const [origin] = originOf(column);
      if (!origin || ROWS_A_COMPUTED_VALUE * origin.stored.statistics.distinct > rows) continue;
      if (!firstReaders.has(origin.stored)) firstReaders.set(origin.stored, new WeakSet([root]));
      if (!isCheap || !firstReaders.get(origin.stored)?.has(root)) want([origin], rows, COMPUTED_SHARE);
    }
  }
  return [...new Set(groups.values())].filter(isWorthCoding);
}

/** What a CASE or COALESCE chooses among. */
function resultsOf(expr: Expr): Expr[] {
  if (isCall(expr, 'coalesce')) return expr.args.flatMap(resultsOf);
  return isCall(expr, 'case')
    ? expr.args.filter((_, at) => at % 2 === 1 || at === expr.args.length - 1).flatMap(resultsOf)
    : [expr];
}

/** The functions of one text column in the expression. A cheap one only searches or measures it. */
function usesOfText(expr: Expr): { column: Column; isCheap: boolean }[] {
  if (expr.kind !== 'call') return [];
  const [column, another] = columnsIn(expr).values();
  const inner = expr.args.flatMap(usesOfText);
  const isFunction =
    !isComparison(expr.name) && !['case', 'coalesce', 'in', 'is_null', 'not_distinct'].includes(expr.name);
  if (!isFunction || another || !expr.args.includes(column) || column.type.kind !== 'text' || isVolatile(expr))
    return inner;
  return [{ column, isCheap: expr.type.kind !== 'text' && !expr.name.startsWith('regexp_') }];
}

function isWorthCoding(group: readonly Origin[]): boolean {
  const dictionaries = group.map(({ stored }) => codesOf(stored)?.dictionary);
  if (dictionaries.every((dictionary) => dictionary && dictionary === dictionaries[0])) return false;
  const rows = group.reduce((sum, { use }) => sum + use.rows, 0);
  return dictionaries.every((dictionary) => !dictionary || entryCount(dictionary) <= MOST_ENTRIES_A_ROW * rows);
}
