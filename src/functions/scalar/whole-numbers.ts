/** Functions of exact numbers: divisors, digits and bits. */
import {
  absExact,
  andExact,
  checkRange,
  divideExact,
  multiplyExact,
  orExact,
  remainderExact,
  xorExact,
} from '../../data/exact.js';
import { raise } from '../../data/failures.js';
import { decimal, type Exact, MAX_PRECISION, type SqlType, scaleOf, toExact } from '../../data/types.js';
import { type Argument, fallible, generic, type Overload, type Signature, safe } from '../overload.js';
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

const declaredScale = (_value: Exact, scale: number): number => scale;

function givenScale(code: (value: Exact, scale: number) => number): (signature: Signature) => (value: Exact) => number {
  return (signature) => (value) => code(value, scaleOf(signature.argTypes[0]));
}

const divisors = [
  ...Object.entries({ gcd, lcm }).flatMap(([name, code]) => [
    generic(name, ['integer', 'integer'], 'integer', checked(code)),
    generic(name, ['bigint', 'bigint'], 'bigint', checked(code)),
    generic(name, ['decimal', 'decimal'], widest, checked(code), { aligned: true }),
  ]),
  generic('div', ['decimal', 'decimal'], WHOLE, checked(divideExact), { aligned: true }),
  fallible('factorial', ['bigint'], WHOLE, factorial),
  generic('scale', ['decimal'], 'integer', givenScale(declaredScale), { canFail: false }),
  generic('min_scale', ['decimal'], 'integer', givenScale(minScale), { canFail: false }),
];

const BITS = { smallint: 16, integer: 32, bigint: 64 };

const bitOperators = INTEGER_KINDS.flatMap((kind) => {
  // As in C, a shift counts modulo the width of the register.
  const places = (count: number): bigint => BigInt(count & (kind === 'bigint' ? 63 : 31));
  const wrapped = (value: bigint): Exact => toExact(BigInt.asIntN(BITS[kind], value));
  return [
    safe('&', [kind, kind], kind, andExact),
    safe('|', [kind, kind], kind, orExact),
    safe('#', [kind, kind], kind, xorExact),
    safe('bit_not', [kind], kind, (value: Exact) => xorExact(value, -1)),
    safe('<<', [kind, 'integer'], kind, (value: Exact, count: number) => wrapped(BigInt(value) << places(count))),
    safe('>>', [kind, 'integer'], kind, (value: Exact, count: number) => wrapped(BigInt(value) >> places(count))),
  ];
});

const radixes = Object.entries({ to_bin: 2, to_oct: 8, to_hex: 16 }).flatMap(([name, radix]) =>
  (['integer', 'bigint'] as const).map((kind) =>
    safe(name, [kind], 'text', (value: Exact) => BigInt.asUintN(BITS[kind], BigInt(value)).toString(radix)),
  ),
);

export const WHOLE_NUMBERS: readonly Overload[] = [...divisors, ...bitOperators, ...radixes];
