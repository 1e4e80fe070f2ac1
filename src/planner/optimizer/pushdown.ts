/** Moves each predicate as far down as it is valid, simplifying the operators that it passes. */

import { partition } from '../../data/lists.js';
import { filter, project } from '../../plan/build.js';
import {
  and,
  type ColumnId,
  conjuncts,
  type Expr,
  idsOf,
  readsAny,
  readsOnly,
  sizeOf,
  substitute,
} from '../../plan/expr.js';
import type { Plan, Project } from '../../plan/nodes.js';
import { insideBranch } from '../../plan/properties.js';
import { mapChildren, mapExpressions } from '../../plan/traverse.js';
import { weakenedTo } from './implied-terms.js';
import { pushIntoJoin } from './join-pushdown.js';
import { peelApply } from './peel.js';
import type { Planning } from './planning.js';
import { isMovable } from './planning.js';
import { simplify } from './simplify.js';

/** Definitions are not written into a predicate that would grow beyond this many nodes. */
const LARGEST_INLINED = 200;

/** The plan, filtered by `terms`. */
export function pushDown(planning: Planning, plan: Plan, terms: readonly Expr[] = []): Plan {
  if (terms.length > 0) return push(planning, plan, conjuncts(simplify(and(terms))));
  const memo = planning.memoOf<Plan>(pushDown);
  const result = memo.get(plan) ?? push(planning, plan, []);
  memo.set(plan, result).set(result, result);
  return result;
}

function push(planning: Planning, given: Plan, terms: readonly Expr[]): Plan {
  const plan = mapExpressions(given, simplify);
  const through = (passes: (term: Expr) => boolean, implied: readonly Expr[] = []): Plan => {
    const [below, above] = partition(terms, (term) => isMovable(planning, term) && passes(term));
    return filter(
      mapChildren(plan, (input) => pushDown(planning, input, [...below, ...implied])),
      ...above,
    );
  };
  switch (plan.kind) {
    case 'filter':
      return pushDown(planning, plan.input, [plan.predicate, ...terms]);
    case 'project':
      return pushThroughProject(planning, plan, terms);
    case 'sort':
      return through(() => true);
    case 'expand':
      return through((term) => !readsAny(term, idsOf([plan.column])));
    case 'aggregate':
      return through(
        (term) => !plan.scalar && !readsAny(term, idsOf(plan.aggregates.map(({ column }) => column))),
        terms.flatMap((term) => weakenedTo(idsOf(plan.keys), term)),
      );
    case 'window':
      return through((term) => readsOnly(term, idsOf(plan.partitionBy.filter((key) => key.kind === 'column'))));
    case 'union': {
      const [below, above] = partition(terms, (term) => isMovable(planning, term));
      const branches = plan.branches.map((branch) => {
        const inside = below.map((term) => substitute(term, insideBranch(plan.columns, branch)));
        return { ...branch, plan: pushDown(planning, branch.plan, inside) };
      });
      return filter({ ...plan, branches }, ...above);
    }
    case 'limit': {
      const input = pushDown(planning, plan.input);
      // A limit that stands right on a sort makes it a top-N.
      if (input.kind !== 'project') return filter({ ...plan, input }, ...terms);
      return pushDown(planning, { ...input, input: { ...plan, input: input.input } }, terms);
    }
    case 'apply': {
      const apply = { ...plan, right: pushDown(planning, plan.right) };
      const peeled = planning.conservative ? undefined : peelApply(apply);
      return peeled ? pushDown(planning, peeled, terms) : pushIntoJoin(planning, apply, terms, pushDown);
    }
    case 'join':
      return pushIntoJoin(planning, plan, terms, pushDown);
    default:
      return through(() => false);
  }
}

function pushThroughProject(planning: Planning, plan: Project, terms: readonly Expr[]): Plan {
  const definitions = new Map<ColumnId, Expr>(plan.definitions.map(({ column, expr }) => [column.id, expr]));
  const inlined = (term: Expr): Expr => substitute(term, definitions);
  const passes = (term: Expr): boolean =>
    !readsAny(term, definitions)
      ? isMovable(planning, term)
      : isMovable(planning, inlined(term)) && sizeOf(inlined(term)) <= LARGEST_INLINED;
  const [below, above] = partition(terms, passes);
  return filter(project(pushDown(planning, plan.input, below.map(inlined)), plan.definitions), ...above);
}
