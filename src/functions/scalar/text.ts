/** Measuring, cutting and joining text. */
import { checkTextLength, invalidArgument, outOfRange, raise } from '../../data/failures.js';
import { INTEGER } from '../../data/types.js';
import { fallible, type Overload, safe } from '../overload.js';
import { characterCount, lowerCase, offsetAfter, positionAt, upperCase } from './characters.js';

export function negativeSubstring(): never {
  raise('22011', 'negative substring length not allowed');
}

export function zeroFieldPosition(): never {
  invalidArgument('field position must not be zero');
}

function substring(text: string, start: number, count = Infinity): string {
  if (count < 0) negativeSubstring();
  return text.slice(offsetAfter(text, start - 1), offsetAfter(text, start - 1 + count));
}

function left(text: string, count: number): string {
  return text.slice(0, offsetAfter(text, count < 0 ? characterCount(text) + count : count));
}

function right(text: string, count: number): string {
  return text.slice(offsetAfter(text, count < 0 ? -count : characterCount(text) - count));
}

function concatenate(a: string, b: string): string {
  checkTextLength(a.length + b.length);
  return a + b;
}

function overlay(text: string, insert: string, start: number, count = characterCount(insert)): string {
  if (start + count >= 2 ** 31) outOfRange(INTEGER);
  return concatenate(substring(text, 1, start - 1) + insert, substring(text, start + count));
}

function strpos(text: string, sought: string): number {
  const offset = text.indexOf(sought);
  return offset < 0 ? 0 : positionAt(text, offset);
}

function ltrim(text: string, characters = ' '): string {
  let start = 0;
  for (const character of text) {
    if (!characters.includes(character)) break;
    start += character.length;
  }
  return text.slice(start);
}

function rtrim(text: string, characters = ' '): string {
  let end = text.length;
  while (end > 0) {
    const start = (text.charCodeAt(end - 1) & 0xfc00) === 0xdc00 ? end - 2 : end - 1;
    if (!characters.includes(text.slice(start, end))) break;
    end = start;
  }
  return text.slice(0, end);
}

function repeat(text: string, times: number): string {
  checkTextLength(text.length * times);
  return text.repeat(Math.max(0, times));
}

/** What brings the text up to `length` characters. */
function padding(text: string, length: number, fill = ' '): string {
  const missing = length - characterCount(text);
  if (missing <= 0 || fill === '') return '';
  checkTextLength(length);
  return left(repeat(fill, Math.ceil(missing / characterCount(fill))), missing);
}

function lpad(text: string, length: number, fill?: string): string {
  return padding(text, length, fill) + left(text, Math.max(0, length));
}

function rpad(text: string, length: number, fill?: string): string {
  return left(text, Math.max(0, length)) + padding(text, length, fill);
}

/** The pieces between delimiters, one at a time, since there may be more than an array holds. */
export function* piecesOf(text: string, delimiter: string): Generator<string> {
  let start = 0;
  for (let end = delimiter ? text.indexOf(delimiter) : -1; end >= 0; end = text.indexOf(delimiter, start)) {
    yield text.slice(start, end);
    start = end + delimiter.length;
  }
  yield text.slice(start);
}

function occurrences(text: string, sought: string): number {
  let count = 0;
  for (let at = sought ? text.indexOf(sought) : -1; at >= 0; at = text.indexOf(sought, at + sought.length)) count++;
  return count;
}

function replace(text: string, from: string, to: string): string {
  if (from === '') return text;
  if (to.length > from.length) checkTextLength(text.length + occurrences(text, from) * (to.length - from.length));
  return text.replaceAll(from, to.replaceAll('$', '$$$$'));
}

function splitPart(text: string, delimiter: string, place: number): string {
  if (place === 0) zeroFieldPosition();
  let remaining = place > 0 ? place : occurrences(text, delimiter) + 2 + place;
  for (const piece of piecesOf(text, delimiter)) if (--remaining === 0) return piece;
  return '';
}

function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [[...from], [...to]];
  let result = '';
  for (const character of text) {
    const place = sources.indexOf(character);
    result += place < 0 ? character : (targets[place] ?? '');
  }
  return result;
}

function reverse(text: string): string {
  const reversed = Buffer.from(text, 'utf16le').reverse().swap16().toString('utf16le');
  return reversed.replace(/([\udc00-\udfff])([\ud800-\udbff])/g, '$2$1');
}

function initcap(text: string): string {
  return lowerCase(text).replace(/(?<![\p{L}\p{Nd}])\p{L}/gu, upperCase);
}

function chr(code: number): string {
  if (code < 0) invalidArgument('character number must be positive');
  if (code === 0) raise('54000', 'null character not permitted');
  if (code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) raise('54000', `${code} is not the number of a character`);
  return String.fromCodePoint(code);
}

export const TEXT_FUNCTIONS: readonly Overload[] = [
  safe('length', ['text'], 'integer', characterCount),
  safe('octet_length', ['text'], 'integer', (text: string) => Buffer.byteLength(text)),
  safe('bit_length', ['text'], 'integer', (text: string) => 8 * Buffer.byteLength(text)),
  safe('strpos', ['text', 'text'], 'integer', strpos),
  safe('starts_with', ['text', 'text'], 'boolean', (text: string, prefix: string) => text.startsWith(prefix)),
  safe('ascii', ['text'], 'integer', (text: string) => text.codePointAt(0) ?? 0),
  fallible('chr', ['integer'], 'text', chr),

  fallible('substring', ['text', 'integer', 'integer'], 'text', substring),
  safe('substring', ['text', 'integer'], 'text', substring),
  safe('left', ['text', 'integer'], 'text', left),
  safe('right', ['text', 'integer'], 'text', right),
  fallible('split_part', ['text', 'text', 'integer'], 'text', splitPart),
  safe('ltrim', ['text', 'text'], 'text', ltrim, { optional: 1 }),
  safe('rtrim', ['text', 'text'], 'text', rtrim, { optional: 1 }),
  safe('btrim', ['text', 'text'], 'text', (text: string, set?: string) => rtrim(ltrim(text, set), set), {
    optional: 1,
  }),

  fallible('||', ['text', 'text'], 'text', concatenate),
  fallible('overlay', ['text', 'text', 'integer', 'integer'], 'text', overlay, { optional: 1 }),
  fallible('repeat', ['text', 'integer'], 'text', repeat),
  fallible('lpad', ['text', 'integer', 'text'], 'text', lpad, { optional: 1 }),
  fallible('rpad', ['text', 'integer', 'text'], 'text', rpad, { optional: 1 }),
  fallible('replace', ['text', 'text', 'text'], 'text', replace),
  safe('translate', ['text', 'text', 'text'], 'text', translate),
  safe('reverse', ['text'], 'text', reverse),
  safe('lower', ['text'], 'text', lowerCase),
  safe('upper', ['text'], 'text', upperCase),
  safe('initcap', ['text'], 'text', initcap),
];
