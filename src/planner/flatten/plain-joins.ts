/** Replaces the joins that a dialect lacks by those of the standard. */
import { BOOLEAN } from '../../data/types.js';
import { countOf, isPositive, ZERO } from '../../plan/aggregate-calls.js';
import { filter, join, project } from '../../plan/build.js';
import {
  and,
  type Column,
  call,
  coalesce,
  compare,
  conjuncts,
  type Expr,
  FALSE,
  ifElse,
  isCall,
  isNull,
  literal,
  newColumn,
  not,
  or,
  readsAny,
  readsOnly,
  TRUE,
  twinOf,
} from '../../plan/expr.js';
import { asJoinKey, type JoinKey, splitCondition } from '../../plan/join-keys.js';
import type { AggregateCall, Join, Plan } from '../../plan/nodes.js';
import { columnIdsOf, columnsOf, hasExactlyOneRow } from '../../plan/properties.js';
import { mapChildren, perNode } from '../../plan/traverse.js';
import { Facts } from '../optimizer/facts.js';
import { StoredColumns } from '../optimizer/stored-columns.js';
import type { Dialect } from './dialect.js';
import { Partners, type Summary, sameRows } from './partners.js';

/** A call without arguments that raises the error of a scalar subquery with several rows. */
export const TOO_MANY_ROWS = 'too_many_rows';

const UNKNOWN = literal(null, BOOLEAN);

const exists = ({ count }: Summary): Expr => isPositive(coalesce(count, ZERO));

export function withPlainJoins(root: Plan, dialect: Dialect): Plan {
  // Facts are asked of the plan as it came, whose every call they know.
  const facts = new Facts(StoredColumns.UNKNOWN);
  const visit: (plan: Plan) => Plan = perNode((original) => {
    const plan = mapChildren(original, visit);
    if (plan.kind !== 'join' || original.kind !== 'join') return plan;
    const isNullable = (expr: Expr): boolean => facts.isNullable(expr, original.left, original.right);
    const node = { ...plan, condition: withEqualities(plan.condition, isNullable) };
    const { keys } = splitCondition(node.condition, columnIdsOf(node.right));
    switch (node.type) {
      case 'semi':
      case 'anti':
        return dialect.joins[node.type] ? node : semiJoin(node);
      case 'mark':
        return markJoin(node, isNullable);
      case 'single': {
        const columns = keys.flatMap(({ right }) => (right.kind === 'column' ? [right.id] : []));
        if (hasExactlyOneRow(original.right) && conjuncts(node.condition).length === 0)
          return { ...node, type: 'inner' };
        return facts.isUnique(original.right, columns) ? { ...node, type: 'left' } : singleJoin(node);
      }
      case 'full':
        return dialect.hasGeneralFullJoin || keys.length > 0 ? node : fullJoin(node);
      default:
        return node;
    }
  });
  return visit(root);
}

/** Every engine joins faster on `=`, which is the same where one side is never NULL. */
function withEqualities(condition: Expr, isNullable: (expr: Expr) => boolean): Expr {
  const plain = (term: Expr): Expr =>
    isCall(term, 'not_distinct') && !term.args.every(isNullable) ? { ...term, name: '=' } : term;
  return and(conjuncts(condition).map(plain));
}

function semiJoin({ type, left, right, condition }: Join): Plan {
  const partners = new Partners(left, right);
  const summary = partners.summarize(condition);
  if (type === 'anti') return filter(partners.rows(), not(exists(summary)));
  const hasKeys = splitCondition(condition, columnIdsOf(right)).keys.length > 0;
  return filter(partners.rows('inner'), hasKeys ? TRUE : isPositive(summary.count));
}

/** The error is raised where the value is read. Its test reads the left row, so no optimizer makes it of other groups. */
function singleJoin({ left, right, condition }: Join): Plan {
  const columns = columnsOf(right);
  const picks = columns.map((column) => ({ column: twinOf(column), name: 'any_value', args: [column] }));
  const partners = new Partners(left, right);
  const { count, link } = partners.summarize(condition, picks);
  const hasSeveral = and([compare('>', count, literal(1, count.type)), link]);
  const definitions = columns.map((column, at) => ({
    column,
    expr: ifElse(hasSeveral, call(TOO_MANY_ROWS, [], column.type), picks[at].column),
  }));
  return project(partners.rows(), definitions);
}

