import { absExact, checkRange, digitCount, negateExact, rescale } from '../exact.js';
import { invalidInput, notSupported, outOfRange, quoted, raise } from '../failures.js';
import { type DecimalType, type Exact, MAX_PRECISION, type SqlType, toExact, typeName } from '../types.js';

const SHORT_INTEGER = /^-?\d{1,15}$/;
const INTEGER = /^([+-]?)(\d+(?:_\d+)*|0x(?:_?[\da-f])+|0o(?:_?[0-7])+|0b(?:_?[01])+)$/i;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d+(?:_\d+)*)?(?:\.(\d+(?:_\d+)*)?)?(?:e([+-]?\d+(?:_\d+)*))?$/i;
const FLOAT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const NOT_FINITE = /^[+-]?(?:nan|inf|infinity)$/i;
/** No type holds a number with more digits than this, and longer ones are slow to convert. */
const LONGEST_NUMBER = 20_000;

/** Drops ASCII white space only. */
export function trimSpace(text: string): string {
  const isSpace = (unit: number): boolean => unit === 32 || (unit >= 9 && unit <= 13);
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

function wholeNumber(sign: string, digits: string): Exact {
  const size = digits.length <= 15 ? Number(digits) : toExact(BigInt(digits));
  return sign === '-' ? negateExact(size) : size;
}

function readInteger(text: string): Exact | undefined {
  const match = INTEGER.exec(text);
  return match ? wholeNumber(match[1], match[2].replaceAll('_', '')) : undefined;
}

export function parseInteger(text: string, type: SqlType): Exact {
  if (SHORT_INTEGER.test(text)) return checkRange(Number(text) + 0, type);
  const value = text.length > LONGEST_NUMBER ? undefined : readInteger(trimSpace(text));
  return checkRange(value ?? invalidInput(type, text), type);
}

/** The number `digits / 10^scale`, at the scale to which it was written. That may be negative, as in `1e3`. */
export interface Scaled {
  readonly digits: Exact;
  readonly scale: number;
}

export function readDecimal(text: string, type: SqlType): Scaled {
  const trimmed = trimSpace(text);
  if (trimmed.length > LONGEST_NUMBER) invalidInput(type, text);
  const match = DECIMAL.exec(trimmed);
  if (!match) {
    if (NOT_FINITE.test(trimmed)) notSupported(`${trimmed} as a DECIMAL`);
    return { digits: readInteger(trimmed) ?? invalidInput(type, text), scale: 0 };
  }
  const [, sign, whole = '', written = '', exponent = '0'] = match;
  const fraction = written.replaceAll('_', '');
  return {
    digits: wholeNumber(sign, whole.replaceAll('_', '') + fraction),
    scale: fraction.length - Number(exponent.replaceAll('_', '')),
  };
}

export function parseDecimal(text: string, type: DecimalType): Exact {
  const { digits, scale } = readDecimal(text, type);
  if (digits === 0 || (scale > MAX_PRECISION && scale - type.scale > digitCount(digits))) return 0;
  return scale < -MAX_PRECISION ? outOfRange(type) : checkRange(rescale(digits, scale, type.scale), type);
}

export function formatDecimal(value: Exact, scale: number): string {
  if (scale === 0) return String(value);
  const digits = String(absExact(value)).padStart(scale + 1, '0');
  return `${value < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function parseFloating(text: string, type: SqlType): number {
  const trimmed = trimSpace(text);
  if (!FLOAT.test(trimmed)) {
    if (!NOT_FINITE.test(trimmed)) invalidInput(type, text);
    if (/nan/i.test(trimmed)) return Number.NaN;
    return trimmed[0] === '-' ? -Infinity : Infinity;
  }
  const value = type.kind === 'real' ? Math.fround(Number(trimmed)) : Number(trimmed);
  if (!Number.isFinite(value) || (value === 0 && /^[^e]*[1-9]/i.test(trimmed))) {
    raise('22003', `${quoted(text)} is out of range for type ${typeName(type)}`);
  }
  return value;
}

/** The significant digits that a float keeps when it becomes a DECIMAL. */
export function reliableDigits({ kind }: SqlType): number {
  return kind === 'real' ? 6 : 15;
}

/** The double with the fewest digits that still lies nearer to this REAL than to any other. */
function shortestReal(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    const mirrored = 2 * candidate - value;
    const isHalfway = candidate !== value && Math.fround(mirrored) === mirrored;
    if (Math.fround(candidate) === value && !isHalfway) return candidate;
  }
  return Number(value.toPrecision(9));
}

export function formatFloat(value: number, type: SqlType): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  const shortest = type.kind === 'real' ? shortestReal(value) : value;
  const size = Math.abs(shortest);
  if (size >= 1e-4 && size < 10 ** reliableDigits(type)) return String(shortest);
  return shortest.toExponential().replace(/(?<=e[+-])\d$/, '0$&');
}
