import type { A_Expr } from 'libpg-query';
import { BOOLEAN, isExactNumber, isFloat, isInteger } from '../../data/types.js';
import { and, type Expr, ifElse, literal, not, or } from '../../plan/expr.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { bindArray } from './arrays.js';
import { bindExpr, unify } from './bind.js';
import type { Block } from './block.js';
import { asTest, bindOperand, compareOperands, isAmong, isRow, notDistinct, reusableOperand } from './comparisons.js';
import { reusable } from './evaluation.js';
import { bindContainment, bindQuantified, bindRowSubquery, isArraySubquery } from './subqueries.js';
import { builtInName, itemsOf, match } from './syntax.js';

export function bindOperator(operation: A_Expr, block: Block): Expr {
  const { kind, lexpr, rexpr } = operation;
  const operator = builtInName(operation.name);
  switch (kind) {
    case 'AEXPR_DISTINCT':
    case 'AEXPR_NOT_DISTINCT': {
      const same = notDistinct(bindOperand(lexpr, block), bindOperand(rexpr, block));
      return kind === 'AEXPR_DISTINCT' ? not(same) : same;
    }
    case 'AEXPR_IN': {
      const value = bindOperand(lexpr, block);
      const list = itemsOf(rexpr).map((item) => bindOperand(item, block));
      return operator === '=' ? isAmong(value, list, block) : not(isAmong(value, list, block));
    }
    case 'AEXPR_BETWEEN':
    case 'AEXPR_NOT_BETWEEN':
    case 'AEXPR_BETWEEN_SYM':
    case 'AEXPR_NOT_BETWEEN_SYM':
      return bindBetween(operation, block);
    case 'AEXPR_NULLIF':
      return bindNullIf(operation, block);
    case 'AEXPR_OP_ANY':
    case 'AEXPR_OP_ALL':
      return bindArrayComparison(operator, operation, block);
    default:
      return bindPlainOperator(operator, operation, block);
  }
}

function bindPlainOperator(operator: string, { lexpr, rexpr }: A_Expr, block: Block): Expr {
  if (!lexpr) return resolveCall(operator, [bindExpr(rexpr, block)]);
  const link = match(rexpr, 'SubLink');
  if (link && (operator === '@>' || operator === '<@') && isArraySubquery(lexpr) && isArraySubquery(rexpr)) {
    const other = match(lexpr, 'SubLink') ?? {};
    return operator === '@>' ? bindContainment(other, link, block) : bindContainment(link, other, block);
  }
  const left = bindOperand(lexpr, block);
  if (isRow(left) && link?.subLinkType === 'EXPR_SUBLINK') {
    return compareOperands(operator, left, bindRowSubquery(link, left.length, block));
  }
  return compareOperands(operator, left, bindOperand(rexpr, block));
}

function bindBetween({ kind = 'AEXPR_BETWEEN', lexpr, rexpr }: A_Expr, block: Block): Expr {
  const value = reusableOperand(bindOperand(lexpr, block), block);
  const isSymmetric = kind.endsWith('SYM');
  const [low, high] = itemsOf(rexpr).map((node) => {
    const bound = bindOperand(node, block);
    return isSymmetric ? reusableOperand(bound, block) : bound;
  });
  const ranges = [[low, high], ...(isSymmetric ? [[high, low]] : [])];
  if (kind.includes('NOT')) {
    return and(ranges.map(([from, to]) => or([compareOperands('<', value, from), compareOperands('>', value, to)])));
  }
  return or(ranges.map(([from, to]) => and([compareOperands('>=', value, from), compareOperands('<=', value, to)])));
}

/** The result has the type in which `=` takes the first value: its own, unless no operator mixes the two types. */
function bindNullIf({ lexpr, rexpr }: A_Expr, block: Block): Expr {
  const first = reusable(bindExpr(lexpr, block), block);
  const second = bindExpr(rexpr, block);
  const isEqual = resolveCall('=', [first, second]);
  const isPromoted =
    first.type.kind === 'unknown' ||
    (isInteger(first.type) && second.type.kind === 'decimal') ||
    (isExactNumber(first.type) && isFloat(second.type));
  const value = isPromoted ? unify([first, second], 'NULLIF').values[0] : first;
  return ifElse(isEqual, literal(null, value.type), value);
}

function bindArrayComparison(operator: string, { kind, lexpr, rexpr }: A_Expr, block: Block): Expr {
  const isAny = kind === 'AEXPR_OP_ANY';
  if (isArraySubquery(rexpr)) {
    const link = { ...match(rexpr, 'SubLink'), testexpr: lexpr };
    return bindQuantified(isAny ? 'any' : 'all', operator, link, block);
  }
  const value = bindOperand(lexpr, block);
  const elements = bindArray(rexpr, block);
  if (elements === null) return literal(null, BOOLEAN);
  if (operator === (isAny ? '=' : '<>')) {
    return isAny ? isAmong(value, elements, block) : not(isAmong(value, elements, block));
  }
  const subject = reusableOperand(value, block);
  const tests = elements.map((element) => asTest(compareOperands(operator, subject, element)));
  return isAny ? or(tests) : and(tests);
}
