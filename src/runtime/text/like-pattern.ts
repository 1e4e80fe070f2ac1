/** A LIKE pattern, matched against UTF-8 bytes. */
import { continuesCharacter, type TextView } from './text-view.js';

/** Stands for `_` among a segment's bytes. UTF-8 never uses it. */
const ANY = 0xff;
const NO_MATCH = -1;

export class LikePattern {
  /** The runs of plain characters. Text that matches holds them in this order. */
  readonly needles: readonly Uint8Array[];
  /** All text that holds the needles matches. */
  readonly isOnlyNeedles: boolean;
  /** A plain character must stand at a known distance from the start or the end. */
  readonly isAnchored: boolean;
  private readonly prefix: Segment;
  private readonly middle: readonly Segment[];
  /** Absent when the pattern has no `%`. */
  private readonly suffix: Segment | undefined;
  /** What a match begins and ends with, or ANY. */
  private readonly firstByte: number;
  private readonly lastByte: number;

  /** The pattern must not end in an escape. */
  constructor(pattern: string) {
    const segments = parse(pattern);
    this.prefix = segments[0];
    this.middle = segments.slice(1, -1).filter(({ symbols }) => symbols.length > 0);
    this.suffix = segments.slice(1).at(-1);
    this.firstByte = this.prefix.symbols[0] ?? ANY;
    this.lastByte = segments[segments.length - 1].symbols.at(-1) ?? ANY;
    this.needles = segments.flatMap((segment) => segment.needles());
    const ends = [...this.prefix.symbols, ...(this.suffix?.symbols ?? [])];
    this.isAnchored = ends.some((symbol) => symbol !== ANY);
    this.isOnlyNeedles = ends.length === 0 && this.middle.every(({ symbols }) => !symbols.includes(ANY));
  }

  matchesText({ region, start, end }: TextView): boolean {
    return this.matches(region.bytes, start, end);
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    if (this.firstByte !== ANY && bytes[start] !== this.firstByte) return false;
    if (this.lastByte !== ANY && bytes[end - 1] !== this.lastByte) return false;
    return this.matchesSegments(bytes, start, end);
  }

  private matchesSegments(bytes: Uint8Array, start: number, end: number): boolean {
    const { middle, suffix } = this;
    let at = this.prefix.matchFrom(bytes, start, end);
    if (!suffix || at === NO_MATCH) return at === end;
    const limit = suffix.matchUpTo(bytes, at, end);
    if (limit === NO_MATCH) return false;
    for (let i = 0; i < middle.length && at !== NO_MATCH; i++) at = middle[i].find(bytes, at, limit);
    return at !== NO_MATCH;
  }
}

function parse(pattern: string): Segment[] {
  const segments: number[][] = [[]];
  let isEscaped = false;
  for (const byte of Buffer.from(pattern)) {
    const special: string = isEscaped ? '' : String.fromCharCode(byte);
    isEscaped = special === '\\';
    if (special === '%') segments.push([]);
    else if (!isEscaped) segments[segments.length - 1].push(special === '_' ? ANY : byte);
  }
  return segments.map((symbols) => new Segment(Uint8Array.from(symbols)));
}

/** The part of a pattern between one `%` and the next. */
class Segment {
  /** How many bytes come before the first `_`. */
  private readonly plain: number;
  private shifts: Uint8Array | undefined;

  constructor(readonly symbols: Uint8Array) {
    this.plain = symbols.includes(ANY) ? symbols.indexOf(ANY) : symbols.length;
  }

  needles(): Uint8Array[] {
    const needles: number[][] = [[]];
    for (const symbol of this.symbols) {
      if (symbol === ANY) needles.push([]);
      else needles[needles.length - 1].push(symbol);
    }
    return needles.filter(({ length }) => length > 0).map((needle) => Uint8Array.from(needle));
  }

  /** Where a match that begins at `start` ends. */
  matchFrom(bytes: Uint8Array, start: number, end: number): number {
    const { symbols } = this;
    let at = start;
    for (let i = 0; i < symbols.length; i++) {
      if (at === end) return NO_MATCH;
      if (bytes[at++] === symbols[i]) continue;
      if (symbols[i] !== ANY) return NO_MATCH;
      while (at < end && continuesCharacter(bytes[at])) at++;
    }
    return at;
  }

  /** Where a match that ends at `end` begins. */
  matchUpTo(bytes: Uint8Array, start: number, end: number): number {
    const { symbols } = this;
    let at = end;
    for (let i = symbols.length - 1; i >= 0; i--) {
      if (at === start) return NO_MATCH;
      if (bytes[--at] === symbols[i]) continue;
      if (symbols[i] !== ANY) return NO_MATCH;
      while (at > start && continuesCharacter(bytes[at])) at--;
    }
    return at;
  }

  /** Where the first match in the range ends. This is Horspool's search for the bytes before the first `_`. */
  find(bytes: Uint8Array, start: number, end: number): number {
    if (this.plain === 0) return this.findAtEachCharacter(bytes, start, end);
    this.shifts ??= this.horspoolShifts();
    const { shifts } = this;
    const last = this.plain - 1;
    const lastByte = this.symbols[last];
    for (let at = start + last; at < end; at += shifts[bytes[at]]) {
      if (bytes[at] !== lastByte) continue;
      const matchEnd = this.matchFrom(bytes, at - last, end);
      if (matchEnd !== NO_MATCH) return matchEnd;
    }
    return NO_MATCH;
  }

  private findAtEachCharacter(bytes: Uint8Array, start: number, end: number): number {
    for (let at = start; at < end; at++) {
      const matchEnd = continuesCharacter(bytes[at]) ? NO_MATCH : this.matchFrom(bytes, at, end);
      if (matchEnd !== NO_MATCH) return matchEnd;
    }
    return NO_MATCH;
  }

  private horspoolShifts(): Uint8Array {
    const { symbols, plain } = this;
    const shifts = new Uint8Array(256).fill(Math.min(plain, 255));
    for (let i = 0; i < plain - 1; i++) shifts[symbols[i]] = Math.min(plain - 1 - i, 255);
    return shifts;
  }
}
