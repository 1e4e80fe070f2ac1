import {
  BARE,
  CELL_ROWS,
  Cells,
  findAny,
  LINE_FEEDS,
  MISSING,
  type RecordReader,
  repeated,
  SPACE,
  TAB,
  type Window,
  WindowTooSmall,
} from './cells.js';
import { CR, type Fault, LF } from './faults.js';

/** Stands for a delimiter or quote that a file does not have: UTF-8 never uses this byte. */
export const NO_BYTE = 0xff;
const RETURNS = repeated(CR);

export interface Dialect {
  readonly delimiter: number;
  readonly quote: number;
  /** The quote itself when quotes are doubled. */
  readonly escape: number;
  /** Spaces around a field are not part of it. */
  readonly trim: boolean;
}

export interface CsvLayout extends Dialect {
  readonly format: 'csv';
  /** One for each field, empty where the header has none. */
  readonly names: readonly string[];
  readonly hasHeader: boolean;
  /** Every field is quoted, so `""` is the only way to write NULL. */
  readonly quotesAll: boolean;
  readonly nulls: readonly string[];
  readonly keepBlankRows: boolean;
  readonly padRows: boolean;
}

/** Finds one field after another. */
export class FieldScanner {
  at = 0;
  /** Of the last field, without its quotes and escapes. */
  start = 0;
  end = 0;
  isQuoted = false;
  private readonly delimiters: number;

  constructor(
    private readonly window: Window,
    private readonly dialect: Dialect,
  ) {
    this.delimiters = repeated(dialect.delimiter);
  }

  /** Reads a field, and tells whether another follows in its record. */
  next(): boolean {
    const { bytes, view } = this.window;
    const { delimiter, quote, trim } = this.dialect;
    let at = trim ? this.skipSpaces(this.at) : this.at;
    this.isQuoted = bytes[at] === quote;
    if (this.isQuoted) {
      at = this.readQuoted(at);
    } else {
      this.start = at;
      at = findAny(view, at, this.delimiters, LINE_FEEDS, RETURNS);
      this.end = at;
      if (trim) while (this.end > this.start && this.isSpace(bytes[this.end - 1])) this.end--;
    }
    this.at = at + 1;
    if (bytes[at] === delimiter) return true;
    this.endRecord(at);
    return false;
  }

  private endRecord(at: number): void {
    const { bytes, length, isWhole } = this.window;
    if (!isWhole && at + 1 >= length) throw new WindowTooSmall(this.window, at);
    this.at = Math.min(length, bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1);
  }

  private isSpace(byte: number): boolean {
    return (byte === SPACE || byte === TAB) && byte !== this.dialect.delimiter;
  }

  private skipSpaces(from: number): number {
    let at = from;
    while (this.isSpace(this.window.bytes[at])) at++;
    return at;
  }

  /** Returns the position of the delimiter or line break after the field. */
  private readQuoted(opening: number): number {
    const { bytes, view, length } = this.window;
    const { delimiter, quote, escape: escapeByte } = this.dialect;
    const quotes = repeated(quote);
    const escapes = repeated(escapeByte);
    let removed = 0;
    let at = opening + 1;
    for (;;) {
      const from = at;
      at = findAny(view, from, quotes, escapes, LINE_FEEDS);
      if (at >= length) throw this.unclosed(opening);
      if (removed > 0) bytes.copyWithin(from - removed, from, at);
      if (bytes[at] === escapeByte && (bytes[at + 1] === quote || bytes[at + 1] === escapeByte)) {
        at++;
        removed++;
      } else if (bytes[at] === quote) {
        break;
      }
      bytes[at - removed] = bytes[at];
      at++;
    }
    this.start = opening + 1;
    this.end = at - removed;
    at = this.skipSpaces(at + 1);
    if (bytes[at] !== delimiter && bytes[at] !== LF && bytes[at] !== CR) throw this.strayQuote(opening);
    return at;
  }

  private unclosed(opening: number): Error {
    if (!this.window.isWhole) return new WindowTooSmall(this.window, opening);
    const hint = "If quotes have no meaning in this file, give the option quote: ''.";
    return this.window.fault(opening, '22P04', 'a quote is opened and never closed', hint);
  }

  private strayQuote(opening: number): Fault {
    const hint = "Double each quote inside a field, or give the option escape: '\\' or quote: ''.";
    return this.window.fault(opening, '22P04', 'a quoted field goes on after its closing quote', hint);
  }
}

export class CsvRecords implements RecordReader {
  readonly cells = new Cells();
  readonly names: readonly string[];
  private readonly fields: FieldScanner;
  private readonly nullSpellings: readonly Uint8Array[];

