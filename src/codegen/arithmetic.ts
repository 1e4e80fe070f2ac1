/**
 * Arithmetic on plain numbers, where the operands' ranges prove the result exact. Each function returns undefined
 * when they do not, and the call then goes to its entry in the function table.
 */

import { MICROS_A_DAY, yearOf } from '../data/calendar.js';
import { exactBounds, wholeDigits } from '../data/exact.js';
import { SAFE_HIGH } from '../data/longs.js';
import { isExactNumber, isInteger, scaleOf } from '../data/types.js';
import type { Call } from '../plan/expr.js';
import { exactForm, generalForm, INT32, isLong, magnitude, type Range, SAFE, within } from './form.js';
import { functionFor } from './function-call.js';
import { dropDigits, isRounding, roundDecimal } from './inline-rounding.js';
import { allOf, anyOf, longWords, nearestDouble, negated, type Operand } from './operand.js';
import type { Program } from './program.js';

/** Powers of ten up to this one are exact doubles. */
const EXACT_POWER = 22;
/** Days, either side of 1970, that lie well inside the range of every date type. */
const ORDINARY_DAYS: Range = { min: -700_000, max: 3_000_000 };

interface Computation {
  readonly code: string;
  readonly range: Range;
  /** When this holds, the table's function runs instead, to raise its error. */
  readonly invalid?: string;
}

export function inlineArithmetic(program: Program, expr: Call, args: readonly Operand[]): Operand | undefined {
  if (args.length === 0) return undefined;
  if (expr.type.kind === 'double') return inlineDouble(program, expr, args);
  if (isLong(args[0].form)) return onLong(program, expr, args);
  const ranges = args.map((arg) => arg.form).filter((form) => form.kind === 'integer');
  if (ranges.length < args.length) return undefined;
  const computation = compute(program, expr, args, ranges);
  if (!computation) return undefined;

  const bounds = boundsOf(expr, computation.range);
  if (!bounds || !(within(computation.range, SAFE) || within(bounds, SAFE))) return undefined;
  const code = program.let(computation.code);
  const overflows = within(computation.range, bounds)
    ? 'false'
    : `(${code} < ${program.bind(bounds.min)} || ${code} > ${program.bind(bounds.max)})`;
  const isNull = anyOf(args.map((arg) => arg.isNull));
  const fails = allOf([anyOf([computation.invalid ?? 'false', overflows]), negated(isNull)]);
  if (fails !== 'false') program.line(`if (${fails}) ${tableCall(program, expr, args)};`);
  const clamp = (value: number): number => Math.min(Math.max(value, bounds.min), bounds.max);
  const range = { min: clamp(computation.range.min), max: clamp(computation.range.max) };
  return { code, isNull, form: exactForm(expr.type, isNull !== 'false', range) };
}

function onLong(program: Program, expr: Call, [value, divisor]: readonly Operand[]): Operand | undefined {
  if (keepsLongs(expr)) return { ...value, form: { ...value.form, type: expr.type } };
  const range =
    expr.name === '%' && divisor.form.kind === 'integer' && !divisor.form.nullable ? divisor.form : undefined;
  if (!range || !within(range, { min: 1, max: SAFE_HIGH / 2 })) return undefined;
  const { low, high } = longWords(program, value);
  return {
    code: program.let(`${program.helper('remainderOfWords')}(${low}, ${high}, ${divisor.code})`),
    isNull: value.isNull,
    form: exactForm(expr.type, value.form.nullable, { min: 1 - range.max, max: range.max - 1 }),
  };
}

/** A cast that changes no 64-bit value. */
function keepsLongs({ name, type, args: [{ type: from }] }: Call): boolean {
  if (name !== 'cast' || !isExactNumber(from) || !isExactNumber(type) || scaleOf(from) !== scaleOf(type)) return false;
  return type.kind === 'bigint' || (type.kind === 'decimal' && wholeDigits(type) >= Math.min(19, wholeDigits(from)));
}

function tableCall(program: Program, expr: Call, args: readonly Operand[]): string {
  return `${functionFor(program, expr)}(${args.map((arg) => arg.code).join(', ')})`;
}

function boundsOf({ type }: Call, range: Range): Range | undefined {
  if (isExactNumber(type)) {
    const [min, max] = exactBounds(type);
    return { min: Number(min), max: Number(max) };
  }
  if (type.kind === 'date') return within(range, ORDINARY_DAYS) ? ORDINARY_DAYS : undefined;
  return type.kind === 'timestamp' && within(range, SAFE) ? SAFE : undefined;
}

