/** Compares select-project-join blocks by their meaning, whatever the order of their tables, terms and operands. */
import { isComparison, MIRRORED } from '../../../plan/bounds.js';
import { filter, join, ONE_ROW } from '../../../plan/build.js';
import { isVolatile } from '../../../plan/effects.js';
import {
  type Column,
  type ColumnId,
  conjuncts,
  type Expr,
  fingerprint,
  isCall,
  substitute,
  twinOf,
} from '../../../plan/expr.js';
import type { Plan } from '../../../plan/nodes.js';

/** The rows of the product of `leaves` of which all `terms` are TRUE. */
export interface JoinBlock {
  readonly leaves: readonly Plan[];
  readonly terms: readonly Expr[];
}

/** One way of finding a guest block's tables among a host's. */
export interface Alignment {
  /** The host's tables that the guest has too, with the columns of both. */
  readonly shared: readonly Plan[];
  readonly others: readonly Plan[];
  /** What the guest's columns are called in `shared`. */
  readonly names: ReadonlyMap<ColumnId, Column>;
  /** The guest's terms, in those names. */
  readonly terms: readonly Expr[];
}

const MOST_ALIGNMENTS = 24;
const COMMUTATIVE = new Set(['and', 'or', '+', '*', 'not_distinct']);

export function joinBlockOf(plan: Plan): JoinBlock {
  if (plan.kind === 'filter' && !isVolatile(plan.predicate)) {
    const { leaves, terms } = joinBlockOf(plan.input);
    return { leaves, terms: [...terms, ...conjuncts(plan.predicate)] };
  }
  if (plan.kind !== 'join' || plan.type !== 'inner' || isVolatile(plan.condition)) return { leaves: [plan], terms: [] };
  const [left, right] = [joinBlockOf(plan.left), joinBlockOf(plan.right)];
  return {
    leaves: [...left.leaves, ...right.leaves],
    terms: [...left.terms, ...right.terms, ...conjuncts(plan.condition)],
  };
}

export function planOf({ leaves, terms }: JoinBlock): Plan {
  return filter(leaves.length === 0 ? ONE_ROW : leaves.reduce((left, right) => join('inner', left, right)), ...terms);
}

export function alignments(host: JoinBlock, guest: JoinBlock): Alignment[] {
  let partial = [{ shared: [] as Plan[], others: host.leaves, names: new Map<ColumnId, Column>() }];
  for (const leaf of guest.leaves) {
    partial = partial.slice(0, MOST_ALIGNMENTS).flatMap(({ shared, others, names }) =>
      others.flatMap((candidate) => {
        const extended = new Map(names);
        const widened = widen(candidate, leaf, extended);
        return widened
          ? [{ shared: [...shared, widened], others: others.filter((other) => other !== candidate), names: extended }]
          : [];
      }),
    );
  }
  return partial.map((found) => ({ ...found, terms: guest.terms.map((term) => substitute(term, found.names)) }));
}

/** The host with the guest's columns too, if both read the same rows. */
function widen(host: Plan, guest: Plan, names: Map<ColumnId, Column>): Plan | undefined {
  const merge = <T>(
    own: readonly Column[],
    sources: readonly T[],
    other: readonly Column[],
    wanted: readonly T[],
  ): [Column[], T[]] => {
    const [columns, all] = [[...own], [...sources]];
    for (const [at, source] of wanted.entries()) {
      if (!all.includes(source)) columns[all.push(source) - 1] = twinOf(other[at]);
      names.set(other[at].id, columns[all.indexOf(source)]);
    }
    return [columns, all];
  };
  if (host.kind === 'scan' && guest.kind === 'scan' && host.table === guest.table) {
    const [columns, positions] = merge(host.columns, host.positions, guest.columns, guest.positions);
    return { ...host, columns, positions };
  }
  if (host.kind !== 'shared' || guest.kind !== 'shared' || host.source.plan !== guest.source.plan) return undefined;
  const [columns, inside] = merge(host.columns, host.source.columns, guest.columns, guest.source.columns);
  return { ...host, columns, source: { ...host.source, columns: inside } };
}

/** Equal for expressions that differ only in the order of operands. */
function meaningOf(expr: Expr): string {
  if (expr.kind !== 'call') return fingerprint(expr);
  const args = expr.args.map(meaningOf);
  if (isComparison(expr.name) && args[0] > args[1]) return `${MIRRORED[expr.name]}(${args[1]},${args[0]})`;
  return `${expr.name}(${COMMUTATIVE.has(expr.name) ? args.sort() : args})${expr.name === 'cast' ? JSON.stringify(expr.type) : ''}`;
}

/** Tells whether a term follows from the given ones: as one of them, or through a chain of equal columns. */
export function impliedBy(terms: readonly Expr[]): (term: Expr) => boolean {
  const meanings = new Set(terms.map(meaningOf));
  const leaders = new Map<ColumnId, ColumnId>();
  const leaderOf = (id: ColumnId): ColumnId =>
    leaders.get(id) === id || !leaders.has(id) ? id : leaderOf(leaders.get(id) as ColumnId);
  const equated = (term: Expr): ColumnId[] =>
    isCall(term, '=') ? term.args.flatMap((arg) => (arg.kind === 'column' ? [arg.id] : [])) : [];
  for (const [a, b] of terms.map(equated)) {
    if (b === undefined) continue;
    const leader = leaderOf(b);
    leaders.set(leaderOf(a), leader).set(leader, leader);
  }
  return (term) => {
    const [a, b] = equated(term);
    return meanings.has(meaningOf(term)) || (b !== undefined && leaders.has(a) && leaderOf(a) === leaderOf(b));
  };
}
