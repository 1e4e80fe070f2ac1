/** Predicates that follow from a join's condition and concern one side alone, so that they can filter it early. */
import { asBound } from '../../plan/bounds.js';
import { canFail, isVolatile } from '../../plan/effects.js';
import {
  and,
  type ColumnSet,
  columnsIn,
  conjuncts,
  disjuncts,
  type Expr,
  isCall,
  or,
  readsAny,
  readsOnly,
  substitute,
} from '../../plan/expr.js';

/** From `(a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)`, `a.x = 1 OR a.x = 3`. */
export function weakenedTo(side: ColumnSet, term: Expr): Expr[] {
  if (!isCall(term, 'or') || readsOnly(term, side) || isVolatile(term)) return [];
  const isOwn = (part: Expr): boolean => readsAny(part, side) && readsOnly(part, side) && !canFail(part);
  const branches = disjuncts(term).map((branch) =>
    conjuncts(branch).flatMap((part) => (isOwn(part) ? [part] : weakenedTo(side, part))),
  );
  return branches.every((parts) => parts.length > 0) ? [or(branches.map(and))] : [];
}

/** From `a.x = b.y` and `a.x < 5`, `b.y < 5`. */
export function carriedTo(side: ColumnSet, equalities: readonly Expr[], known: readonly Expr[]): Expr[] {
  const constraints = known.filter(isConstraint);
  return equalities.flatMap((term) => {
    if (constraints.length === 0 || !isCall(term, '=')) return [];
    const [to, from] = readsAny(term.args[0], side) ? term.args : term.args.toReversed();
    if (to.kind !== 'column' || from.kind !== 'column' || !side.has(to.id) || side.has(from.id)) return [];
    return constraints
      .filter((constraint) => columnsIn(constraint).has(from.id))
      .map((constraint) => substitute(constraint, new Map([[from.id, to]])));
  });
}

function isConstraint(term: Expr): boolean {
  if (isCall(term, 'in')) return term.args.every(({ kind }, at) => kind === (at === 0 ? 'column' : 'literal'));
  return asBound(term) !== undefined;
}
