/** Translates PostgreSQL's regular expressions into the syntax that JavaScript and RE2 have in common. */
import { notSupported, raise } from '../../data/failures.js';
import { type Options, withEmbeddedOptions } from './options.js';

export interface Translation {
  readonly source: string;
  readonly ignoresCase: boolean;
  /** It has back references or assertions that RE2 lacks. */
  readonly needsBacktracking: boolean;
  /** Backtracking could take very long on it. */
  readonly mayExplode: boolean;
  /** PostgreSQL takes the longest match, and that may not be the first one that backtracking finds. */
  readonly mayMatchLonger: boolean;
  /** Plain text that every match holds. It may be empty. */
  readonly needle: string;
}

const WORD = String.raw`\p{L}\p{Nd}_`;
const SPACE = String.raw`\t-\r \p{Zl}\p{Zp}${'\u2000-\u2006\u2008-\u200a\u205f\u3000'}`;
const CLASSES = new Map([
  ['alpha', String.raw`\p{L}`],
  ['alnum', String.raw`\p{L}0-9`],
  ['upper', String.raw`\p{Lu}`],
  ['lower', String.raw`\p{Ll}`],
  ['digit', '0-9'],
  ['xdigit', '0-9a-fA-F'],
  ['punct', String.raw`\p{P}\p{S}`],
  ['cntrl', String.raw`\p{Cc}`],
  ['graph', String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}`],
  ['print', String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}`],
  ['ascii', String.raw`\x00-\x7f`],
  ['blank', String.raw` \t`],
  ['space', SPACE],
  ['word', WORD],
]);
const SHORTHANDS: Record<string, string> = { d: '0-9', s: SPACE, w: WORD };
const CONTROLS: Record<string, string> = {
  a: '\x07',
  b: '\b',
  B: '\\',
  e: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};
const WORD_START = `(?<![${WORD}])(?=[${WORD}])`;
const WORD_END = `(?<=[${WORD}])(?![${WORD}])`;
const WORD_EDGES: Record<string, string> = {
  '\\m': WORD_START,
  '\\M': WORD_END,
  '\\y': `(?:${WORD_START}|${WORD_END})`,
  '\\Y': `(?!${WORD_START}|${WORD_END})`,
  '[[:<:]]': WORD_START,
  '[[:>:]]': WORD_END,
};
const MOST_REPEATS = 255;
const DEEPEST_NESTING = 200;
/** With more quantifiers than this, a failing search may take a high power of the text's length. */
const FEW_QUANTIFIERS = 3;
/** A `?` at most doubles the time, so a few of them do not count among those. */
const FEW_OPTIONS = 4;

export function invalidPattern(reason: string): never {
  raise('2201B', `invalid regular expression: ${reason}`);
}

function plain(character: string): string {
  const code = character.charCodeAt(0);
  return code > 127 || /\w/.test(character) ? character : `\\x${code.toString(16).padStart(2, '0')}`;
}

/** The longest text that parts made by `plain` spell, one after another. */
function longestPlainRun(parts: readonly string[]): string {
  let [longest, run] = ['', ''];
  for (const part of parts) {
    const [, code, character] = /^(?:\\x([\da-f]{2})|([\w\u0080-\ud7ff\ue000-\u{10ffff}]))$/u.exec(part) ?? [];
    run = code || character ? run + (character ?? String.fromCharCode(Number.parseInt(code, 16))) : '';
    if (run.length > longest.length) longest = run;
  }
  return longest;
}

export function translate(written: string, given: Options): Translation {
  const { pattern, options } = withEmbeddedOptions(written, given);
  if (options.syntax === 'other') notSupported('a basic or extended regular expression (flag b or e)');
  return new Translator(
    options.syntax === 'literal' ? pattern.replace(/[^\w\u0080-\uffff]/g, '\\$&') : pattern,
    options,
  ).run();
}

class Translator {
  private at = 0;
  private depth = 0;
  private groups = 0;
  private readonly closedGroups = new Set<number>();
  private lookarounds = 0;
  private quantifiers = 0;
  private optionals = 0;
  private alternatives = 0;
  /** The parts of the outermost branches, translated. */
  private readonly branches: string[][] = [];
  private needsBacktracking = false;
  private repeatsChoice = false;
  private quantifiesGroup = false;
  /** The first quantifier decides whether the whole match is the longest or the shortest. */
  private prefers: 'longest' | 'shortest' | undefined;

