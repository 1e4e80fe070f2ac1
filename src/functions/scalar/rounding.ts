import {
  checkRange,
  exactToDouble,
  powerOfTen,
  type Rounding,
  rescale,
  roundHalfEven,
  wholeDigits,
} from '../../data/exact.js';
import { readDecimal, reliableDigits } from '../../data/text-forms/numbers.js';
import { DOUBLE, decimal, type Exact, MAX_PRECISION, type SqlType, scaleOf } from '../../data/types.js';
import { type Argument, decimalHolding, generic, type Overload, type Signature, safe } from '../overload.js';

/** The scale is the number of places if that is a literal, and else stays as it was. */
function roundedType([{ type }, places]: readonly Argument[]): SqlType {
  const wanted = places ? (places.value ?? scaleOf(type)) : 0;
  return decimalHolding(wholeDigits(type) + 1, Math.min(Math.max(0, Number(wanted)), MAX_PRECISION));
}

function roundDecimal(rounding: Rounding): (signature: Signature) => (value: Exact, places?: number) => Exact {
  return ({ argTypes: [from], type }) =>
    (value, places = 0) => {
      const kept = Math.max(-MAX_PRECISION - 1, Math.min(places, scaleOf(from)));
      return checkRange(rescale(rescale(value, scaleOf(from), kept, rounding), kept, scaleOf(type)), type);
    };
}

/** Rounds the decimal number that the double stands for: 1.005 is a half, though the nearest double is below it. */
function roundDouble(rounding: 'round' | 'trunc'): (value: number, places: number) => number {
  return (value, places) => {
    if (!Number.isFinite(value) || (Number.isInteger(value) && places >= 0)) return value;
    const plain = roundClearCase(value, places, rounding);
    if (plain !== undefined) return plain;
    const written = Math.abs(value) < 1e13 ? value.toPrecision(reliableDigits(DOUBLE)) : String(value);
    const { digits, scale } = readDecimal(written, DOUBLE);
    if (places >= scale) return value;
    const kept = Math.max(places, -400);
    return exactToDouble(rescale(digits, scale, kept, rounding), kept);
  };
}

/** Undefined when the value is so near a cut that its decimal digits must decide. */
function roundClearCase(value: number, places: number, rounding: 'round' | 'trunc'): number | undefined {
  if (places < 0 || places > reliableDigits(DOUBLE)) return undefined;
  const power = Number(powerOfTen(places));
  const shifted = Math.abs(value) * power + (rounding === 'round' ? 0.5 : 0);
  const whole = Math.floor(shifted);
  const doubt = shifted * 1e-13;
  return shifted - whole > doubt && whole + 1 - shifted > doubt ? (Math.sign(value) * whole) / power + 0 : undefined;
}

const mayNotFit = ({ argTypes, type }: Signature): boolean =>
  argTypes.length > 1 || type.kind !== 'decimal' || type.precision === MAX_PRECISION;

export const ROUNDING: readonly Overload[] = [
  generic('round', ['decimal', 'integer'], roundedType, roundDecimal('round'), { optional: 1, canFail: mayNotFit }),
  generic('trunc', ['decimal', 'integer'], roundedType, roundDecimal('trunc'), { optional: 1, canFail: mayNotFit }),
  generic('floor', ['decimal'], roundedType, roundDecimal('floor'), { canFail: false }),
  generic('ceil', ['decimal'], roundedType, roundDecimal('ceil'), { canFail: false }),
  safe('sign', ['decimal'], decimal(1, 0), (value: Exact) => Math.sign(Number(value))),

  safe('round', ['double'], 'double', roundHalfEven),
  safe('trunc', ['double'], 'double', Math.trunc),
  safe('floor', ['double'], 'double', Math.floor),
  safe('ceil', ['double'], 'double', Math.ceil),
  safe('sign', ['double'], 'double', (value: number) => Math.sign(value) || 0),
  // PostgreSQL has these only for NUMERIC, which its averages and quotients are.
  safe('round', ['double', 'integer'], 'double', roundDouble('round')),
  safe('trunc', ['double', 'integer'], 'double', roundDouble('trunc')),
];
