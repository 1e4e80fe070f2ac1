/** What the CSV and JSON readers have in common: they find the cells of some records in a window of a file. */
import { bufferOf, viewOf } from '../../data/vector.js';
import type { Texts } from '../../storage/loading/block.js';
import { Scratch } from '../../storage/loading/scratch.js';
import { type Input, readRange } from '../files.js';
import { Fault, LF } from './faults.js';

/** Few enough for the records to stay in cache while each column is visited, and no power of two, lest columns collide. */
export const CELL_ROWS = 1000;
export const MAX_COLUMNS = 10_000;
export const SPACE = 0x20;
export const TAB = 0x09;
export const QUOTE = 0x22;
export const BACKSLASH = 0x5c;

/** The kinds of cell. */
export const MISSING = 0;
/** Its spelling tells its type. */
export const BARE = 1;
/** A JSON string: text or a date, never a number. */
export const STRING = 2;
/** A JSON object or array. */
export const NESTED = 3;

/** Line feeds follow the last byte, so that loops can read a word at a time and need no other test for the end. */
const PADDING = 8;
const TOP_BITS = 0x80808080 | 0;
const windowBytes = new Scratch(Uint8Array);

/** A private copy of some of a file, in which a reader may remove escapes. It lasts until the thread makes another. */
export class Window {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly length: number;
  private readonly buffer: Buffer;

  constructor(
    input: Input,
    readonly offset: number,
    end: number,
    /** No record runs past its end. */
    readonly isWhole: boolean,
  ) {
    this.length = end - offset;
    this.bytes = windowBytes.take(this.length + PADDING);
    const read = readRange(input, offset, end, this.bytes);
    if (read.buffer !== this.bytes.buffer) bufferOf(read).copy(this.bytes);
    this.bytes.fill(LF, this.length);
    this.view = viewOf(this.bytes);
    this.buffer = bufferOf(this.bytes);
  }

  text(start: number, end: number): string {
    return this.buffer.toString('utf8', start, end);
  }

  fault(at: number, code: string, message: string, hint?: string): Fault {
    return new Fault(this.offset + Math.min(at, this.length), code, message, hint);
  }
}

/** A record runs past the end of a window that is not whole. */
export class WindowTooSmall extends Error {
  /** A place in that record. */
  readonly offset: number;

  constructor(window: Window, at: number) {
    super();
    this.offset = window.offset + Math.min(at, window.length);
  }
}

/** The cell of a column and a row has the index `column * CELL_ROWS + row`. */
export class Cells {
  starts = new Uint32Array(0);
  ends = new Uint32Array(0);
  kinds = new Uint8Array(0);

  /** Keeps the contents. */
  reserve(columns: number): void {
    if (columns * CELL_ROWS <= this.kinds.length) return;
    const { starts, ends, kinds } = this;
    const size = Math.max(columns * CELL_ROWS, 2 * kinds.length);
    this.starts = new Uint32Array(size);
    this.ends = new Uint32Array(size);
    this.kinds = new Uint8Array(size);
    this.starts.set(starts);
    this.ends.set(ends);
    this.kinds.set(kinds);
  }

  column(column: number, rows: number, window: Window): CellColumn {
    const [from, to] = [column * CELL_ROWS, column * CELL_ROWS + rows];
    const [starts, ends] = [this.starts.subarray(from, to), this.ends.subarray(from, to)];
    return { bytes: window.bytes, starts, ends, kinds: this.kinds.subarray(from, to), window };
  }
}

export interface CellColumn extends Texts {
  readonly kinds: Uint8Array;
  readonly window: Window;
}

export interface RecordReader {
  /** Where in the window the next record starts. */
  readonly at: number;
  /** JSON adds to them as it meets new keys. */
  readonly names: readonly string[];
  readonly cells: Cells;
  /** Reads up to CELL_ROWS of the records that start before `stop`, and returns how many. */
  read(stop: number): number;
}

/** Sets the top bit of the lowest byte of `word` that equals the byte repeated in `pattern`, and perhaps of higher ones. */
function matches(word: number, pattern: number): number {
  const difference = word ^ pattern;
  return ((difference - 0x01010101) | 0) & ~difference & TOP_BITS;
}

function firstMatch(mask: number): number {
  return (31 - Math.clz32(mask & ~((mask - 1) | 0))) >> 3;
}

export function repeated(byte: number): number {
  return Math.imul(byte, 0x01010101);
}

/** The position of the first of three bytes, each given `repeated`. One of them must be the line feed. */
export function findAny(view: DataView, from: number, a: number, b: number, c: number): number {
  for (let at = from; ; at += 4) {
    const word = view.getInt32(at, true);
    const mask = matches(word, a) | matches(word, b) | matches(word, c);
    if (mask !== 0) return at + firstMatch(mask);
  }
}

export const LINE_FEEDS = repeated(LF);
