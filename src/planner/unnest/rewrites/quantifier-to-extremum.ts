/**
 * quantifier-to-extremum (Wu). An inequality with any row of a set is one with its least or greatest value.
 *
 *   x < ANY (SELECT y …)     =>     count(*) > 0 AND (x < max(y) OR NULL if count(y) < count(*))
 *
 * The empty set gives FALSE even for a NULL x, and a NULL y turns FALSE into NULL, which max alone would hide. ALL is
 * NOT ANY of the negation. Under EXISTS a NULL is as good as FALSE, so no count is needed. Duplicates do not matter.
 */
import { BOOLEAN } from '../../../data/types.js';
import { countOf, isPositive } from '../../../plan/aggregate-calls.js';
import { type Oriented, orient } from '../../../plan/bounds.js';
import { filter, scalarAggregate } from '../../../plan/build.js';
import { isVolatile } from '../../../plan/effects.js';
import {
  and,
  type ColumnSet,
  compare,
  conjuncts,
  type Expr,
  FALSE,
  holds,
  ifElse,
  literal,
  newColumn,
  or,
  readsAny,
  readsOnly,
} from '../../../plan/expr.js';
import { asJoinKey } from '../../../plan/join-keys.js';
import type { AggregateCall, Apply, Plan } from '../../../plan/nodes.js';
import { columnIdsOf, givesRightColumns } from '../../../plan/properties.js';
import { applyAggregate, deciding, isSubquery, type Outcome, withOutcome } from '../as-aggregate.js';
import type { Rewrite } from './rewrite.js';

export const quantifierToExtremum: Rewrite = {
  technique: 'quantifier-to-extremum',
  apply(node) {
    const found = asExtremum(node);
    return found && withOutcome(found.apply, found);
  },
};

/** The term as `outer operator inner`, if it is an inequality between the two. */
export function asInequality(term: Expr, inner: ColumnSet): Oriented | undefined {
  const found = orient(
    term,
    (operand, other) => !readsAny(operand, inner) && readsAny(other, inner) && readsOnly(other, inner),
  );
  return found && found.operator !== '=' && !isVolatile(term) ? found : undefined;
}

export function asExtremum(node: Plan): (Outcome & { apply: Apply }) | undefined {
  if (!isSubquery(node) || givesRightColumns(node)) return undefined;
  const inner = columnIdsOf(node.right);
  const terms = conjuncts(node.condition);
  const [term, another] = node.test
    ? [node.test]
    : terms.filter((part) => readsAny(part, inner) && !asJoinKey(part, inner));
  const inequality = term && !another ? asInequality(term, inner) : undefined;
  if (!inequality) return undefined;

  const { subject, operator, other } = inequality;
  const names = operator === '<>' ? ['min', 'max'] : [operator.startsWith('<') ? 'max' : 'min'];
  const extremes = names.map((name): AggregateCall => ({ column: newColumn(name, other.type), name, args: [other] }));
  const beatsOne = or(extremes.map(({ column }) => compare(operator, subject, column)));
  const counts = node.test ? [countOf(), countOf([other])] : [];
  const [rows, values] = counts.map(({ column }) => column);
  const found = node.test
    ? and([isPositive(rows), or([beatsOne, ifElse(compare('<', values, rows), literal(null, BOOLEAN), FALSE)])])
    : holds(beatsOne);
  const members = filter(node.right, ...terms.filter((part) => part !== term));
  return {
    apply: applyAggregate(node, node.left, scalarAggregate(members, [...extremes, ...counts])),
    ...deciding(node, found),
  };
}
