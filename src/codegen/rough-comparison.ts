/** Compares long DECIMAL products in doubles, and turns to `bigint` only when the two sides are too close to tell. */

import { isExactNumber, MAX_PRECISION, scaleOf } from '../data/types.js';
import { isComparison } from '../plan/bounds.js';
import type { Call, Expr } from '../plan/expr.js';
import { OPERATORS } from './comparison.js';
import { magnitude, SAFE } from './form.js';
import { anyOf, nearestDouble, type Operand } from './operand.js';
import type { Program } from './program.js';

/** Far above the rounding of a few products. */
const CLEARLY_APART = 1e-12;

export interface Compiler {
  leaf(expr: Expr): Operand;
  apply(expr: Call, args: readonly Operand[]): Operand;
}

/** A product of operands and powers of ten. */
interface Product {
  readonly leaves: readonly Operand[];
  readonly factor: number;
  /** Emits the exact computation. */
  exact(): Operand;
}

function isProduct(expr: Expr): expr is Call {
  if (expr.kind !== 'call' || expr.type.kind !== 'decimal' || !expr.args.every(({ type }) => isExactNumber(type)))
    return false;
  return (expr.name === '*' || (expr.name === 'cast' && holdsAll(expr))) && addedDigits(expr) >= 0;
}

/** The cast cuts off no digit before the point, unless for want of room in the longest DECIMAL. */
function holdsAll({ type, args: [{ type: from }] }: Call): boolean {
  const wholeDigits =
    from.kind === 'decimal' ? from.precision - from.scale : ({ smallint: 5, integer: 10 }[from.kind as string] ?? 19);
  return type.kind === 'decimal' && (type.precision === MAX_PRECISION || type.precision - type.scale >= wholeDigits);
}

function addedDigits({ type, args }: Call): number {
  return args.reduce((digits, arg) => digits - scaleOf(arg.type), scaleOf(type));
}

function productOf(compiler: Compiler, expr: Expr): Product {
  if (!isProduct(expr)) {
    const leaf = compiler.leaf(expr);
    return { leaves: [leaf], factor: 1, exact: () => leaf };
  }
  const parts = expr.args.map((arg) => productOf(compiler, arg));
  return {
    leaves: parts.flatMap(({ leaves }) => leaves),
    factor: parts.reduce((all, { factor }) => all * factor, 10 ** addedDigits(expr)),
    exact: () =>
      compiler.apply(
        expr,
        parts.map((part) => part.exact()),
      ),
  };
}

function isCheap({ leaves, factor }: Product): boolean {
  if (leaves.length === 1 && factor === 1) return true;
  return (
    leaves.reduce((most, { form }) => most * (form.kind === 'integer' ? magnitude(form) : Infinity), factor) <= SAFE.max
  );
}

/** Undefined for a call that is no comparison of products. */
export function compareProducts(
  program: Program,
  compiler: Compiler,
  expr: Call,
): Pick<Operand, 'code' | 'isNull'> | undefined {
  const { name, args } = expr;
  if (!isComparison(name) || !args.some(isProduct)) return undefined;
  const sides = args.map((arg) => productOf(compiler, arg));
  const exactly = (): Operand =>
    compiler.apply(
      expr,
      sides.map((side) => side.exact()),
    );
  if (sides.every(isCheap)) return exactly();

  const [a, b] = sides.map(({ leaves, factor }) => ({
    code: program.let([...leaves.map((leaf) => nearestDouble(program, leaf)), program.bind(factor)].join(' * ')),
  }));
  const isNull = anyOf(sides.flatMap(({ leaves }) => leaves.map((leaf) => leaf.isNull)));
  const code = program.variable(`${a.code} ${OPERATORS[name]} ${b.code}`);
  const isClear = anyOf([isNull, `(Math.abs(${a.code} - ${b.code}) > Math.abs(${a.code}) * ${CLEARLY_APART})`]);
  program.when(`!${isClear}`, () => program.line(`${code} = ${exactly().code};`));
  return { code, isNull };
}
