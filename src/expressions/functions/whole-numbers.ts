/** Functions of exact numbers: divisors, digits and bits. */
import { absExact, checkRange, divideExact, multiplyExact, remainderExact } from '../exact.js';
import { raise } from '../failures.js';
import { type Argument, fallible, generic, type Overload, safe } from '../overload.js';
import { decimal, type Exact, MAX_PRECISION, type SqlType, scaleOf, toExact } from '../types.js';
import { checked, INTEGER_KINDS } from './arithmetic.js';

const WHOLE = decimal(MAX_PRECISION, 0);

function gcd(a: Exact, b: Exact): Exact {
  return b === 0 ? absExact(a) : gcd(b, remainderExact(a, b));
}

function lcm(a: Exact, b: Exact): Exact {
  return a === 0 || b === 0 ? 0 : absExact(multiplyExact(divideExact(a, gcd(a, b)), b));
}

function widest([{ type }]: readonly Argument[]): SqlType {
  return decimal(MAX_PRECISION, scaleOf(type));
}

function factorial(n: Exact): Exact {
  if (n < 0) raise('22003', 'factorial of a negative number is undefined');
  let product: Exact = 1;
  for (let factor = 2; factor <= n; factor++) product = checkRange(multiplyExact(product, factor), WHOLE);
  return product;
}

function minScale(value: Exact, scale: number): number {
  return scale > 0 && remainderExact(value, 10) === 0 ? minScale(divideExact(value, 10), scale - 1) : scale;
}

const divisors = [
  ...Object.entries({ gcd, lcm }).flatMap(([name, code]) => [
    generic(name, ['integer', 'integer'], 'integer', checked(code)),
    generic(name, ['bigint', 'bigint'], 'bigint', checked(code)),
    generic(name, ['decimal', 'decimal'], widest, checked(code), { aligned: true }),
  ]),
  generic('div', ['decimal', 'decimal'], WHOLE, checked(divideExact), { aligned: true }),
  fallible('factorial', ['bigint'], WHOLE, factorial),
  generic(
    'scale',
    ['decimal'],
    'integer',
    ({ argTypes: [type] }) =>
      () =>
        scaleOf(type),
    { canFail: false },
  ),
  generic(
    'min_scale',
    ['decimal'],
    'integer',
    ({ argTypes: [type] }) =>
      (value: Exact) =>
        minScale(value, scaleOf(type)),
    { canFail: false },
  ),
];

const BITS = { smallint: 16, integer: 32, bigint: 64 };

const bitOperators = INTEGER_KINDS.flatMap((kind) => {
  const wrapped =
    (operate: (a: bigint, b: bigint) => bigint) =>
    (a: Exact, b: Exact = 0): Exact =>
      toExact(BigInt.asIntN(BITS[kind], operate(BigInt(a), BigInt(b))));
  const either = (narrow: (a: number, b: number) => number, wide: (a: bigint, b: bigint) => bigint) => {
    const slowly = wrapped(wide);
    return (a: Exact, b: Exact): Exact => (isInt32(a) && isInt32(b) ? narrow(a, b) : slowly(a, b));
  };
  // As in C, a shift counts modulo the width of the register.
  const shiftMask = kind === 'bigint' ? 63n : 31n;
  return [
    safe(
      '&',
      [kind, kind],
      kind,
      either(
        (a, b) => a & b,
        (a, b) => a & b,
      ),
    ),
    safe(
      '|',
      [kind, kind],
      kind,
      either(
        (a, b) => a | b,
        (a, b) => a | b,
      ),
    ),
    safe(
      '#',
      [kind, kind],
      kind,
      either(
        (a, b) => a ^ b,
        (a, b) => a ^ b,
      ),
    ),
    safe(
      'bit_not',
      [kind],
      kind,
      wrapped((a) => ~a),
    ),
    safe(
      '<<',
      [kind, 'integer'],
      kind,
      wrapped((a, b) => a << (b & shiftMask)),
    ),
    safe(
      '>>',
      [kind, 'integer'],
      kind,
      wrapped((a, b) => a >> (b & shiftMask)),
    ),
  ];
});

function isInt32(value: Exact): value is number {
  return typeof value === 'number' && value === (value | 0);
}

const radixes = Object.entries({ to_bin: 2, to_oct: 8, to_hex: 16 }).flatMap(([name, radix]) =>
  (['integer', 'bigint'] as const).map((kind) =>
    safe(name, [kind], 'text', (value: Exact) => BigInt.asUintN(BITS[kind], BigInt(value)).toString(radix)),
  ),
);

export const WHOLE_NUMBERS: readonly Overload[] = [...divisors, ...bitOperators, ...radixes];
