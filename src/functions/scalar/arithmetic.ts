/** The arithmetic operators, for each kind of number. */
import {
  absExact,
  addExact,
  checkRange,
  divideExact,
  divideToDouble,
  multiplyExact,
  negateExact,
  remainderExact,
  rescale,
  subtractExact,
  wholeDigits,
} from '../../data/exact.js';
import { divisionByZero, outOfRange, raise } from '../../data/failures.js';
import { type Exact, MAX_PRECISION, type SqlType, scaleOf } from '../../data/types.js';
import { type Argument, decimalHolding, fallible, generic, type Overload, type Signature, safe } from '../overload.js';

export const INTEGER_KINDS = ['smallint', 'integer', 'bigint'] as const;

/** Builds code that raises an error when its result does not fit the call's type. */
export function checked(
  operate: (a: Exact, b: Exact) => Exact,
): (signature: Signature) => (a: Exact, b: Exact) => Exact {
  return ({ type }) =>
    (a, b) =>
      checkRange(operate(a, b), type);
}

const integerOperators = INTEGER_KINDS.flatMap((kind) => [
  generic('+', [kind, kind], kind, checked(addExact)),
  generic('-', [kind, kind], kind, checked(subtractExact)),
  generic('*', [kind, kind], kind, checked(multiplyExact)),
  generic('/', [kind, kind], kind, checked(divideExact)),
  fallible('%', [kind, kind], kind, remainderExact),
  generic('negate', [kind], kind, checked(negateExact)),
  generic('abs', [kind], kind, checked(absExact)),
]);

/** Has room for any of the arguments, which are at one scale, and for a carry. */
export function sumType(args: readonly Argument[]): SqlType {
  return decimalHolding(Math.max(...args.map(({ type }) => wholeDigits(type))) + 1, scaleOf(args[0].type));
}

function productType([{ type: a }, { type: b }]: readonly Argument[]): SqlType {
  const scale = scaleOf(a) + scaleOf(b);
  if (scale > MAX_PRECISION) {
    raise('22003', `the product would have ${scale} digits after the point`, 'Round a factor, or cast it to DOUBLE.');
  }
  return decimalHolding(wholeDigits(a) + wholeDigits(b), scale);
}

/** A remainder is smaller than either argument. */
function remainderType([{ type: a }, { type: b }]: readonly Argument[]): SqlType {
  return decimalHolding(Math.min(wholeDigits(a), wholeDigits(b)), Math.max(scaleOf(a), scaleOf(b)));
}

/** For arguments that no DECIMAL might hold at one scale. */
function wideRemainder({ argTypes: [left, right], type }: Signature): (a: Exact, b: Exact) => Exact {
  return (a, b) => remainderExact(rescale(a, scaleOf(left), scaleOf(type)), rescale(b, scaleOf(right), scaleOf(type)));
}

export function firstType([{ type }]: readonly Argument[]): SqlType {
  return type;
}

/** A result type is wide enough for every result, unless it was cut to the greatest precision. */
function mayOverflow({ type }: Signature): boolean {
  return type.kind === 'decimal' && type.precision === MAX_PRECISION;
}

const decimalOperators = [
  generic('+', ['decimal', 'decimal'], sumType, checked(addExact), { aligned: true, canFail: mayOverflow }),
  generic('-', ['decimal', 'decimal'], sumType, checked(subtractExact), { aligned: true, canFail: mayOverflow }),
  generic('*', ['decimal', 'decimal'], productType, checked(multiplyExact), { canFail: mayOverflow }),
  generic('/', ['decimal', 'decimal'], 'double', ({ argTypes: [left, right] }) => {
    const scale = scaleOf(left) - scaleOf(right);
    return (a: Exact, b: Exact) => divideToDouble(a, b, scale);
  }),
  fallible('%', ['decimal', 'decimal'], remainderType, remainderExact, { aligned: true }),
  generic('wide_remainder', ['decimal', 'decimal'], remainderType, wideRemainder),
  safe('negate', ['decimal'], firstType, negateExact),
  safe('abs', ['decimal'], firstType, absExact),
];

/** Finite operands must give a finite result, and a product or quotient must not vanish. */
function floatOperators(kind: 'real' | 'double', round: (value: number) => number): Overload[] {
  const result = (exact: number, a: number, b: number, mayBeZero: boolean): number => {
    const value = round(exact);
    const overflows = Math.abs(value) === Infinity && Number.isFinite(a) && Number.isFinite(b);
    return overflows || (value === 0 && !mayBeZero) ? outOfRange({ kind }) : value;
  };
  return [
    fallible('+', [kind, kind], kind, (a: number, b: number) => result(a + b, a, b, true)),
    fallible('-', [kind, kind], kind, (a: number, b: number) => result(a - b, a, b, true)),
    fallible('*', [kind, kind], kind, (a: number, b: number) => result(a * b, a, b, a === 0 || b === 0)),
    fallible('/', [kind, kind], kind, (a: number, b: number) =>
      b === 0 && !Number.isNaN(a) ? divisionByZero() : result(a / b, a, b, a === 0 || !Number.isFinite(b)),
    ),
    safe('negate', [kind], kind, (a: number) => -a),
    safe('abs', [kind], kind, Math.abs),
  ];
}

export const ARITHMETIC: readonly Overload[] = [
  ...integerOperators,
  ...decimalOperators,
  ...floatOperators('real', Math.fround),
  ...floatOperators('double', (value) => value),
  // PostgreSQL has this only for NUMERIC, which its averages and quotients are.
  fallible('%', ['double', 'double'], 'double', (a: number, b: number) => (b === 0 ? divisionByZero() : (a % b) + 0)),
];
