/** Evaluates expressions while a query is planned: constants, and predicates over a few rows. */

import { raise } from '../data/failures.js';
import { comparatorFor } from '../data/order.js';
import type { Value } from '../data/types.js';
import { implement } from '../functions/implement.js';
import type { Call, Column, Expr } from './expr.js';

export type Evaluator = (row: number) => Value;

type Form = (args: readonly Evaluator[], expr: Call) => Evaluator;

export function evaluateConstant(expr: Expr): Value {
  return evaluatorOf(
    expr,
    ({ name }) =>
      () =>
        raise('XX000', `internal error: column ${name} in a constant expression`),
  )(0);
}

export function evaluatorOf(expr: Expr, readerOf: (column: Column) => Evaluator): Evaluator {
  if (expr.kind === 'literal') return () => expr.value;
  if (expr.kind === 'column') return readerOf(expr);
  const args = expr.args.map((arg) => evaluatorOf(arg, readerOf));
  return (FORMS.get(expr.name) ?? functionCall)(args, expr);
}

const functionCall: Form = (args, expr) => {
  const { run, strict } = implement({ name: expr.name, argTypes: expr.args.map(({ type }) => type), type: expr.type });
  return (row) => {
    const values = args.map((arg) => arg(row));
    return strict && values.includes(null) ? null : run(...values);
  };
};

/** AND stops at FALSE, and OR at TRUE. */
function connective(decisive: boolean): Form {
  return (args) => (row) => {
    let result: Value = !decisive;
    for (const arg of args) {
      const value = arg(row);
      if (value === decisive) return decisive;
      if (value === null) result = null;
    }
    return result;
  };
}

function comparison(holds: (order: number) => boolean, ifNull: (a: Value, b: Value) => Value = () => null): Form {
  return ([left, right], { args: [{ type }] }) => {
    const compare = comparatorFor(type);
    return (row) => {
      const a = left(row);
      const b = right(row);
      return a === null || b === null ? ifNull(a, b) : holds(compare(a, b));
    };
  };
}

const isAmong: Form = ([subject, ...items], { args: [{ type }] }) => {
  const compare = comparatorFor(type);
  return (row) => {
    const value = subject(row);
    const list = items.map((item) => item(row));
    if (value === null) return null;
    if (list.some((item) => item !== null && compare(value, item) === 0)) return true;
    return list.includes(null) ? null : false;
  };
};

const chosenBranch: Form = (args) => (row) => {
  for (let i = 0; i + 1 < args.length; i += 2) if (args[i](row) === true) return args[i + 1](row);
  return args[args.length - 1](row);
};

const firstPresent: Form = (args) => (row) => args.reduce<Value>((found, arg) => found ?? arg(row), null);

const negation: Form = (args) => (row) => {
  const value = args[0](row);
  return value === null ? null : !value;
};

const isZero = (order: number): boolean => order === 0;

const FORMS = new Map<string, Form>([
  ['and', connective(false)],
  ['or', connective(true)],
  ['not', negation],
  ['is_null', (args) => (row) => args[0](row) === null],
  ['=', comparison(isZero)],
  ['<>', comparison((order) => order !== 0)],
  ['<', comparison((order) => order < 0)],
  ['<=', comparison((order) => order <= 0)],
  ['>', comparison((order) => order > 0)],
  ['>=', comparison((order) => order >= 0)],
  ['not_distinct', comparison(isZero, (a, b) => a === b)],
  ['in', isAmong],
  ['case', chosenBranch],
  ['coalesce', firstPresent],
]);
