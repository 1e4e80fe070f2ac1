/** The share of rows that a predicate passes, from the statistics of its columns. */
import { asBound, type Bound, isComparison } from '../../plan/bounds.js';
import { type ColumnId, conjuncts, type Expr } from '../../plan/expr.js';
import type { ColumnStatistics } from '../../storage/table.js';

export interface ColumnFacts {
  /** How many values the expression takes before any filter. Undefined when nothing is known. */
  domainOf(expr: Expr): number | undefined;
  statisticsOf(expr: Expr): ColumnStatistics | undefined;
}

const UNKNOWN_EQUALITY = 0.1;
const UNKNOWN_RANGE = 1 / 3;
const UNKNOWN_PATTERN = 0.1;
const UNKNOWN = 0.5;

export function selectivityByFormula(facts: ColumnFacts, predicate: Expr): number {
  const spans = new Map<ColumnId, { from: number; to: number }>();
  let share = 1;
  for (const term of conjuncts(predicate)) {
    const bound = asBound(term);
    const span = bound && spanOf(facts, bound);
    if (!span) {
      share *= ofTerm(facts, term);
      continue;
    }
    const known = spans.get(bound.column.id) ?? span;
    spans.set(bound.column.id, { from: Math.max(known.from, span.from), to: Math.min(known.to, span.to) });
  }
  return [...spans.values()].reduce((product, { from, to }) => product * Math.max(0, to - from), share);
}

/** The part of the column's range, from 0 to 1, that an inequality keeps. */
function spanOf(facts: ColumnFacts, { column, operator, value }: Bound): { from: number; to: number } | undefined {
  const statistics = facts.statisticsOf(column);
  if (!statistics || operator === '=' || operator === '<>' || typeof value !== 'number') return undefined;
  const width = statistics.max - statistics.min + 1;
  if (!Number.isFinite(width) || Number.isNaN(value)) return undefined;
  const cut = Math.min(
    1,
    Math.max(0, (value + (operator === '<=' || operator === '>' ? 1 : 0) - statistics.min) / width),
  );
  return operator.startsWith('<') ? { from: 0, to: cut } : { from: cut, to: 1 };
}

function ofTerm(facts: ColumnFacts, term: Expr): number {
  if (term.kind === 'literal') return term.value === true ? 1 : 0;
  if (term.kind === 'column') return UNKNOWN;
  const [first, ...rest] = term.args;
  const equality = (...sides: Expr[]): number => {
    const domains = sides.flatMap((side) => (side.kind === 'literal' ? [] : (facts.domainOf(side) ?? [])));
    return domains.length > 0 ? 1 / Math.max(...domains) : UNKNOWN_EQUALITY;
  };
  switch (term.name) {
    case 'or':
      return 1 - term.args.reduce((missed, arg) => missed * (1 - selectivityByFormula(facts, arg)), 1);
    case 'not':
      return 1 - selectivityByFormula(facts, first);
    case 'coalesce':
      return selectivityByFormula(facts, first);
    case '=':
    case 'not_distinct':
      return equality(...term.args);
    case '<>':
      return Math.max(UNKNOWN, 1 - equality(...term.args));
    case 'in':
      return Math.min(1, rest.length * equality(first));
    case 'is_null':
    case 'like':
    case 'ilike':
      return UNKNOWN_PATTERN;
    default:
      return isComparison(term.name) ? UNKNOWN_RANGE : UNKNOWN;
  }
}
