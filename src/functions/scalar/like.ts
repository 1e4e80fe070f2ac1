import { raise } from '../../data/failures.js';
import { fallible, type Overload, safe } from '../overload.js';
import { characterCount, lowerCase, unitsAt } from './characters.js';

const PERCENT = 0x25;
const UNDERSCORE = 0x5f;
const BACKSLASH = 0x5c;

/** On a mismatch only the latest % takes more, so no pattern costs more than its length times the text's. */
function like(text: string, pattern: string): boolean {
  let at = 0;
  let next = 0;
  let afterPercent = -1;
  let retryAt = 0;
  while (at < text.length) {
    const symbol = pattern.charCodeAt(next);
    const width = symbol === BACKSLASH ? 2 : 1;
    if (width === 2 && next + 1 === pattern.length) raise('22025', 'LIKE pattern must not end with escape character');
    if (symbol === PERCENT) {
      afterPercent = ++next;
      if (next === pattern.length) return true;
      retryAt = at;
    } else if (symbol === UNDERSCORE) {
      at += unitsAt(text, at);
      next++;
    } else if (pattern.charCodeAt(next + width - 1) === text.charCodeAt(at)) {
      at++;
      next += width;
    } else {
      if (afterPercent < 0) return false;
      retryAt += unitsAt(text, retryAt);
      at = retryAt;
      next = afterPercent;
    }
  }
  while (pattern.charCodeAt(next) === PERCENT) next++;
  return next === pattern.length;
}

export function checkEscape(escapeCharacter: string): void {
  if (characterCount(escapeCharacter) > 1) raise('22025', 'the escape string must be empty or one character');
}

/** Rewrites a pattern that has its own escape character to use the backslash. */
function withBackslashes(pattern: string, escapeCharacter: string): string {
  checkEscape(escapeCharacter);
  let result = '';
  let isEscaped = false;
  for (const character of pattern) {
    const escapes: boolean = !isEscaped && character === escapeCharacter;
    if (escapes) result += '\\';
    else result += character === '\\' && !isEscaped ? '\\\\' : character;
    isEscaped = escapes;
  }
  return result;
}

const ilike = (text: string, pattern: string): boolean => like(lowerCase(text), lowerCase(pattern));

export const LIKE: readonly Overload[] = [
  // Only a pattern that cannot end in an escape resolves to the first two.
  safe('like', ['text', 'text'], 'boolean', like),
  safe('ilike', ['text', 'text'], 'boolean', ilike),
  fallible('checked_like', ['text', 'text'], 'boolean', like),
  fallible('checked_ilike', ['text', 'text'], 'boolean', ilike),
  fallible('like_escape', ['text', 'text'], 'text', withBackslashes),
];
