/** Folds constants and brings expressions into the shapes that the other rules look for. */
import { MICROS_A_DAY } from '../../data/calendar.js';
import { QueryError } from '../../data/errors.js';
import { exactBounds } from '../../data/exact.js';
import { isExactNumber, sameType, scaleOf, toExact } from '../../data/types.js';
import { isComparison, NEGATED, orient } from '../../plan/bounds.js';
import { isNullWhenNull, isVolatile } from '../../plan/effects.js';
import { evaluateConstant } from '../../plan/evaluate.js';
import {
  and,
  type Call,
  call,
  compare,
  conjuncts,
  disjuncts,
  distinctExprs,
  type Expr,
  FALSE,
  fingerprint,
  isCall,
  type Literal,
  literal,
  mapArgs,
  not,
  or,
  TRUE,
} from '../../plan/expr.js';

const NO_COLUMNS = new Set<never>();
const simplified = new WeakMap<Expr, Expr>();

export function simplify(expr: Expr): Expr {
  if (expr.kind !== 'call') return expr;
  let result = simplified.get(expr);
  if (!result) {
    result = simplifyCall(mapArgs(expr, simplify) as Call);
    simplified.set(expr, result).set(result, result);
  }
  return result;
}

function simplifyCall(expr: Call): Expr {
  const folded = fold(expr);
  if (folded) return folded;
  switch (expr.name) {
    case 'and':
      return connective(expr, expr.args.flatMap(conjuncts), false);
    case 'or':
      return factorOut(connective(expr, disjuncts(expr), true));
    case 'not':
      return negate(expr);
    case 'case':
      return dropDecidedBranches(expr);
    case 'coalesce': {
      const open = expr.args.filter((arg) => arg.kind !== 'literal' || arg.value !== null);
      if (open.length === 1 || open[0].kind === 'literal') return sameType(open[0].type, expr.type) ? open[0] : expr;
      return expr;
    }
    case 'in':
      return expr.args.length === 2 ? simplify(compare('=', expr.args[0], expr.args[1])) : expr;
    default:
      return (isComparison(expr.name) && unwrapCast(expr)) || expr;
  }
}

function fold(expr: Call): Literal | undefined {
  if (!expr.args.every((arg) => arg.kind === 'literal')) {
    const hasNull = expr.args.some((arg) => arg.kind === 'literal' && arg.value === null);
    return hasNull && isNullWhenNull(expr, NO_COLUMNS) ? literal(null, expr.type) : undefined;
  }
  if (isVolatile(expr)) return undefined;
  try {
    return literal(evaluateConstant(expr), expr.type);
  } catch (error) {
    // The expression may stand in a branch that no row takes.
    if (error instanceof QueryError) return undefined;
    throw error;
  }
}

function connective(expr: Call, terms: readonly Expr[], deciding: boolean): Expr {
  const isValue = (term: Expr, value: boolean): boolean => term.kind === 'literal' && term.value === value;
  if (terms.some((term) => isValue(term, deciding))) return deciding ? TRUE : FALSE;
  const open = terms.filter((term) => !isValue(term, !deciding));
  const kept = isVolatile(expr) ? open : distinctExprs(open);
  const isUnchanged = kept.length === expr.args.length && kept.every((term, at) => term === expr.args[at]);
  return isUnchanged && kept.length > 1 ? expr : (deciding ? or : and)(kept);
}

/** (a AND b) OR (a AND c) is a AND (b OR c), in three-valued logic too. It may bare a join's equality. */
function factorOut(expr: Expr): Expr {
  if (!isCall(expr, 'or') || isVolatile(expr)) return expr;
  const branches = expr.args.map(conjuncts);
  const prints = branches.map((terms) => new Set(terms.map(fingerprint)));
  const isCommon = (term: Expr): boolean => prints.every((branch) => branch.has(fingerprint(term)));
  const common = branches[0].filter(isCommon);
  if (common.length === 0) return expr;
  return simplify(and([...common, or(branches.map((terms) => and(terms.filter((term) => !isCommon(term)))))]));
}

function negate(expr: Call): Expr {
  const [inner] = expr.args;
  if (inner.kind !== 'call') return expr;
  if (inner.name === 'not') return inner.args[0];
  if (isComparison(inner.name)) return { ...inner, name: NEGATED[inner.name] };
  return inner.name === 'or' ? simplify(and(inner.args.map(not))) : expr;
}

function dropDecidedBranches(expr: Call): Expr {
  const kept: Expr[] = [];
  let otherwise = expr.args[expr.args.length - 1];
  for (let at = 0; at + 1 < expr.args.length; at += 2) {
    const [when, then] = [expr.args[at], expr.args[at + 1]];
    if (when.kind !== 'literal') kept.push(when, then);
    else if (when.value === true) {
      otherwise = then;
      break;
    }
  }
  if (kept.length === 0) return sameType(otherwise.type, expr.type) ? otherwise : expr;
  return kept.length + 1 === expr.args.length ? expr : call('case', [...kept, otherwise], expr.type);
}

/** Compares in the narrower type where a cast only widens: a date with a midnight, or an integer with 2.00. */
function unwrapCast(expr: Call): Expr | undefined {
  const found = orient(expr, (operand, other) => isCall(operand, 'cast') && other.kind === 'literal');
  if (!found) return undefined;
  const [narrow] = (found.subject as Call).args;
  const [from, to] = [narrow.type, found.subject.type];
  const digits = scaleOf(to) - scaleOf(from);
  const isDate = from.kind === 'date' && to.kind === 'timestamp';
  if (!isDate && !(isExactNumber(from) && isExactNumber(to) && digits >= 0)) return undefined;
  const factor = isDate ? BigInt(MICROS_A_DAY) : 10n ** BigInt(digits);
  const value = BigInt((found.other as Literal).value as number | bigint);
  if (!isDate) {
    const [[least, most], [wideLeast, wideMost]] = [exactBounds(from), exactBounds(to)];
    if (BigInt(least) * factor < wideLeast || BigInt(most) * factor > wideMost) return undefined;
    if (value / factor < least || value / factor > most) return undefined;
  }
  return value % factor === 0n ? compare(found.operator, narrow, literal(toExact(value / factor), from)) : undefined;
}