  constructor(
    private readonly window: Window,
    private readonly layout: CsvLayout,
    at: number,
  ) {
    this.names = layout.names;
    this.cells.reserve(layout.names.length);
    this.fields = new FieldScanner(window, layout);
    this.fields.at = at;
    this.nullSpellings = layout.nulls.map((spelling) => Buffer.from(spelling));
  }

  get at(): number {
    return this.fields.at;
  }

  read(stop: number): number {
    const { fields } = this;
    const { starts, ends } = this.cells;
    const { bytes } = this.window;
    const width = this.names.length;
    const isPlain = !this.layout.trim && this.nullSpellings.length === 0;
    let rows = 0;
    while (rows < CELL_ROWS && fields.at < stop) {
      const recordStart = fields.at;
      let count = 0;
      let hasExtra = false;
      for (let more = true; more; count++) {
        if (isPlain) count = this.readBareFields(rows, count);
        more = fields.next();
        if (count < width) this.store(count * CELL_ROWS + rows);
        else hasExtra ||= !this.isBlank(fields.start, fields.end);
      }
      const isOrdinary = count === width && starts[rows] < ends[rows] && bytes[starts[rows]] > SPACE;
      if (isOrdinary || this.keepsOddRecord(rows, count, hasExtra, recordStart)) rows++;
    }
    return rows;
  }

  /** The fast path: takes unquoted fields that a delimiter follows, and returns the column at which it stopped. */
  private readBareFields(row: number, firstColumn: number): number {
    const { starts, ends, kinds } = this.cells;
    const { bytes, view } = this.window;
    const { delimiter, quote } = this.layout;
    const delimiters = repeated(delimiter);
    const lastColumn = this.names.length - 1;
    let start = this.fields.at | 0;
    let column = firstColumn;
    for (let cell = column * CELL_ROWS + row; column < lastColumn && bytes[start] !== quote; cell += CELL_ROWS) {
      const end = findAny(view, start, delimiters, LINE_FEEDS, RETURNS);
      if (bytes[end] !== delimiter) break;
      starts[cell] = start;
      ends[cell] = end;
      kinds[cell] = start === end ? MISSING : BARE;
      start = end + 1;
      column++;
    }
    this.fields.at = start;
    return column;
  }

  private store(cell: number): void {
    const { start, end, isQuoted } = this.fields;
    const isPresent = (isQuoted && !this.layout.quotesAll) || (start !== end && !this.spellsNull(start, end));
    this.cells.starts[cell] = start;
    this.cells.ends[cell] = end;
    this.cells.kinds[cell] = isPresent ? BARE : MISSING;
  }

  private spellsNull(start: number, end: number): boolean {
    const { nullSpellings } = this;
    for (let i = 0; i < nullSpellings.length; i++) {
      if (nullSpellings[i].length === end - start && this.holds(start, nullSpellings[i])) return true;
    }
    return false;
  }

  private holds(start: number, spelling: Uint8Array): boolean {
    return spelling.every((byte, i) => this.window.bytes[start + i] === byte);
  }

  /** Control characters count as blank: DOS ended a text file with one. */
  private isBlank(start: number, end: number): boolean {
    for (let at = start; at < end; at++) if (this.window.bytes[at] > SPACE) return false;
    return true;
  }

  /** Decides on a record that may be blank, short or long. */
  private keepsOddRecord(row: number, count: number, hasExtra: boolean, at: number): boolean {
    const { starts, ends, kinds } = this.cells;
    const { names, hasHeader, keepBlankRows, padRows } = this.layout;
    let isBlank = !hasExtra;
    for (let column = 0, cell = row; isBlank && column < Math.min(count, names.length); column++, cell += CELL_ROWS) {
      const isQuoted = kinds[cell] === BARE && this.window.bytes[starts[cell] - 1] === this.layout.quote;
      isBlank = !isQuoted && this.isBlank(starts[cell], ends[cell]);
    }
    if (isBlank && !keepBlankRows) return false;
    const isShort = count < names.length && names.slice(count).some((name) => name !== '' || !hasHeader);
    if (hasExtra || (isShort && !isBlank && !padRows)) {
      const hint = hasExtra
        ? 'Quote a field that holds the delimiter, or give the option delimiter, or skip for the lines above the header.'
        : 'The option padRows fills short rows with NULL; skip and footer leave out lines above and below the table.';
      const message = `the row has ${count} ${count === 1 ? 'field' : 'fields'}, but the table has ${names.length}`;
      throw this.window.fault(at, '22P04', message, hint);
    }
    for (let column = count; column < names.length; column++) kinds[column * CELL_ROWS + row] = MISSING;
    return true;
  }
}
