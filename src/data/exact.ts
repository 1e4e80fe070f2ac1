/** Arithmetic on whole numbers of any size: in doubles while that is exact, else in bigints. */
import { divisionByZero, outOfRange } from './failures.js';
import { type Exact, MAX_PRECISION, type SqlType, toExact } from './types.js';

export function addExact(a: Exact, b: Exact): Exact {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return toExact(BigInt(a) + BigInt(b));
}

export function subtractExact(a: Exact, b: Exact): Exact {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a - b)) return a - b;
  return toExact(BigInt(a) - BigInt(b));
}

export function multiplyExact(a: Exact, b: Exact): Exact {
  // Adding zero turns -0 into 0.
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a * b)) return a * b + 0;
  return toExact(BigInt(a) * BigInt(b));
}

export function negateExact(a: Exact): Exact {
  return typeof a === 'number' ? 0 - a : -a;
}

export function absExact(a: Exact): Exact {
  return a < 0 ? negateExact(a) : a;
}

/** Truncates towards zero. */
export function divideExact(a: Exact, b: Exact): Exact {
  if (b === 0) divisionByZero();
  if (typeof a === 'number' && typeof b === 'number') return (a - (a % b)) / b + 0;
  return toExact(BigInt(a) / BigInt(b));
}

/** Has the sign of `a`. */
export function remainderExact(a: Exact, b: Exact): Exact {
  if (b === 0) divisionByZero();
  if (typeof a === 'number' && typeof b === 'number') return (a % b) + 0;
  return toExact(BigInt(a) % BigInt(b));
}

const isInt32 = (value: Exact): value is number => typeof value === 'number' && value === (value | 0);

export function andExact(a: Exact, b: Exact): Exact {
  return isInt32(a) && isInt32(b) ? a & b : toExact(BigInt(a) & BigInt(b));
}

export function orExact(a: Exact, b: Exact): Exact {
  return isInt32(a) && isInt32(b) ? a | b : toExact(BigInt(a) | BigInt(b));
}

export function xorExact(a: Exact, b: Exact): Exact {
  return isInt32(a) && isInt32(b) ? a ^ b : toExact(BigInt(a) ^ BigInt(b));
}

const POWERS_OF_TEN = Array.from({ length: 2 * MAX_PRECISION + 1 }, (_, n) => toExact(10n ** BigInt(n)));

export function powerOfTen(exponent: number): Exact {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

/** `round` takes halves away from zero. */
export type Rounding = 'round' | 'trunc' | 'floor' | 'ceil';

export function divideRounding(a: Exact, positiveDivisor: Exact, rounding: Rounding = 'round'): Exact {
  const quotient = divideExact(a, positiveDivisor);
  const rest = remainderExact(a, positiveDivisor);
  if (rest === 0 || rounding === 'trunc') return quotient;
  const movesAway =
    rounding === 'round' ? multiplyExact(absExact(rest), 2) >= positiveDivisor : rest < 0 === (rounding === 'floor');
  return movesAway ? addExact(quotient, rest < 0 ? -1 : 1) : quotient;
}

export function rescale(value: Exact, from: number, to: number, rounding: Rounding = 'round'): Exact {
  if (to >= from) return multiplyExact(value, powerOfTen(to - from));
  return divideRounding(value, powerOfTen(from - to), rounding);
}

export type Bounds = readonly [min: Exact, max: Exact];

const SMALLINT_BOUNDS: Bounds = [-(2 ** 15), 2 ** 15 - 1];
const INTEGER_BOUNDS: Bounds = [-(2 ** 31), 2 ** 31 - 1];
const BIGINT_BOUNDS: Bounds = [-(2n ** 63n), 2n ** 63n - 1n];
const DECIMAL_BOUNDS = POWERS_OF_TEN.map((power): Bounds => [subtractExact(1, power), subtractExact(power, 1)]);

/** The least and greatest value of an integer or DECIMAL type. */
export function exactBounds(type: SqlType): Bounds {
  if (type.kind === 'decimal') return DECIMAL_BOUNDS[type.precision];
  if (type.kind === 'integer') return INTEGER_BOUNDS;
  return type.kind === 'smallint' ? SMALLINT_BOUNDS : BIGINT_BOUNDS;
}

export function checkRange(value: Exact, type: SqlType): Exact {
  const bounds = exactBounds(type);
  return value < bounds[0] || value > bounds[1] ? outOfRange(type) : value;
}

/** The digits that the type may have before the point. */
export function wholeDigits(type: SqlType): number {
  if (type.kind === 'decimal') return type.precision - type.scale;
  if (type.kind === 'integer') return 10;
  return type.kind === 'smallint' ? 5 : 19;
}

export function digitCount(value: Exact): number {
  return String(absExact(value)).length;
}

/** The double nearest to a decimal. */
export function exactToDouble(value: Exact, scale = 0): number {
  if (scale === 0) return Number(value);
  const power = POWERS_OF_TEN[scale];
  return typeof value === 'number' && typeof power === 'number' ? value / power : Number(`${value}e${-scale}`);
}

/** The double nearest to `dividend / divisor / 10^scale`. The scale may be negative. */
export function divideToDouble(dividend: Exact, divisor: Exact, scale = 0): number {
  if (divisor === 0) divisionByZero();
  const a = scale < 0 ? multiplyExact(dividend, powerOfTen(-scale)) : dividend;
  const b = scale > 0 ? multiplyExact(divisor, powerOfTen(scale)) : divisor;
  if (typeof a === 'number' && typeof b === 'number') return a / b + 0;
  const [top, bottom] = [BigInt(absExact(a)), BigInt(absExact(b))];
  const shift = Math.max(0, 72 + 4 * (bottom.toString(16).length - top.toString(16).length));
  const shifted = top << BigInt(shift);
  // A last bit that records any remainder keeps the conversion from rounding twice.
  const size = Number((shifted / bottom) | (shifted % bottom === 0n ? 0n : 1n)) / 2 ** shift;
  return a < 0 === b < 0 ? size : 0 - size;
}

export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** `whole` is a finite double with no fraction. */
export function wholeToExact(whole: number): Exact {
  return Number.isSafeInteger(whole) ? whole + 0 : BigInt(whole);
}
