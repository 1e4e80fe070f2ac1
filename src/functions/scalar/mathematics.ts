/** Roots, powers, logarithms and trigonometry. All work in DOUBLE, where PostgreSQL has NUMERIC forms too. */
import { addExact, checkRange, divideExact, multiplyExact, subtractExact, wholeToExact } from '../../data/exact.js';
import { divisionByZero, invalidArgument, outOfRange, raise } from '../../data/failures.js';
import { DOUBLE, type Exact, INTEGER } from '../../data/types.js';
import { fallible, type Overload, safe } from '../overload.js';

const RADIANS_A_DEGREE = Math.PI / 180;

type Unary = (x: number) => number;

/** The result of finite input must be finite, and may be zero only if it truly is. */
function inRange(result: number, inputIsFinite: boolean, mayBeZero: boolean): number {
  return inputIsFinite && (Math.abs(result) === Infinity || (result === 0 && !mayBeZero)) ? outOfRange(DOUBLE) : result;
}

function sqrt(x: number): number {
  return x < 0 ? raise('2201F', 'cannot take square root of a negative number') : Math.sqrt(x);
}

function power(base: number, exponent: number): number {
  if (base === 0 && exponent < 0) raise('2201F', 'zero raised to a negative power is undefined');
  if (base < 0 && Math.floor(exponent) < exponent) {
    raise('2201F', 'a negative number raised to a non-integer power yields a complex result');
  }
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  // V8's powers of ten are off by one in the last place for some exponents.
  const result = base === 10 && Number.isSafeInteger(exponent) ? Number(`1e${exponent}`) : base ** exponent;
  return inRange(result, Number.isFinite(base) && Number.isFinite(exponent), base === 0);
}

function logarithm(log: Unary): Unary {
  return (x) =>
    x <= 0 ? raise('2201E', `cannot take logarithm of ${x === 0 ? 'zero' : 'a negative number'}`) : log(x);
}

const ln = logarithm(Math.log);

function logToBase(base: number, x: number): number {
  const [top, bottom] = [ln(x), ln(base)];
  if (bottom === 0) divisionByZero();
  const whole = Math.round(top / bottom) + 0;
  return power(base, whole) === x ? whole : top / bottom;
}

function between(min: number, max: number, code: Unary): Unary {
  return (x) => (x < min || x > max ? raise('22003', 'input is out of range') : code(x));
}

const ofFinite = (code: Unary): Unary => between(-Number.MAX_VALUE, Number.MAX_VALUE, code);

/** Exact at the multiples of 30 degrees where the sine is rational. */
function sind(degrees: number): number {
  const angle = degrees % 360;
  if (angle % 180 === 0) return 0;
  const sine = Math.sin(angle * RADIANS_A_DEGREE);
  return Math.abs(angle % 60) === 30 ? Math.round(2 * sine) / 2 : sine;
}

const cosd: Unary = (degrees) => sind(90 - (Math.abs(degrees) % 360));

function ratioOfDegrees(top: Unary, bottom: Unary): Unary {
  return (degrees) => {
    const ratio = top(degrees) / bottom(degrees) + 0;
    return degrees % 45 === 0 ? Math.round(ratio) : ratio;
  };
}

/** An angle within rounding error of a multiple of 15 degrees is that multiple. */
function toDegrees(radians: number): number {
  const degrees = radians / RADIANS_A_DEGREE;
  const nearest = 15 * Math.round(degrees / 15);
  return Math.abs(degrees - nearest) < 2 * Number.EPSILON * Math.abs(nearest) ? nearest : degrees;
}

const PARTIAL: Record<string, Unary> = {
  sqrt,
  ln,
  log: logarithm(Math.log10),
  exp: (x) => inRange(Math.exp(x), Number.isFinite(x), false),
  degrees: (x) => inRange(x / RADIANS_A_DEGREE, Number.isFinite(x), true),
  sin: ofFinite(Math.sin),
  cos: ofFinite(Math.cos),
  tan: ofFinite(Math.tan),
  cot: ofFinite((x) => 1 / Math.tan(x)),
  asin: between(-1, 1, Math.asin),
  acos: between(-1, 1, Math.acos),
  sind: ofFinite(sind),
  cosd: ofFinite(cosd),
  tand: ofFinite(ratioOfDegrees(sind, cosd)),
  cotd: ofFinite(ratioOfDegrees(cosd, sind)),
  asind: between(-1, 1, (x) => toDegrees(Math.asin(x))),
  acosd: between(-1, 1, (x) => toDegrees(Math.acos(x))),
  acosh: between(1, Infinity, Math.acosh),
  atanh: between(-1, 1, Math.atanh),
};

const TOTAL: Record<string, Unary> = {
  cbrt: Math.cbrt,
  radians: (x) => x * RADIANS_A_DEGREE,
  atan: Math.atan,
  atand: (x) => toDegrees(Math.atan(x)),
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
};

/** `fullBuckets` counts those before the value, which lies between the bounds. */
function bucket(value: Exact, first: Exact, last: Exact, count: number, fullBuckets: () => number): Exact {
  if (count <= 0) raise('2201G', 'count must be greater than zero');
  if (!Number.isFinite(Number(first)) || !Number.isFinite(Number(last)))
    raise('2201G', 'lower and upper bounds must be finite');
  if (first === last) raise('2201G', 'lower bound cannot equal upper bound');
  // NaN counts as greater than either bound.
  if (first < last ? value < first : !(value <= first)) return 0;
  const isWithin = first < last ? value < last : value > last;
  return isWithin ? Math.min(fullBuckets() + 1, count) : checkRange(count + 1, INTEGER);
}

function floatBucket(value: number, first: number, last: number, count: number): Exact {
  return bucket(value, first, last, count, () =>
    Math.floor(count * ((value / 2 - first / 2) / (last / 2 - first / 2))),
  );
}

function exactBucket(value: Exact, first: Exact, last: Exact, count: number): Exact {
  return bucket(value, first, last, count, () =>
    Number(divideExact(multiplyExact(subtractExact(value, first), count), subtractExact(last, first))),
  );
}

function randomBetween(min: Exact, max: Exact): Exact {
  if (min > max) invalidArgument('lower bound must be less than or equal to upper bound');
  const size = Number(subtractExact(max, min)) + 1;
  return addExact(min, wholeToExact(Math.floor(Math.random() * size)));
}

export const MATHEMATICS: readonly Overload[] = [
  ...Object.entries(PARTIAL).map(([name, code]) => fallible(name, ['double'], 'double', code)),
  ...Object.entries(TOTAL).map(([name, code]) => safe(name, ['double'], 'double', code)),
  fallible('power', ['double', 'double'], 'double', power),
  fallible('log', ['double', 'double'], 'double', logToBase),
  safe('atan2', ['double', 'double'], 'double', Math.atan2),
  safe('atan2d', ['double', 'double'], 'double', (y: number, x: number) => toDegrees(Math.atan2(y, x))),
  safe('pi', [], 'double', () => Math.PI),
  fallible('width_bucket', ['double', 'double', 'double', 'integer'], 'integer', floatBucket),
  fallible('width_bucket', ['decimal', 'decimal', 'decimal', 'integer'], 'integer', exactBucket, { aligned: true }),
  safe('random', [], 'double', Math.random, { volatile: true }),
  fallible('random', ['integer', 'integer'], 'integer', randomBetween, { volatile: true }),
  fallible('random', ['bigint', 'bigint'], 'bigint', randomBetween, { volatile: true }),
];
