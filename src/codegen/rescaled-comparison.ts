/** Compares exact numbers of different scales in doubles, and turns to `bigint` only when they are too close to tell. */
import { isExactNumber, scaleOf } from '../expressions/types.js';
import { isComparison } from '../plan/bounds.js';
import { type Call, type Expr, isCall } from '../plan/expr.js';
import { compareOperands } from './comparison.js';
import { magnitude, SAFE } from './form.js';
import { functionFor } from './function-call.js';
import { anyOf, type Operand } from './operand.js';
import type { Program } from './program.js';

/** Far above the rounding of one product or conversion. */
const CLEARLY_APART = 1e-14;

export function isRescaling(expr: Expr): expr is Call {
  return (
    isCall(expr, 'cast') &&
    isExactNumber(expr.type) &&
    isExactNumber(expr.args[0].type) &&
    scaleOf(expr.type) > scaleOf(expr.args[0].type)
  );
}

/** `operands` are the comparison's arguments without their rescaling. Undefined when rescaling them is cheap. */
export function compareRescaled(
  program: Program,
  { name, args }: Call,
  operands: readonly Operand[],
): { code: string; isNull: string } | undefined {
  const factors = args.map((arg) => (isRescaling(arg) ? 10 ** (scaleOf(arg.type) - scaleOf(arg.args[0].type)) : 1));
  const staysSafe = operands.every(
    ({ form }, at) => factors[at] === 1 || (form.kind === 'integer' && magnitude(form) * factors[at] <= SAFE.max),
  );
  if (staysSafe || !isComparison(name)) return undefined;
  const rough = operands.map((operand, at) => ({
    ...operand,
    code: program.let(`Number(${operand.code}) * ${program.bind(factors[at])}`),
  }));
  const exact = operands.map((operand, at) => {
    const arg = args[at];
    return isRescaling(arg) ? { ...operand, code: `${functionFor(program, arg)}(${operand.code})` } : operand;
  });
  const isNull = anyOf(operands.map((operand) => operand.isNull));
  const isClear = anyOf([
    isNull,
    `Math.abs(${rough[0].code} - ${rough[1].code}) > Math.abs(${rough[0].code}) * ${CLEARLY_APART}`,
  ]);
  const [quick, slow] = [rough, exact].map(([a, b]) => compareOperands(program, name, a, b));
  return { code: program.let(`${isClear} ? ${quick} : ${slow}`), isNull };
}
