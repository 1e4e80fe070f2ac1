/** Rounds exact numbers in doubles, where their range allows it. */
import type { Rounding } from '../data/exact.js';
import { scaleOf } from '../data/types.js';
import type { Call } from '../plan/expr.js';
import { magnitude, type Range } from './form.js';

interface Rounded {
  readonly code: string;
  readonly range: Range;
}

export function isRounding(name: string): name is Rounding {
  return ['round', 'trunc', 'floor', 'ceil'].includes(name);
}

export function roundDecimal(
  { args: [value, places], type }: Call,
  a: string,
  range: Range,
  rounding: Rounding,
): Rounded | undefined {
  const keepsScale = !places || (places.kind === 'literal' && places.value === scaleOf(type));
  const digits = scaleOf(value.type) - scaleOf(type);
  return keepsScale && digits > 0 ? dropDigits(a, range, digits, rounding) : undefined;
}

/** Below 2^52, a quotient that is not whole never comes out whole in a double. */
export function dropDigits(a: string, range: Range, digits: number, rounding: Rounding): Rounded | undefined {
  const divisor = 10 ** digits;
  if (magnitude(range) + divisor > 2 ** 52) return undefined;
  const quotient =
    rounding === 'round'
      ? `Math.trunc((${a} + (${a} < 0 ? -${divisor / 2} : ${divisor / 2})) / ${divisor})`
      : `Math.${rounding}(${a} / ${divisor})`;
  return {
    code: `${quotient} + 0`,
    range: { min: Math.floor(range.min / divisor), max: Math.ceil(range.max / divisor) + 0 },
  };
}