  constructor(
    private readonly pattern: string,
    private readonly options: Options,
  ) {}

  run(): Translation {
    const source = this.alternation();
    if (this.at < this.pattern.length) invalidPattern('parentheses () not balanced');
    const hasChoices = this.alternatives > 0 || this.quantifiesGroup || /[*+?}]\?/.test(source);
    const [parts] = this.branches.length === 1 ? this.branches : [[]];
    return {
      needle: this.options.ignoresCase ? '' : longestPlainRun(parts),
      source,
      ignoresCase: this.options.ignoresCase,
      needsBacktracking: this.needsBacktracking,
      mayExplode: this.repeatsChoice || this.quantifiers - Math.min(FEW_OPTIONS, this.optionals) > FEW_QUANTIFIERS,
      // All matches from one place to the end of the text are equally long.
      mayMatchLonger: hasChoices && this.prefers !== 'shortest' && parts.at(-1) !== '$',
    };
  }

  /** Moves past what the sticky expression matches here. */
  private take(token: RegExp): RegExpExecArray | undefined {
    token.lastIndex = this.at;
    const match = token.exec(this.pattern) ?? undefined;
    if (match) this.at = token.lastIndex;
    return match;
  }

  private skipComments(): void {
    while (this.take(/\(\?#[^)]*\)?/y) || (this.options.isExpanded && this.take(/\s+|#.*/y)));
  }

  private alternation(): string {
    const undecided = this.prefers === undefined;
    let source = this.branch();
    while (this.take(/\|/y)) {
      this.alternatives++;
      if (undecided) this.prefers = 'longest';
      source += `|${this.branch()}`;
    }
    return source;
  }

  private branch(): string {
    const parts: string[] = [];
    for (this.skipComments(); /[^|)]/.test(this.pattern.charAt(this.at)); this.skipComments()) {
      parts.push(this.assertion() ?? this.repetition());
    }
    if (this.depth === 0) this.branches.push(parts);
    return parts.join('');
  }

  private assertion(): string | undefined {
    const token = this.take(/[$^]|\\[AZmMyY]|\[\[:[<>]:\]\]|\(\?<?[=!]/y)?.[0];
    if (!token) return undefined;
    const { anchorsAtLines } = this.options;
    if (token === '\\A' || (token === '^' && !anchorsAtLines)) return '^';
    if (token === '\\Z' || (token === '$' && !anchorsAtLines)) return '$';
    this.needsBacktracking = true;
    if (token === '^') return '(?<![^\\n])';
    if (token === '$') return '(?![^\\n])';
    return WORD_EDGES[token] ?? this.lookaround(token);
  }

  private lookaround(opening: string): string {
    const { prefers } = this;
    this.lookarounds++;
    const source = this.group(opening);
    this.lookarounds--;
    this.prefers = prefers;
    return source;
  }

  private group(opening: string): string {
    if (++this.depth > DEEPEST_NESTING) invalidPattern('it is too complex');
    const number = opening === '(' ? ++this.groups : 0;
    const body = this.alternation();
    if (!this.take(/\)/y)) invalidPattern('parentheses () not balanced');
    this.closedGroups.add(number);
    this.depth--;
    return `${opening}${body})`;
  }

  private repetition(): string {
    const undecided = this.prefers === undefined;
    const choicesBefore = this.alternatives + this.quantifiers;
    const atom = this.atom();
    this.skipComments();
    const quantifier = this.quantifier();
    if (!quantifier) return atom;
    const isLazy = this.take(/\?/y) !== undefined;
    if (undecided && !/^\{\d+\}$/.test(quantifier)) this.prefers = isLazy ? 'shortest' : 'longest';
    this.repeatsChoice ||= this.alternatives + this.quantifiers > choicesBefore;
    this.quantifiesGroup ||= atom.startsWith('(');
    this.quantifiers++;
    if (quantifier === '?') this.optionals++;
    // Within a group a greedy quantifier keeps its effect, since the group is often anchored by what follows.
    return atom + quantifier + (isLazy || (this.prefers === 'shortest' && this.endsPattern()) ? '?' : '');
  }

  private endsPattern(): boolean {
    return /^\)*$/.test(this.pattern.slice(this.at, this.at + DEEPEST_NESTING + 1));
  }

  private quantifier(): string | undefined {
    if (!this.take(/(?=\{\d)/y)) return this.take(/[*+?]/y)?.[0];
    const [, least, comma, most] = this.take(/\{(\d+)(,?)(\d*)\}/y) ?? invalidPattern('braces {} not balanced');
    const [min, max] = [Number(least), Number(most || least)];
    if (min > max || max > MOST_REPEATS) invalidPattern('invalid repetition count(s)');
    return `{${min}${comma}${most && max}}`;
  }

  private atom(): string {
    if (this.take(/\(\?:/y)) return this.group('(?:');
    if (this.take(/\(/y)) return this.group(this.lookarounds > 0 ? '(?:' : '(');
    if (this.take(/\[/y)) return this.bracket();
    if (this.take(/\./y)) return this.options.stopsAtLines ? '[^\\n]' : '[\\s\\S]';
    if (this.take(/[*+?]|\{\d/y)) invalidPattern('quantifier operand invalid');
    const shorthand = this.take(/\\([dsw])/iy)?.[1];
    if (shorthand) return `[${shorthand in SHORTHANDS ? '' : '^'}${SHORTHANDS[shorthand.toLowerCase()]}]`;
    const reference = this.take(/\\([1-9])(?!\d)/y)?.[1];
    return reference ? this.backReference(Number(reference)) : plain(this.character());
  }

  private backReference(group: number): string {
    if (!this.closedGroups.has(group) || this.lookarounds > 0) invalidPattern('invalid backreference number');
    this.needsBacktracking = true;
    return `(?:\\${group})`;
  }

  private character(): string {
    if (!this.take(/\\/y)) return (this.take(/./suy) ?? invalidPattern('brackets [] not balanced'))[0];
    const numbered = this.take(/x([\da-fA-F]+)|u([\da-fA-F]{4})|U([\da-fA-F]{8})|(0[0-7]{0,2}|[1-3]?[0-7]{2})/y);
    if (numbered) {
      const code = numbered[4] ? Number.parseInt(numbered[4], 8) : Number.parseInt(numbered[0].slice(1), 16);
      return code > 0x10ffff ? invalidPattern('invalid escape \\ sequence') : String.fromCodePoint(code);
    }
    const control = this.take(/c(.)/suy)?.[1];
    if (control) return String.fromCharCode(control.charCodeAt(0) & 0x1f);
    const [escaped] = this.take(/[abBefnrtv]|[^a-zA-Z\d]/uy) ?? invalidPattern('invalid escape \\ sequence');
    return CONTROLS[escaped] ?? escaped;
  }

  private bracket(): string {
    const isNegated = this.take(/\^/y) !== undefined;
    let members = isNegated && this.options.stopsAtLines ? '\\n' : '';
    do members += this.bracketClass() ?? this.bracketRange();
    while (!this.take(/\]/y));
    return `[${isNegated ? '^' : ''}${members}]`;
  }

  private bracketClass(): string | undefined {
    const match = this.take(/\[:(\w*):\]|\\([dswDSW])/y);
    if (!match) return undefined;
    if (this.take(/-[^\]]/y)) invalidPattern('invalid character range');
    const [token, name, shorthand] = match;
    return shorthand
      ? (SHORTHANDS[shorthand] ?? token)
      : (CLASSES.get(name) ?? invalidPattern('invalid character class'));
  }

  private bracketRange(): string {
    const first = this.bracketCharacter();
    if (!this.take(/-(?!\])/y)) return plain(first);
    const last = this.bracketCharacter();
    const isBackwards = (first.codePointAt(0) as number) > (last.codePointAt(0) as number);
    if (isBackwards || this.take(/-[^\]]/y)) invalidPattern('invalid character range');
    return `${plain(first)}-${plain(last)}`;
  }

  private bracketCharacter(): string {
    if (!this.take(/(?=\[[.=:])/y)) return this.character();
    return (this.take(/\[([.=])(.)\1\]/suy) ?? invalidPattern('invalid collating element'))[2];
  }
}
