/** The spellings of numbers. */

export type DecimalMark = '.' | ',';

const [MINUS, POINT, COMMA, ZERO] = Buffer.from('-.,0');
/** Any number of this many digits survives being a double. */
export const SAFE_DIGITS = 15;

/** Reads the common spelling without making a string: digits, with perhaps a minus and one point or comma among them. */
export class PlainNumber {
  /** The digits as one whole number, exact up to SAFE_DIGITS. It starts as a fraction so that V8 stores a double. */
  digits = 0.5;
  /** How many digits there are before the mark, and after it. */
  whole = 0;
  scale = 0;
  /** How many of them are leading zeros. */
  zeros = 0;
  hasComma = false;
  /** Its mark might as well separate thousands, as in 1,234. */
  mayBeGrouped = false;

  read(bytes: Uint8Array, start: number, end: number): boolean {
    const first = bytes[start] === MINUS ? start + 1 : start;
    let digits = 0;
    let mark = end;
    for (let at = first; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >>> 0 <= 9) digits = digits * 10 + digit;
      else if (mark === end && (bytes[at] === POINT || bytes[at] === COMMA) && at + 1 < end) mark = at;
      else return false;
    }
    const whole = mark - first;
    const startsWithZero = bytes[first] === ZERO;
    if (whole <= 0 || (startsWithZero && whole > 1)) return false;
    this.digits = first === start ? digits : -digits;
    this.whole = whole;
    this.scale = mark === end ? 0 : end - mark - 1;
    this.zeros = startsWithZero ? leadingZeros(bytes, first, end) : 0;
    this.hasComma = mark !== end && bytes[mark] === COMMA;
    this.mayBeGrouped = this.scale === 3 && whole <= 3 && !startsWithZero;
    return true;
  }
}

function leadingZeros(bytes: Uint8Array, start: number, end: number): number {
  let zeros = 0;
  for (let at = start; at < end && bytes[at] <= ZERO; at++) if (bytes[at] === ZERO) zeros++;
  return zeros;
}

export interface SpelledNumber {
  /** As SQL would have it. */
  readonly text: string;
  readonly whole: string;
  readonly fraction: string | undefined;
  readonly hasExponent: boolean;
  readonly currency: string | undefined;
}

const DECORATED = /^([-+−]?)(?:([$€£¥₹])\s?([-−]?))?([\d.,].*?)(?:\s?([$€£¥₹]))?(-?)$/;
const DIGITS: Readonly<Record<DecimalMark, RegExp>> = {
  '.': digitsPattern('\\.', ','),
  ',': digitsPattern(',', '\\.'),
};
const FULL_WIDTH = /[＋-．０-９]/g;
/** Spaces alone, or a plus before many digits, more often make a telephone number. */
const TELEPHONE = /^\+\d{7,}$|^[+\d ]* [\d ]*$/;

/** No leading zeros: digits that have them are a code, which must keep them. */
function digitsPattern(mark: string, thousands: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?<gap>[${thousands}'’ \\u00a0\\u202f])\\d{3}(?:\\k<gap>\\d{3})*`;
  const lakhs = `[1-9]\\d?(?:${thousands}\\d\\d)+${thousands}\\d{3}(?=${mark})`;
  const whole = `0|[1-9]\\d*|${grouped}|${lakhs}|(?=${mark}\\d)`;
  return new RegExp(`^(?<whole>${whole})(?:${mark}(?<fraction>\\d+))?(?<exponent>[eE][-+]?\\d{1,3})?$`);
}

/** Also reads separators of thousands, a currency sign, and a minus that is typographic, trailing or a pair of brackets. */
export function readNumber(written: string, mark: DecimalMark): SpelledNumber | undefined {
  const spelling = written.replace(FULL_WIDTH, (character) => character.normalize('NFKC'));
  const isBracketed = spelling.startsWith('(') && spelling.endsWith(')');
  const decorated = DECORATED.exec(isBracketed ? spelling.slice(1, -1) : spelling);
  if (!decorated || TELEPHONE.test(spelling)) return undefined;
  const [, outerSign, before, innerSign, body, after, trailingSign] = decorated;
  const signs = [outerSign, innerSign, trailingSign, isBracketed ? '-' : ''].filter(Boolean);
  const parts = DIGITS[mark].exec(body)?.groups;
  if (!parts || signs.length > 1 || (before && after)) return undefined;
  const { fraction, exponent = '' } = parts;
  const whole = parts.whole.replace(/\D/g, '') || '0';
  const text = `${signs.length > 0 && signs[0] !== '+' ? '-' : ''}${whole}${fraction ? `.${fraction}` : ''}${exponent}`;
  if (!Number.isFinite(Number(text))) return undefined;
  return { text, whole, fraction, hasExponent: exponent !== '', currency: before ?? after };
}

export function readNonFinite(spelling: string): number | undefined {
  if (/^nan$/i.test(spelling)) return Number.NaN;
  if (!/^[-+]?inf(inity)?$/i.test(spelling)) return undefined;
  return spelling.startsWith('-') ? -Infinity : Infinity;
}
