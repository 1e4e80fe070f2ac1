import { checkTextLength, invalidArgument } from '../../data/failures.js';
import type { Value } from '../../data/types.js';
import { fallible, type Overload } from '../overload.js';
import { compilePattern, type Match, type Span } from '../regex/pattern.js';
import { similarToRegex } from '../regex/similar.js';
import { characterCount, offsetAfter, positionAt } from './characters.js';

function atLeast(least: number, value: number, parameter: string): number {
  return value < least ? invalidArgument(`invalid value for parameter "${parameter}": ${value}`) : value;
}

/** `start` counts characters from 1. */
function matchesFrom(text: string, pattern: string, start: number, flags: string): Iterable<Match> {
  const offset = offsetAfter(text, atLeast(1, start, 'start') - 1);
  const compiled = compilePattern(pattern, flags);
  return start > 1 && start > characterCount(text) + 1 ? [] : compiled.matches(text, offset);
}

function nthMatch(matches: Iterable<Match>, n: number): Match | undefined {
  let remaining = atLeast(1, n, 'n');
  for (const match of matches) if (--remaining === 0) return match;
  return undefined;
}

/** The first group of a pattern that has none is the whole match. */
function spanOf(match: Match | undefined, group: number): Span | undefined {
  atLeast(0, group, 'subexpr');
  return match?.[group === 1 && match.length === 1 ? 0 : group];
}

function regexpSubstr(text: string, pattern: string, start = 1, n = 1, flags = '', group = 0): string | null {
  const span = spanOf(nthMatch(matchesFrom(text, pattern, start, flags), n), group);
  return span ? text.slice(...span) : null;
}

function regexpInstr(text: string, pattern: string, start = 1, n = 1, side = 0, flags = '', group = 0): number {
  if (side !== 0 && side !== 1) invalidArgument(`invalid value for parameter "endoption": ${side}`);
  const span = spanOf(nthMatch(matchesFrom(text, pattern, start, flags), n), group);
  return span ? positionAt(text, span[side]) : 0;
}

function regexpCount(text: string, pattern: string, start = 1, flags = ''): number {
  let count = 0;
  for (const _ of matchesFrom(text, pattern, start, flags)) count++;
  return count;
}

/** Fills in `\1` to `\9` and `\&`. */
function expand(replacement: string, group: (number: number) => string | undefined): string {
  let result = '';
  let copied = 0;
  for (let at = replacement.indexOf('\\'); at >= 0; at = replacement.indexOf('\\', Math.max(copied, at + 1))) {
    const name = replacement.charAt(at + 1);
    if (name !== '\\' && name !== '&' && !(name >= '1' && name <= '9')) continue;
    const inserted = name === '\\' ? name : (group(name === '&' ? 0 : Number(name)) ?? '');
    checkTextLength(result.length + inserted.length + replacement.length - copied);
    result += replacement.slice(copied, at) + inserted;
    copied = at + 2;
  }
  return result + replacement.slice(copied);
}

function replaceFirst(text: string, pattern: string, replacement: string, flags: string): string {
  const match = compilePattern(pattern, flags).firstMatch(text);
  if (!match) return text;
  const inserted = expand(replacement, (number) => match.groups[number]);
  const end = match.index + (match.groups[0] as string).length;
  checkTextLength(match.index + inserted.length + text.length - end);
  return text.slice(0, match.index) + inserted + text.slice(end);
}

/** Replaces the nth match, or all if `n` is 0. */
function regexpReplace(text: string, pattern: string, replacement: string, start = 1, n = 1, flags = ''): string {
  const options = flags === '' ? flags : flags.replaceAll('g', '');
  if (start === 1 && n === 1) return replaceFirst(text, pattern, replacement, options);
  const matches = matchesFrom(text, pattern, start, options);
  let result = '';
  let copied = 0;
  for (const match of atLeast(0, n, 'n') === 0 ? matches : [nthMatch(matches, n)]) {
    if (!match) break;
    const [from, to] = match[0];
    const inserted = expand(replacement, (number) => match[number] && text.slice(...match[number]));
    checkTextLength(result.length + inserted.length + text.length - copied - (to - from));
    result += text.slice(copied, from) + inserted;
    copied = to;
  }
  return result + text.slice(copied);
}

/** An empty match splits nothing off at either end, nor directly after another match. */
function* regexpSplit(text: string, pattern: string, flags = ''): Generator<string> {
  let pieceStart = 0;
  for (const [[start, end]] of compilePattern(pattern, flags).matches(text)) {
    if (start === text.length || end === pieceStart) continue;
    yield text.slice(pieceStart, start);
    pieceStart = end;
  }
  yield text.slice(pieceStart);
}

const regexpLike = (text: string, pattern: string, flags?: string): boolean =>
  compilePattern(pattern, flags).test(text);
function firstGroup(text: string, pattern: string): string | null {
  const groups = compilePattern(pattern).firstMatch(text)?.groups;
  return groups?.[groups.length === 1 ? 0 : 1] ?? null;
}

export const REGEXP: readonly Overload[] = [
  fallible('regexp_like', ['text', 'text', 'text'], 'boolean', regexpLike, { optional: 1 }),
  fallible('regexp_count', ['text', 'text', 'integer', 'text'], 'integer', regexpCount, { optional: 2 }),
  fallible(
    'regexp_instr',
    ['text', 'text', 'integer', 'integer', 'integer', 'text', 'integer'],
    'integer',
    regexpInstr,
    { optional: 5 },
  ),
  fallible('regexp_substr', ['text', 'text', 'integer', 'integer', 'text', 'integer'], 'text', regexpSubstr, {
    optional: 4,
    nullable: true,
  }),
  fallible('regexp_replace', ['text', 'text', 'text', 'integer', 'integer', 'text'], 'text', regexpReplace, {
    optional: 3,
  }),
  fallible(
    'regexp_replace',
    ['text', 'text', 'text', 'text'],
    'text',
    (text: string, pattern: string, replacement: string, flags: string) =>
      regexpReplace(text, pattern, replacement, 1, flags.includes('g') ? 0 : 1, flags),
  ),
  fallible('substring', ['text', 'text'], 'text', firstGroup, { nullable: true }),
  fallible(
    'substring',
    ['text', 'text', 'text'],
    'text',
    (text: string, pattern: string, escapeCharacter: string) =>
      firstGroup(text, similarToRegex(pattern, escapeCharacter)),
    { nullable: true },
  ),
  fallible('similar_to_escape', ['text', 'text'], 'text', similarToRegex, { optional: 1 }),
];

export const REGEXP_SETS: readonly Overload<Iterable<Value>>[] = [
  fallible('regexp_split_to_table', ['text', 'text', 'text'], 'text', regexpSplit, { optional: 1 }),
];
