/** Evaluates expressions that read no column, while a query is planned. */
import type { Call, Expr } from '../plan/expr.js';
import { raise } from './failures.js';
import { implement } from './implement.js';
import { comparatorFor } from './order.js';
import type { Value } from './types.js';

type Form = (args: readonly Expr[]) => Value;

export function evaluateConstant(expr: Expr): Value {
  if (expr.kind === 'literal') return expr.value;
  if (expr.kind === 'column') raise('XX000', `internal error: column ${expr.name} in a constant expression`);
  const form = FORMS.get(expr.name);
  return form ? form(expr.args) : callFunction(expr);
}

function callFunction({ name, args, type }: Call): Value {
  const { run, strict } = implement({ name, argTypes: args.map((arg) => arg.type), type });
  const values = args.map(evaluateConstant);
  return strict && values.includes(null) ? null : run(...values);
}

/** AND stops at FALSE, and OR at TRUE. */
function connective(decisive: boolean): Form {
  return (args) => {
    let result: Value = !decisive;
    for (const arg of args) {
      const value = evaluateConstant(arg);
      if (value === decisive) return decisive;
      if (value === null) result = null;
    }
    return result;
  };
}

function comparison(holds: (order: number) => boolean): Form {
  return (args) => {
    const [a, b] = args.map(evaluateConstant);
    return a === null || b === null ? null : holds(comparatorFor(args[0].type)(a, b));
  };
}

function notDistinct(args: readonly Expr[]): Value {
  const [a, b] = args.map(evaluateConstant);
  return a === null || b === null ? a === b : comparatorFor(args[0].type)(a, b) === 0;
}

function isAmong(args: readonly Expr[]): Value {
  const [value, ...list] = args.map(evaluateConstant);
  if (value === null) return null;
  const compare = comparatorFor(args[0].type);
  if (list.some((item) => item !== null && compare(value, item) === 0)) return true;
  return list.includes(null) ? null : false;
}

function chosenBranch(args: readonly Expr[]): Value {
  for (let i = 0; i + 1 < args.length; i += 2) {
    if (evaluateConstant(args[i]) === true) return evaluateConstant(args[i + 1]);
  }
  return evaluateConstant(args[args.length - 1]);
}

function firstPresent(args: readonly Expr[]): Value {
  return args.reduce<Value>((found, arg) => found ?? evaluateConstant(arg), null);
}

function negation([arg]: readonly Expr[]): Value {
  const value = evaluateConstant(arg);
  return value === null ? null : !value;
}

const FORMS = new Map<string, Form>([
  ['and', connective(false)],
  ['or', connective(true)],
  ['not', negation],
  ['is_null', ([arg]) => evaluateConstant(arg) === null],
  ['=', comparison((order) => order === 0)],
  ['<>', comparison((order) => order !== 0)],
  ['<', comparison((order) => order < 0)],
  ['<=', comparison((order) => order <= 0)],
  ['>', comparison((order) => order > 0)],
  ['>=', comparison((order) => order >= 0)],
  ['not_distinct', notDistinct],
  ['in', isAmong],
  ['case', chosenBranch],
  ['coalesce', firstPresent],
]);
