import type { A_Const, BoolExpr, BooleanTest, CaseExpr, Node, NullTest, SQLValueFunction } from 'libpg-query';
import { BOOLEAN, DATE, INTEGER, UNKNOWN } from '../../data/types.js';
import { and, call, type Expr, holds, isNull, literal, not } from '../../plan/expr.js';
import { castTo, numberLiteral } from '../../plan/typing/coerce.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { bindGrouping } from './aggregates.js';
import { bindAll, bindCondition, bindExpr, unify } from './bind.js';
import type { Block } from './block.js';
import { bindFunctionCall } from './calls.js';
import { bindOperand, compareOperands, isRow, reusableOperand } from './comparisons.js';
import { at, fail, located, unsupported } from './errors.js';
import { LIMITS, tooComplex } from './limits.js';
import { bindOperator } from './operators.js';
import { resolveColumn } from './references.js';
import { readable, typed } from './shapes.js';
import { bindSubquery } from './subqueries.js';
import { builtInName, each, type FieldsOf, kindOf, locationOf, type NodeKind } from './syntax.js';
import { bindCast } from './type-names.js';

type Binder<Fields> = (fields: Fields, block: Block) => Expr;

const BINDERS: { readonly [Kind in NodeKind]?: Binder<FieldsOf<Kind>> } = {
  A_Const: bindConstant,
  ColumnRef: (reference, block) => readable(resolveColumn(reference, block).expr),
  ParamRef: ({ number = 0 }, block) => block.binding.parameter(number),
  A_Expr: (operation, block) => bindOperator(operation, block),
  BoolExpr: bindLogic,
  NullTest: bindNullTest,
  BooleanTest: bindTruthTest,
  CaseExpr: (written, block) => block.withoutSets('CASE', () => bindCase(written, block)),
  CoalesceExpr: ({ args }, block) => {
    const { type, values } = block.withoutSets('COALESCE', () => unify(bindAll(args, block), 'COALESCE'));
    return values.length === 1 ? values[0] : call('coalesce', values, type);
  },
  MinMaxExpr: ({ op, args }, block) => resolveCall(op === 'IS_GREATEST' ? 'greatest' : 'least', bindAll(args, block)),
  TypeCast: ({ arg, typeName = {} }, block) => {
    const value = bindExpr(arg, block);
    return at(value.type.kind === 'unknown' ? locationOf(arg) : undefined, () =>
      bindCast(value, typeName, block.binding),
    );
  },
  FuncCall: (written, block) => bindFunctionCall(written, block),
  GroupingFunc: (written, block) => bindGrouping(written, block),
  SubLink: (link, block) => bindSubquery(link, block),
  SQLValueFunction: bindClock,
  CollateClause: ({ arg, collname }, block) => {
    const name = builtInName(collname);
    if (!BYTE_ORDER_COLLATIONS.includes(name)) unsupported(`collation "${name}"`);
    return bindExpr(arg, block);
  },
  SetToDefault: () => fail('42601', 'DEFAULT is not allowed in this context'),
};

const BYTE_ORDER_COLLATIONS = ['C', 'POSIX', 'default', 'ucs_basic', 'pg_c_utf8'];

const FEATURES: { readonly [Kind in NodeKind]?: string } = {
  A_ArrayExpr: 'an array value',
  A_Indirection: 'a subscript or field selection',
  NamedArgExpr: 'a named argument',
  RowExpr: 'a row value outside a comparison',
};

export function bindAnyExpr(node: Node, block: Block): Expr {
  const { binding } = block;
  const kind = kindOf(node);
  try {
    if (++binding.expressionDepth > LIMITS.expressionDepth) {
      throw tooComplex('levels of nested expressions', LIMITS.expressionDepth);
    }
    const bind = (BINDERS[kind] ?? unsupported(FEATURES[kind] ?? 'this kind of expression')) as Binder<unknown>;
    return bind((node as Record<NodeKind, unknown>)[kind], block);
  } catch (error) {
    throw located(error, locationOf(node));
  } finally {
    binding.expressionDepth--;
  }
}

/** The parser gives a number as `ival` only if it is an INTEGER. */
function bindConstant({ ival, fval, sval, boolval, isnull }: A_Const): Expr {
  if (ival) return literal(ival.ival ?? 0, INTEGER);
  if (fval) return numberLiteral(inDecimalDigits(fval.fval as string));
  if (sval) return literal(sval.sval ?? '', UNKNOWN);
  if (boolval) return literal(boolval.boolval ?? false, BOOLEAN);
  return isnull ? literal(null, UNKNOWN) : unsupported('a bit string');
}

function inDecimalDigits(number: string): string {
  return number.replaceAll('_', '').replace(/(?<=^-?)0[xob].*/i, (digits) => String(BigInt(digits)));
}

/** Nested ANDs and ORs stay as written, since GROUP BY may name the inner one. */
function bindLogic({ boolop, args = [] }: BoolExpr, block: Block): Expr {
  const name = boolop === 'AND_EXPR' ? 'and' : boolop === 'OR_EXPR' ? 'or' : 'not';
  const operands = args.map((arg) => bindCondition(arg, block, name.toUpperCase()));
  return call(name, operands, BOOLEAN);
}

/** A row IS NULL when all its fields are, and IS NOT NULL when none is. */
function bindNullTest({ arg, nulltesttype }: NullTest, block: Block): Expr {
  const operand = bindOperand(arg, block);
  const tests = (isRow(operand) ? operand : [operand]).map((field) => isNull(typed(field)));
  return and(nulltesttype === 'IS_NULL' ? tests : tests.map(not));
}

function bindTruthTest({ arg, booltesttype = 'IS_TRUE' }: BooleanTest, block: Block): Expr {
  const value = bindCondition(arg, block, booltesttype.replaceAll('_', ' '));
  const test = booltesttype.endsWith('UNKNOWN')
    ? isNull(value)
    : holds(booltesttype.endsWith('TRUE') ? value : not(value));
  return booltesttype.startsWith('IS_NOT') ? not(test) : test;
}

function bindCase({ arg, args, defresult }: CaseExpr, block: Block): Expr {
  const written = arg && bindOperand(arg, block);
  const subject = written && reusableOperand(isRow(written) ? written : typed(written), block);
  const arms = each(args, 'CaseWhen');
  const tests = arms.map(({ expr, location }) =>
    subject
      ? at(location, () => compareOperands('=', subject, bindOperand(expr, block)))
      : bindCondition(expr, block, 'CASE/WHEN'),
  );
  const results = arms.map(({ result }) => bindExpr(result, block));
  const { type, values } = unify([defresult ? bindExpr(defresult, block) : literal(null, UNKNOWN), ...results], 'CASE');
  return call('case', [...tests.flatMap((test, i) => [test, values[i + 1]]), values[0]], type);
}

function bindClock({ op = 'SVFOP_USER' }: SQLValueFunction, { binding }: Block): Expr {
  const now = binding.now();
  if (op === 'SVFOP_CURRENT_DATE') return castTo(now, DATE, 'explicit');
  return op.endsWith('TIMESTAMP') ? now : unsupported(op.replace('SVFOP_', '').replace(/_N$/, ' with a precision'));
}
