/** `to_char` for numbers, and `to_number`. */
import { absExact, digitCount, rescale } from '../../data/exact.js';
import { notSupported, raise } from '../../data/failures.js';
import { formatDecimal, type Scaled } from '../../data/text-forms/numbers.js';
import { inCaseOf, keepingLatest, ordinalSuffix, roman, type Token, tokenizer } from './tokens.js';

const tokenize = tokenizer('9 0 . , D G L S MI PL SG PR RN TH V EEEE FM B C'.split(' '));
const SAME_MEANING: Record<string, string> = { D: '.', G: ',' };

interface NumberTemplate {
  readonly tokens: readonly Token[];
  readonly has: (keyword: string) => boolean;
  /** The 9s and 0s before and after the point. */
  readonly whole: string;
  readonly fraction: string;
  /** The number is multiplied by ten for each digit after V. */
  readonly shift: number;
}

const isDigit = ({ keyword }: Token): boolean => keyword === '9' || keyword === '0';
const isPosition = (token: Token): boolean => isDigit(token) || token.keyword === '.';
const digitsAmong = (tokens: readonly Token[]): string =>
  tokens
    .filter(isPosition)
    .map(({ keyword }) => keyword)
    .join('');

export const numberTemplate: (template: string) => NumberTemplate = keepingLatest((template) => {
  const tokens = tokenize(template).map(({ keyword, written }) => ({
    keyword: keyword && (SAME_MEANING[keyword] ?? keyword),
    written,
  }));
  const keywords = tokens.map(({ keyword }) => keyword);
  const present = new Set(keywords);
  const has = (keyword: string): boolean => present.has(keyword);
  const [whole, fraction = '', excess] = digitsAmong(tokens).split('.');
  if (excess !== undefined) raise('42601', 'multiple decimal points');
  if (has('V') && has('.')) raise('42601', 'cannot use "V" and decimal point together');
  if (['S', 'PR'].filter(has).length + Number(['MI', 'PL', 'SG'].some(has)) > 1) {
    raise('42601', 'cannot use two kinds of sign together');
  }
  return {
    tokens,
    has,
    whole,
    fraction,
    shift: has('V') ? digitsAmong(tokens.slice(keywords.indexOf('V'))).length : 0,
  };
});

/** What stands at each digit and at the point: a blank before the number, and nothing where FM drops a zero. */
function cellsOf(number: string, { whole, fraction, has }: NumberTemplate): string[] {
  const [before, after = ''] = number.split('.');
  const point = fraction ? '.' : '';
  if (before.length > whole.length) return [...'#'.repeat(whole.length), ...point, ...'#'.repeat(fraction.length)];
  const required = fraction.lastIndexOf('0') + 1;
  const kept = has('FM') ? after.slice(0, required) + after.slice(required).replace(/0+$/, '') : after;
  const zeros = whole.includes('0') ? whole.length - whole.indexOf('0') : 0;
  const shown = before === '0' && kept !== '' && zeros === 0 ? '' : before.padStart(zeros, '0');
  return [...shown.padStart(whole.length), ...point, ...kept];
}

/** The signs that stand directly before and after the digits. */
function anchoredSigns({ tokens, has }: NumberTemplate, isNegative: boolean, blank: string): [string, string] {
  if (has('PR')) return isNegative ? ['<', '>'] : [blank, blank];
  if (!has('S')) return [has('MI') || has('SG') ? '' : isNegative ? '-' : blank, ''];
  const sign = isNegative ? '-' : '+';
  const before = tokens.slice(
    0,
    tokens.findIndex(({ keyword }) => keyword === 'S'),
  );
  const isTrailing = before.some(({ keyword }) => keyword === '.') || digitsAmong(before) === digitsAmong(tokens);
  return isTrailing ? ['', sign] : [sign, ''];
}

export function writeNumber({ digits, scale }: Scaled, written: string): string {
  const template = numberTemplate(written);
  const { tokens, has, fraction, shift } = template;
  if (has('RN')) return writeRoman(Number(rescale(digits, scale, 0)), template);
  if (has('EEEE')) return writeScientific({ digits, scale }, fraction.length);

  const rounded = rescale(digits, scale - shift, fraction.length);
  const number = formatDecimal(absExact(rounded), fraction.length);
  const cells = cellsOf(number, template);
  const blank = has('FM') ? '' : ' ';
  const isNegative = rounded < 0;
  const [leading, trailing] = anchoredSigns(template, isNegative, blank);
  const first = cells.findIndex((cell) => cell !== ' ');
  const hasOrdinal = !isNegative && !has('.') && !cells.includes('#');
  const symbols: Record<string, string> = {
    MI: isNegative ? '-' : blank,
    PL: isNegative ? blank : '+',
    SG: isNegative ? '-' : '+',
    L: ' ',
  };
  let place = 0;
  const writeToken = (token: Token): string => {
    const { keyword } = token;
    if (!keyword) return token.written;
    if (keyword === ',') return place > first ? ',' : blank;
    if (keyword === 'TH') return hasOrdinal ? inCaseOf(token.written, ordinalSuffix(number)) : '';
    if (!isPosition(token)) return symbols[keyword] ?? '';
    const at = place++;
    return (
      (at === first ? leading : '') +
      (at < first ? blank : (cells[at] ?? '')) +
      (at === cells.length - 1 ? trailing : '')
    );
  };
  return tokens.map(writeToken).join('');
}

function writeRoman(value: number, { tokens, has }: NumberTemplate): string {
  const numeral = value >= 1 && value <= 3999 ? roman(value).padStart(has('FM') ? 0 : 15) : '#'.repeat(15);
  return tokens
    .map(({ keyword, written }) => (keyword === 'RN' ? inCaseOf(written, numeral) : keyword ? '' : written))
    .join('');
}

function writeScientific({ digits, scale }: Scaled, places: number): string {
  const exponent = digits === 0 ? 0 : digitCount(digits) - 1 - scale;
  const mantissa = formatDecimal(rescale(digits, scale + exponent, places), places);
  return `${digits < 0 ? '' : ' '}${mantissa}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

/** The text of the number that `to_number` finds. Each position of the template takes one character. */
export function readNumber(text: string, written: string): string {
  const { tokens, has, fraction } = numberTemplate(written);
  if (['RN', 'EEEE', 'V'].some(has)) notSupported('reading RN, EEEE or V');
  let number = '';
  let at = 0;
  const take = (wanted: RegExp): string => (wanted.test(text.charAt(at)) ? text[at++] : '');
  let signs = '';
  for (const token of tokens) {
    if (isPosition(token)) {
      take(/ /);
      if (number === '') signs += take(/[-+<]/);
      const character = text.charAt(at++);
      if (/\d/.test(character) || (character === '.' && has('.') && !number.includes('.'))) number += character;
      else signs += character;
    } else if (token.keyword === ',') take(/,/);
    else if (token.keyword === 'L') take(/[^\d.,+-]/);
    else if (!token.keyword) at++;
    else if (/^(S|MI|PL|SG)$/.test(token.keyword)) signs += take(/[-+]/);
  }
  const isNegative = signs.includes('-') || (has('PR') && signs.includes('<'));
  const [whole, after = ''] = number.split('.');
  return /\d/.test(number) ? `${isNegative ? '-' : ''}${whole || 0}.${after.slice(0, fraction.length)}` : text;
}
