/**
 * Gives each left row of a join some aggregates of its partners, with plain joins and GROUP BY alone.
 *
 *   where the sides meet in equalities           elsewhere
 *
 *   LeftJoin l = r                               LeftJoin l ≡ d
 *     L                                            L
 *     GBA by r                                     GBA by d
 *       R                                            Join condition
 *                                                      distinct l of L, as d
 *                                                      R
 *
 * Each left row finds at most one group, so it keeps its number of copies.
 */

import { partition } from '../../data/lists.js';
import { countOf, readsOfCall, substituteInCall } from '../../plan/aggregate-calls.js';
import { filter, groupBy, join, project, scalarAggregate, share } from '../../plan/build.js';
import {
  and,
  type Column,
  call,
  columnsIn,
  type Expr,
  isTrue,
  newColumn,
  readsOnly,
  substitute,
} from '../../plan/expr.js';
import { splitCondition } from '../../plan/join-keys.js';
import type { AggregateCall, Plan } from '../../plan/nodes.js';
import { columnIdsOf, columnsOf, pairUp } from '../../plan/properties.js';
import { sameBinding } from '../unnest/strategies/magic-set.js';

export interface Summary {
  /** The number of partners. Where there is none it is NULL or 0. */
  readonly count: Column;
  /** What joins the groups to the left rows. */
  readonly link: Expr;
}

/** The left rows of one join, which gain columns with each summary. */
export class Partners {
  readonly #steps: { readonly groups: Plan; readonly link: Expr }[] = [];
  #readsLeftAgain = false;

  constructor(
    private readonly left: Plan,
    private readonly right: Plan,
  ) {}

  summarize(condition: Expr, others: readonly AggregateCall[] = []): Summary {
    const rightIds = columnIdsOf(this.right);
    const { keys, leftOnly, residual } = splitCondition(condition, rightIds);
    const [rightOnly, mixed] = partition(residual, (term) => readsOnly(term, rightIds));
    const count = { ...countOf(), column: newColumn('partners', countOf().column.type) };
    const aggregates = [count, ...others];
    const reads = others.flatMap(readsOfCall);
    const right = filter(sameRows(this.right), ...rightOnly);

    if (mixed.length === 0 && reads.every((expr) => readsOnly(expr, rightIds))) {
      const definitions = keys.map(({ right: expr }) => ({
        expr,
        column: newColumn(expr.kind === 'column' ? expr.name : 'key', expr.type),
      }));
      const columns = definitions.map(({ column }) => column);
      const groups =
        keys.length > 0
          ? groupBy(project(right, definitions), columns, aggregates)
          : scalarAggregate(right, aggregates);
      const terms = keys.map(({ left, nullsMatch, term }, at) =>
        call(nullsMatch ? 'not_distinct' : '=', [left, columns[at]], term.type),
      );
      return this.#add(groups, and([...terms, ...leftOnly]), count.column);
    }

    this.#readsLeftAgain = true;
    const pairing = and([...keys.map(({ term }) => term), ...mixed]);
    const read = columnsIn(pairing);
    for (const expr of reads) columnsIn(expr, read);
    const outer = [...read.values()].filter(({ id }) => !rightIds.has(id));
    const bindings = share(groupBy(filter(sameRows(this.left), ...leftOnly), outer), outer);
    const names = pairUp(outer, bindings.columns);
    const pairs = join('inner', bindings, right, substitute(pairing, names));
    const groups = groupBy(
      pairs,
      bindings.columns,
      aggregates.map((aggregate) => substituteInCall(aggregate, names)),
    );
    return this.#add(groups, and([sameBinding(outer, bindings.columns), ...leftOnly]), count.column);
  }

  /** With `inner`, for a single summary, the rows without a group are left out. */
  rows(type: 'left' | 'inner' = 'left'): Plan {
    const left = this.#readsLeftAgain ? sameRows(this.left) : this.left;
    return this.#steps.reduce(
      (rows, { groups, link }) => join(isTrue(link) ? 'inner' : type, rows, groups, link),
      left,
    );
  }

  #add(groups: Plan, link: Expr, count: Column): Summary {
    this.#steps.push({ groups, link });
    return { count, link };
  }
}

/** One of several uses of a plan. Each lies in a SELECT of its own, so the columns can keep their identities. */
export function sameRows(plan: Plan): Plan {
  return share(plan, columnsOf(plan), columnsOf(plan));
}
