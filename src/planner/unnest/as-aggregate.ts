/** EXISTS, IN, ANY and ALL as counts, so that what works for an aggregate subquery works for them. */
import { BOOLEAN } from '../../data/types.js';
import { countOf, isPositive, ZERO } from '../../plan/aggregate-calls.js';
import { filter, isInline, project, scalarAggregate } from '../../plan/build.js';
import { call, compare, type Expr, FALSE, holds, isNull, isTrue, literal, not, TRUE } from '../../plan/expr.js';
import type { Aggregate, Apply, Definition, Plan } from '../../plan/nodes.js';
import { givesRightColumns } from '../../plan/properties.js';

/** What an Apply does to each left row once its subquery's aggregates are at hand. */
export interface Outcome {
  readonly definitions: readonly Definition[];
  readonly predicate: Expr;
}

export interface AggregateBlock extends Outcome {
  readonly aggregate: Aggregate;
}

/** A subquery that is still to be given a strategy. */
export function isSubquery(plan: Plan): plan is Apply {
  return plan.kind === 'apply' && !isInline(plan.right);
}

/** The GBA of a subquery that is one, without GROUP BY. */
export function scalarAggregateOf({ type, right, condition }: Apply): Aggregate | undefined {
  return type === 'inner' && right.kind === 'aggregate' && right.scalar && isTrue(condition) ? right : undefined;
}

export function asAggregate(apply: Apply): AggregateBlock | undefined {
  const aggregate = scalarAggregateOf(apply);
  if (aggregate) return { aggregate, definitions: [], predicate: TRUE };
  if (givesRightColumns(apply)) return undefined;
  const { test } = apply;
  const partners = filter(apply.right, apply.condition);
  const found = countOf([], test);
  if (!test) {
    const outcome =
      apply.type === 'anti'
        ? { definitions: [], predicate: compare('=', found.column, ZERO) }
        : deciding(apply, isPositive(found.column));
    return { aggregate: scalarAggregate(partners, [found]), ...outcome };
  }
  const unknown = countOf([], isNull(test));
  const value = call(
    'case',
    [isPositive(found.column), TRUE, isPositive(unknown.column), literal(null, BOOLEAN), FALSE],
    BOOLEAN,
  );
  return { aggregate: scalarAggregate(partners, [found, unknown]), ...deciding(apply, value) };
}

/** The outcome of a semi, anti or mark Apply for which `found` says whether there is a partner. */
export function deciding({ type, mark }: Apply, found: Expr): Outcome {
  if (mark) return { definitions: [{ column: mark, expr: found }], predicate: TRUE };
  return { definitions: [], predicate: type === 'semi' ? found : not(holds(found)) };
}

export function withOutcome(input: Plan, { definitions, predicate }: Outcome): Plan {
  return filter(project(input, definitions), predicate);
}

/** An Apply that stands in for the given one and adds the columns of an aggregate subquery. */
export function applyAggregate({ label }: Apply, left: Plan, right: Plan): Apply {
  return { kind: 'apply', type: 'inner', left, right, condition: TRUE, label };
}