function markJoin(plan: Join, isNullable: (expr: Expr) => boolean): Plan {
  const { left, right, condition, test } = plan;
  const partners = new Partners(left, right);
  const keys = conjuncts(test ?? TRUE).map((term) => asJoinKey(term, columnIdsOf(right)));
  const expr = keys.every((key) => key !== undefined)
    ? membership(partners, condition, keys, isNullable)
    : quantified(partners, plan);
  return project(partners.rows(), [{ column: plan.mark as Column, expr }]);
}

/** EXISTS and IN. A partner leaves the answer unknown only through a NULL on one side, and such rows are few. */
function membership(
  partners: Partners,
  condition: Expr,
  keys: readonly JoinKey[],
  isNullable: (expr: Expr) => boolean,
): Expr {
  const test = and(keys.map(({ term }) => term));
  const isFound = exists(partners.summarize(and([condition, test])));
  const isUndecided = keys.length > 1 ? isNull(test) : TRUE;
  const doubts = (['left', 'right'] as const).flatMap((side) => {
    const nullable = keys.filter((key) => !key.nullsMatch && isNullable(key[side]));
    const hasNull = or(nullable.map((key) => isNull(key[side])));
    return nullable.length > 0 ? [exists(partners.summarize(and([condition, hasNull, isUndecided])))] : [];
  });
  return doubts.length > 0 ? threeValued(isFound, or(doubts)) : isFound;
}

/** ANY with another comparison. Where it has a side for each input, the extremes of the right one decide it. */
function quantified(partners: Partners, { right, condition, test = TRUE }: Join): Expr {
  const rightIds = columnIdsOf(right);
  const negated = isCall(test, 'not');
  const inner = negated ? test.args[0] : test;
  const isComparison = inner.kind === 'call' && ['<', '<=', '>', '>=', '<>', '='].includes(inner.name);
  const at = isComparison ? inner.args.findIndex((arg) => readsAny(arg, rightIds) && readsOnly(arg, rightIds)) : -1;
  const isEquality = isCall(inner, negated ? '<>' : '=');
  if (
    inner.kind !== 'call' ||
    at < 0 ||
    isEquality ||
    readsAny(inner.args[1 - at], rightIds) ||
    inner.args[at].type.kind === 'boolean'
  ) {
    const [hits, doubts] = [countOf([], test), countOf([], isNull(test))];
    partners.summarize(condition, [hits, doubts]);
    return threeValued(isPositive(hits.column), isPositive(doubts.column));
  }
  const value = inner.args[at];
  const extremes = ['min', 'max'].map(
    (name): AggregateCall => ({ column: newColumn(name, value.type), name, args: [value] }),
  );
  const known = countOf([value]);
  const summary = partners.summarize(condition, [...extremes, known]);
  const tests = extremes.map(({ column }) => {
    const comparison = { ...inner, args: inner.args.with(at, column) };
    return negated ? not(comparison) : comparison;
  });
  const hasNull = or([isNull(inner.args[1 - at]), compare('<', known.column, summary.count)]);
  return threeValued(or(tests), and([exists(summary), hasNull]));
}

function threeValued(isTrue: Expr, isUnknown: Expr): Expr {
  return call('case', [isTrue, TRUE, isUnknown, UNKNOWN, FALSE], BOOLEAN);
}

/** The left join, and then the right rows without a partner. */
function fullJoin({ left, right, condition }: Join): Plan {
  const columns = [...columnsOf(left), ...columnsOf(right)];
  const unmatched = semiJoin(join('anti', sameRows(right), sameRows(left), condition));
  const padding = columnsOf(left).map((column) => ({ column, expr: literal(null, column.type) }));
  const plans = [join('left', sameRows(left), sameRows(right), condition), project(unmatched, padding)];
  return { kind: 'union', columns, branches: plans.map((plan) => ({ plan, columns })) };
}
