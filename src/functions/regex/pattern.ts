/**
 * A compiled regular expression. V8's engine is much the faster, but it backtracks: it can take exponential time, and
 * it finds the first match where PostgreSQL finds the longest. RE2 runs the patterns for which either matters.
 */
import { createRequire } from 'node:module';
import type { RE2JS } from 're2js';
import { unitsAt } from '../scalar/characters.js';
import { optionsOf } from './options.js';
import { invalidPattern, type Translation, translate } from './translate.js';

/** Offsets in code units. */
export type Span = readonly [start: number, end: number];

/** The whole match, then each group, which is undefined if it took no part. */
export type Match = readonly [Span, ...(Span | undefined)[]];

type Search = (from: number) => Match | undefined;

export class Pattern {
  private readonly native: RegExp;
  private readonly nativeTest: RegExp;
  private linear: RE2JS | undefined;
  /** Plain text that every match holds. */
  readonly needle: string;

  constructor(private readonly translation: Translation) {
    const flags = translation.ignoresCase ? 'ui' : 'u';
    this.needle = translation.needle;
    this.native = new RegExp(translation.source, `${flags}gd`);
    this.nativeTest = new RegExp(translation.source, flags);
  }

  test(text: string): boolean {
    const { mayExplode, needsBacktracking } = this.translation;
    if (mayExplode && !needsBacktracking) return text.includes(this.needle) && this.inRe2().matcher(text).find();
    return withinLimits(() => this.nativeTest.test(text));
  }

  /** The first match with the text of its groups, which V8 finds several times as fast as their offsets. */
  firstMatch(text: string): { index: number; groups: readonly (string | undefined)[] } | undefined {
    if (!this.needsRe2) {
      const groups = withinLimits(() => this.nativeTest.exec(text));
      return groups ? { index: groups.index, groups } : undefined;
    }
    const [match] = this.matches(text);
    return match && { index: match[0][0], groups: match.map((span) => span && text.slice(...span)) };
  }

  private get needsRe2(): boolean {
    const { mayExplode, mayMatchLonger, needsBacktracking } = this.translation;
    return (mayExplode || mayMatchLonger) && !needsBacktracking;
  }

  /** The matches that start at or after an offset, and do not overlap. */
  *matches(text: string, offset = 0): Generator<Match> {
    if (!text.includes(this.needle, offset)) return;
    const search = this.needsRe2 ? this.linearSearch(text) : this.nativeSearch(text);
    for (let from = offset; from <= text.length; ) {
      const match = search(from);
      if (!match) return;
      yield match;
      const [start, end] = match[0];
      from = end > start ? end : end + unitsAt(text, end);
    }
  }

  private nativeSearch(text: string): Search {
    return (from) => {
      this.native.lastIndex = from;
      return withinLimits(() => this.native.exec(text))?.indices as Match | undefined;
    };
  }

  private linearSearch(text: string): Search {
    const matcher = this.inRe2().matcher(text);
    const spanOf = (group: number): Span | undefined =>
      matcher.start(group) < 0 ? undefined : [matcher.start(group), matcher.end(group)];
    return (from) => {
      if (!matcher.find(from)) return undefined;
      return [spanOf(0) as Span, ...Array.from({ length: matcher.groupCount() }, (_, i) => spanOf(i + 1))];
    };
  }

  private inRe2(): RE2JS {
    if (this.linear) return this.linear;
    // Loaded on first use: most queries never need it, and every worker would pay for it.
    const re2: typeof RE2JS = createRequire(import.meta.url)('re2js').RE2JS;
    const { source, ignoresCase, mayMatchLonger } = this.translation;
    const flags = (ignoresCase ? re2.CASE_INSENSITIVE : 0) | (mayMatchLonger ? re2.LONGEST_MATCH : 0);
    this.linear = withinLimits(() => re2.compile(source, flags));
    return this.linear;
  }
}

/** The translation is well formed, so an engine refuses it only for its size. */
function withinLimits<T>(work: () => T): T {
  try {
    return work();
  } catch {
    return invalidPattern('it is too complex');
  }
}

const MOST_KEPT = 128;
const compiled = new Map<string, Pattern>();
let latest: { source: string; flags: string; pattern: Pattern } | undefined;

export function compilePattern(source: string, flags = ''): Pattern {
  if (latest?.source === source && latest.flags === flags) return latest.pattern;
  const options = optionsOf(flags);
  const key = `${flags}/${source}`;
  let pattern = compiled.get(key);
  if (!pattern) {
    const translation = translate(source, options);
    pattern = withinLimits(() => new Pattern(translation));
    if (compiled.size === MOST_KEPT) compiled.clear();
    compiled.set(key, pattern);
  }
  latest = { source, flags, pattern };
  return pattern;
}
