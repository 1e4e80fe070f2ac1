/**
 * Takes off the top of a subquery what does not need to run inside it, so that strategies and rewrites meet few shapes.
 * An aggregate subquery ends as an inner Apply right on its GBA, with the expressions over the GBA above the Apply.
 */

import { partition } from '../../data/lists.js';
import { filter, isInline, ONE_ROW, project } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import {
  and,
  conjuncts,
  type Expr,
  holds,
  ifElse,
  isTrue,
  newColumn,
  not,
  readsAny,
  substitute,
  TRUE,
} from '../../plan/expr.js';
import type { Apply, Plan, Project } from '../../plan/nodes.js';
import { columnIdsOf, givesRightColumns, hasExactlyOneRow } from '../../plan/properties.js';

export function peelApply(apply: Apply): Plan | undefined {
  const { type, left, right, condition } = apply;
  if (isInline(right)) return undefined;
  if (hasExactlyOneRow(right) && type !== 'inner') {
    const inner = fromOneRow(apply);
    if (inner) return inner;
  }
  if (type === 'inner' && right === ONE_ROW) return filter(left, condition);
  if (type === 'inner' && !isTrue(condition) && hasExactlyOneRow(right))
    return filter({ ...apply, condition: TRUE }, condition);
  const onlyExistence = !givesRightColumns(apply);
  switch (right.kind) {
    case 'sort':
      return type === 'inner' || type === 'left' ? undefined : { ...apply, right: right.input };
    case 'project':
      return peelProject(apply, right);
    case 'filter': {
      const staysOneRow = type !== 'left' && type !== 'single' && hasExactlyOneRow(right.input);
      const [lifted, kept] = partition(
        conjuncts(right.predicate),
        (term) => staysOneRow || (readsAny(term, columnIdsOf(left)) && !isVolatile(term)),
      );
      if (lifted.length === 0) return undefined;
      return { ...apply, right: filter(right.input, ...kept), condition: and([...lifted, condition]) };
    }
    case 'aggregate':
      // DISTINCT changes nothing about whether a row exists.
      return onlyExistence && !right.scalar && right.aggregates.length === 0
        ? { ...apply, right: right.input }
        : undefined;
    case 'limit': {
      const keepsOne =
        right.count.kind === 'literal' &&
        Number(right.count.value ?? 1) >= 1 &&
        right.offset.kind === 'literal' &&
        !right.offset.value;
      return onlyExistence && keepsOne && isTrue(condition) && !apply.test
        ? { ...apply, right: right.input }
        : undefined;
    }
    default:
      return undefined;
  }
}

/** With exactly one right row, every join is an inner join and a test. */
function fromOneRow(apply: Apply): Plan | undefined {
  const { condition, mark, test = TRUE } = apply;
  const inner: Apply = { ...apply, type: 'inner', condition: TRUE, mark: undefined, test: undefined };
  if (mark) return project(inner, [{ column: mark, expr: isTrue(condition) ? test : and([holds(condition), test]) }]);
  if (apply.type === 'semi') return filter(inner, condition);
  if (apply.type === 'anti') return filter(inner, not(holds(condition)));
  return isTrue(condition) ? inner : undefined;
}

function peelProject(apply: Apply, { input, definitions }: Project): Plan | undefined {
  const defined = new Map(definitions.map(({ column, expr }) => [column.id, expr]));
  const inlined = (expr: Expr): Expr => substitute(expr, defined);
  const bare = { ...apply, right: input, condition: inlined(apply.condition), test: apply.test && inlined(apply.test) };
  if (definitions.some(({ expr }) => isVolatile(expr))) {
    return apply.type === 'inner' && isTrue(apply.condition) ? project(bare, definitions) : undefined;
  }
  if (apply.type === 'inner') return project(bare, definitions);
  if (!givesRightColumns(apply)) return bare;
  if (!definitions.some(({ expr }) => readsAny(expr, columnIdsOf(apply.left)))) return undefined;
  // Above an outer join, an expression must still be NULL for a padded row.
  const isPresent = newColumn('present', TRUE.type);
  const marked = { ...bare, right: project(input, [{ column: isPresent, expr: TRUE }]) };
  return project(
    marked,
    definitions.map(({ column, expr }) => ({ column, expr: ifElse(isPresent, expr) })),
  );
}