function compute(
  program: Program,
  expr: Call,
  args: readonly Operand[],
  [left, right]: readonly Range[],
): Computation | undefined {
  const [a, b] = args.map((arg) => arg.code);
  if (expr.name === 'cast') return convert(program, expr, a, left);
  if (expr.name === 'extract_year') return extractYear(program, expr, a, left);
  if (!expr.args.every(({ type }) => isExactNumber(type) || type.kind === 'date')) return undefined;
  if (expr.name === 'negate') return { code: `0 - ${a}`, range: { min: 0 - left.max, max: 0 - left.min } };
  if (expr.name === 'abs') return { code: `Math.abs(${a})`, range: { min: 0, max: magnitude(left) } };
  if (isRounding(expr.name)) return roundDecimal(expr, a, left, expr.name);
  if (!right) return undefined;
  const narrow = within(left, INT32) && within(right, INT32);
  const byZero = right.min <= 0 && right.max >= 0 ? `${b} === 0` : 'false';
  switch (expr.name) {
    case '+':
      return { code: `${a} + ${b}`, range: { min: left.min + right.min, max: left.max + right.max } };
    case '-':
      return { code: `${a} - ${b}`, range: { min: left.min - right.max, max: left.max - right.min } };
    case '*':
      return multiply(a, left, b, right);
    case 'greatest':
    case 'least': {
      if (args.length > 2 || args.some(({ form }) => form.nullable)) return undefined;
      const pick = expr.name === 'least' ? 'min' : 'max';
      const range = { min: Math[pick](left.min, right.min), max: Math[pick](left.max, right.max) };
      return { code: `Math.${pick}(${a}, ${b})`, range };
    }
    case '%': {
      const most = Math.max(0, Math.min(magnitude(left), magnitude(right) - 1));
      const range = { min: left.min < 0 ? 0 - most : 0, max: most };
      return { code: narrow ? `(${a} % ${b}) | 0` : `(${a} % ${b}) + 0`, range, invalid: byZero };
    }
    case '/': {
      if (!isInteger(expr.type)) return undefined;
      const most = Math.floor(magnitude(left) / Math.max(1, right.min));
      const range = { min: left.min >= 0 && right.min >= 0 ? 0 : 0 - most, max: most };
      const code = narrow && within(range, INT32) ? `(${a} / ${b}) | 0` : `(${a} - ${a} % ${b}) / ${b} + 0`;
      return { code, range, invalid: byZero };
    }
    default:
      return undefined;
  }
}

function multiply(a: string, left: Range, b: string, right: Range): Computation {
  const corners = [left.min * right.min, left.min * right.max, left.max * right.min, left.max * right.max];
  const range = { min: Math.min(...corners) + 0, max: Math.max(...corners) + 0 };
  const narrow = [left, right, range].every((part) => within(part, INT32));
  // Adding zero turns -0 into 0.
  return { code: narrow ? `Math.imul(${a}, ${b})` : `${a} * ${b} + 0`, range };
}

function convert(program: Program, { args: [{ type: from }], type: to }: Call, a: string, range: Range) {
  const times = (factor: number): Computation =>
    factor === 1 ? { code: a, range } : multiply(a, range, program.bind(factor), { min: factor, max: factor });
  if (from.kind === 'date' && to.kind === 'timestamp') return times(MICROS_A_DAY);
  if (!isExactNumber(from) || !isExactNumber(to)) return undefined;
  const digits = scaleOf(to) - scaleOf(from);
  if (digits < 0) return dropDigits(a, range, -digits, 'round');
  return digits <= EXACT_POWER ? times(10 ** digits) : undefined;
}

function extractYear(program: Program, expr: Call, days: string, range: Range): Computation | undefined {
  const isPlainYear = expr.args[0].type.kind === 'date' && scaleOf(expr.type) === 0 && within(range, ORDINARY_DAYS);
  if (!isPlainYear) return undefined;
  return { code: `${program.helper('yearOf')}(${days})`, range: { min: yearOf(range.min), max: yearOf(range.max) } };
}

function inlineDouble(program: Program, expr: Call, args: readonly Operand[]): Operand | undefined {
  const [first, second] = args;
  const isNull = anyOf(args.map((arg) => arg.isNull));
  const form = generalForm(expr.type, isNull !== 'false');
  if (expr.name === 'cast' && first.form.kind === 'integer' && isExactNumber(expr.args[0].type)) {
    const scale = scaleOf(expr.args[0].type);
    if (scale > EXACT_POWER) return undefined;
    return { code: scale === 0 ? first.code : program.let(`${first.code} / ${10 ** scale}`), isNull, form };
  }
  if (expr.name === 'cast' && isLong(first.form) && isInteger(expr.args[0].type))
    return { code: program.let(nearestDouble(program, first)), isNull, form };
  if (expr.name === '/' && expr.args.every(({ type }) => isExactNumber(type))) return divideExacts(program, expr, args);
  const operator = ['+', '-', '*', '/'].find((known) => known === expr.name);
  if (!operator || !second || args.some((arg) => arg.form.kind !== 'float')) return undefined;
  const code = program.let(`${first.code} ${operator} ${second.code}`);
  // Only a result that is not finite, or a zero product, can be an overflow, an underflow or a division by zero.
  const suspect = anyOf([`${code} - ${code} !== 0`, operator === '*' || operator === '/' ? `${code} === 0` : 'false']);
  program.line(`if (${allOf([`(${suspect})`, negated(isNull)])}) ${tableCall(program, expr, args)};`);
  return { code, isNull, form };
}

/** The quotient of two exact doubles is correctly rounded, as that of the table's function is. */
function divideExacts(program: Program, expr: Call, args: readonly Operand[]): Operand | undefined {
  const shift = scaleOf(expr.args[0].type) - scaleOf(expr.args[1].type);
  const [a, b] = args.map(({ code, form }, at) => {
    const factor = 10 ** Math.max(0, at === 0 ? -shift : shift);
    if (form.kind !== 'integer' || Math.max(1, magnitude(form)) * factor > SAFE.max) return undefined;
    return factor === 1 ? code : `(${code} * ${factor})`;
  });
  if (!a || !b) return undefined;
  const isNull = anyOf(args.map((arg) => arg.isNull));
  program.line(`if (${allOf([`${args[1].code} === 0`, negated(isNull)])}) ${tableCall(program, expr, args)};`);
  return { code: program.let(`${a} / ${b} + 0`), isNull, form: generalForm(expr.type, isNull !== 'false') };
}
