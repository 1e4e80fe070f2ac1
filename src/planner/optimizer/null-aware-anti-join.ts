/**
 * null-aware-anti-join (Bellamkonda §6). NOT IN with NULLs, by hashing: one table for the rows that are equal, and a
 * further one for each pattern of NULLs that leaves a comparison unknown.
 *
 *   (a, b) IN (SELECT x, y …), y and b nullable     =>     TRUE    if some row has x = a and y = b
 *                                                          NULL    if one has x = a and y NULL, or x = a while b is NULL
 *                                                          FALSE   otherwise, and so for the empty set
 *
 * Each table is built from all partitions, so what it says of NULLs and emptiness holds for the whole subquery.
 * Duplicates do not matter to existence.
 */
import { BOOLEAN } from '../../data/types.js';
import { join, project } from '../../plan/build.js';
import {
  and,
  type Column,
  call,
  coalesce,
  conjuncts,
  type Expr,
  FALSE,
  isNull,
  literal,
  newColumn,
  or,
  substitute,
  TRUE,
} from '../../plan/expr.js';
import { splitCondition } from '../../plan/join-keys.js';
import type { Join, Plan } from '../../plan/nodes.js';
import { columnIdsOf } from '../../plan/properties.js';
import { anotherUse } from '../../plan/reuse.js';
import type { Planning } from './planning.js';

/** Patterns grow threefold with each nullable key, so further keys are compared row by row. */
const MOST_PATTERN_KEYS = 3;
/** A correlation that leaves this few rows to compare is all the hashing that is needed. */
const SHORT_CHAIN = 16;

export function hashNullAware(planning: Planning, plan: Join): Plan | undefined {
  const { facts, estimator } = planning;
  const { left, right, mark, test, condition } = plan;
  if (!mark || !test || !planning.allows('null-aware-anti-join')) return undefined;
  const { keys } = splitCondition(test, columnIdsOf(right));
  const correlation = splitCondition(condition, columnIdsOf(right)).keys;
  const isShort =
    correlation.length > 0 && estimator.rows(right) * estimator.keySelectivity(correlation) <= SHORT_CHAIN;
  if (keys.length === 0 || (isShort && !planning.forces('null-aware-anti-join'))) return undefined;

  const waysToBeUnknown = keys.map((key) =>
    key.nullsMatch ? [] : [key.left, key.right].filter((side) => facts.isNullable(side, left, right)).map(isNull),
  );
  const open = keys.filter((_, at) => waysToBeUnknown[at].length > 0).slice(0, MOST_PATTERN_KEYS);
  const settled = keys.filter((_, at) => waysToBeUnknown[at].length === 0).map(({ term }) => term);
  const rest = conjuncts(test).filter((term) => !settled.includes(term) && !open.some((key) => key.term === term));
  const patterns = open.reduce<Expr[][]>(
    (known, key) =>
      known.flatMap((terms) => [key.term, ...waysToBeUnknown[keys.indexOf(key)]].map((way) => [...terms, way])),
    [[...settled, ...rest.map((term) => coalesce(term, TRUE))]],
  );

  const marks: Column[] = [];
  const marked = [[test], ...patterns.slice(rest.length === 0 ? 1 : 0)].reduce((input, terms): Plan => {
    const { plan: rows, names } = anotherUse(right);
    marks.push(newColumn('found', BOOLEAN));
    return { ...join('mark', input, rows, substitute(and([condition, ...terms]), names)), mark: marks.at(-1) };
  }, left);
  const [isEqual, ...mayBeEqual] = marks;
  return project(marked, [
    { column: mark, expr: call('case', [isEqual, TRUE, or(mayBeEqual), literal(null, BOOLEAN), FALSE], BOOLEAN) },
  ]);
}
